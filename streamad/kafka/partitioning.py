"""The partition that Kafka's Java client would choose for a key.

The clients' own murmur2 is a Python loop, which would cost more than all the rest of sending an
event. So a batch of keys is hashed at once.
"""

from collections.abc import Sequence

from aiokafka.partitioner import murmur2
from more_itertools import chunked

_SEED = 0x9747B28C
_MIX = 0x5BD1E995
_POSITIVE = 0x7FFFFFFF
_FEW = 16
_CHUNK = 4096


def key_hashes(keys: Sequence[bytes]) -> list[int]:
    """Each key's hash. Its remainder by the partition count is the partition."""
    if len(keys) < _FEW:
        return [murmur2(key) & _POSITIVE for key in keys]
    return [each for some in chunked(keys, _CHUNK) for each in _hash_together(some)]


def _hash_together(keys: Sequence[bytes]) -> list[int]:
    import numpy as np

    mix = np.uint32(_MIX)
    lengths = np.fromiter(map(len, keys), np.uint32, len(keys))
    whole = lengths >> 2
    width = int(whole.max()) + 1
    words = np.array(keys, f"S{4 * width}").view("<u4").reshape(len(keys), width)
    mixed = words * mix
    mixed = (mixed ^ (mixed >> 24)) * mix
    state = lengths ^ np.uint32(_SEED)
    for column in range(width - 1):
        state = np.where(column < whole, (state * mix) ^ mixed[:, column], state)
    # The padding is zeros, so the word after the whole ones is exactly the key's tail.
    state = np.where(lengths & 3, (state ^ words[np.arange(len(keys)), whole]) * mix, state)
    state = (state ^ (state >> 13)) * mix
    hashes: list[int] = ((state ^ (state >> 15)) & _POSITIVE).tolist()
    return hashes
