import random

from kafka.partitioner.default import murmur2

from streamad.kafka.partitioning import key_hashes


def test_keys_hash_as_in_the_stock_client():
    rng = random.Random(1)
    keys = [b"", b"\0", b"ab\0\0", *(rng.randbytes(rng.randrange(70)) for _ in range(5000))]
    expected = [murmur2(key) & 0x7FFFFFFF for key in keys]
    assert key_hashes(keys) == expected
    assert key_hashes(keys[:5]) == expected[:5]
    assert key_hashes([b""] * 20) == expected[:1] * 20
