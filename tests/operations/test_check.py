"""`check` notices each kind of damage."""

import pytest
from msgspec import structs

from streamad.operations.check import Check
from streamad.store.entry_format import encode_entry
from streamad.store.keys import shard_of
from tests.support.pipeline import open_pipeline, paper, papers

BLOCK = "zhang w"


def rewrite(store, record_id, **changes):
    entry = store.blocks.entries([(BLOCK, record_id)])[BLOCK, record_id]
    damaged = structs.replace(entry, mentions=(structs.replace(entry.mentions[0], **changes),))
    key = store.connection.keys.block(shard_of(BLOCK), BLOCK)
    store.connection.call("HSET", key, record_id, encode_entry(damaged))


def call(store, command, table, *arguments, shard=BLOCK):
    store.connection.call(command, store.connection.keys.table(shard_of(shard), table), *arguments)


DAMAGE = {
    "lacks its current mentions": lambda store, author: store.connection.call(
        "HDEL", store.connection.keys.block(shard_of(BLOCK), BLOCK), "reef0"
    ),
    "does not put here": lambda store, author: rewrite(store, "reef0", position=2),
    "breaks the name rule": lambda store, author: rewrite(store, "wen", author=author),
    "barred": lambda store, author: rewrite(store, "reef0", barred=(author,)),
    "pinned mention is parked": lambda store, author: rewrite(
        store, "reef0", author=None, pinned=True
    ),
    "not listed": lambda store, author: call(store, "HDEL", "authors", author),
    "never end": lambda store, author: call(store, "HSET", "authors", author, f">{author}"),
    "count of mentions": lambda store, author: call(store, "HINCRBY", "counts", "mentions", 1),
    "schedule": lambda store, author: call(store, "ZADD", "due", 0, BLOCK),
    "evidence": lambda store, author: call(store, "HDEL", "evidence", "wen", shard="wen"),
}


@pytest.mark.parametrize("complaint", DAMAGE)
def test_damage_is_reported(settings, complaint):
    with open_pipeline(settings) as pipeline:
        pipeline.load(*papers("reef", 3), paper("wen", "ice", "Wen Zhang"))
        assert list(Check(pipeline.store)) == []
        DAMAGE[complaint](pipeline.store, pipeline.author("reef0"))
        assert any(complaint in problem for problem in Check(pipeline.store))
