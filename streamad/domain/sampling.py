"""Which records stand for a collection when its words and names are counted.

They are the records whose ids hash lowest. So the sample is bounded, does not depend on the order
of arrival, and holds a record once however often that is repeated or replayed.
"""

import heapq
from collections.abc import Iterable
from hashlib import blake2b

SAMPLE_SIZE = 16_384
_HASH_BYTES = 6  # A score in a sorted set of Redis holds 53 bits.
RANKS = 1 << 8 * _HASH_BYTES


def sample_rank(record_id: str) -> int:
    """A number below ``RANKS``. The records of lowest rank are in the sample."""
    return int.from_bytes(blake2b(record_id.encode(), digest_size=_HASH_BYTES).digest())


def sample_of(record_ids: Iterable[str]) -> list[str]:
    return heapq.nsmallest(SAMPLE_SIZE, record_ids, key=sample_rank)
