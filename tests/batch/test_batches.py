"""A run gives the same authors however little of its work fits in memory at once."""

from dataclasses import replace

import streamad
from streamad.batch import inline, run, spool
from streamad.batch.spool import Spool
from streamad.store import blocks
from tests.support.pipeline import open_pipeline, papers


def test_a_spool_keeps_each_shards_order_in_and_out_of_memory(monkeypatch):
    monkeypatch.setattr(spool, "_BYTES_IN_MEMORY", 2000)
    items = Spool()
    for number in range(50):
        items.add(number % 3, number)
    assert items.take([1]) == list(range(1, 50, 3))
    for number in range(50, 70):
        items.add(0, number)
    drained = sorted(found for found, _ in items.drain())
    assert drained == [[*range(0, 50, 3), *range(50, 70)], list(range(2, 50, 3))]


def test_blocks_are_batched_by_their_mentions():
    sizes = {"a": 4500, "b": 4500, "c": 4500, "giant": 50_000, "d": 1}
    assert list(blocks.in_batches(sizes)) == [("a", "b"), ("c",), ("giant",), ("d",)]


def test_tiny_batches_give_the_same_authors_and_links(settings, monkeypatch):
    records = [
        *papers("reef", 3, "William Stannerby"),
        *papers("reef", 3, "Bill Stannerby", start=3),
        *papers("ice", 3, "Xiaoming Liang"),
        *papers("ice", 3, "Liang Xiaoming", start=3),
        *papers("compilers", 4),
    ]

    def grouping(prefix):
        streamad.run(records, redis_url=settings.redis_url, prefix=prefix, processes=2)
        with open_pipeline(replace(settings, prefix=prefix)) as pipeline:
            pipeline.assert_sound()
            return [pipeline.grouping(position) for position in range(4)]

    whole = grouping(settings.prefix)
    monkeypatch.setattr(blocks, "_BATCH_MENTIONS", 1)
    monkeypatch.setattr(spool, "_BYTES_IN_MEMORY", 1)
    monkeypatch.setattr(inline, "_LINK_JOBS", 1)
    for limit in ("_WORTH_A_POOL_BYTES", "_RESTART_RECORDS", "_ROWS_RECORDS"):
        monkeypatch.setattr(run, limit, 1)
    assert grouping(f"{settings.prefix}b") == whole
    assert len(whole[0]) == 3
