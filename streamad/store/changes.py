"""Lists of what commits have changed, for the work that follows them later and in bulk."""

import os
import time
from collections.abc import Collection, Sequence
from typing import Literal, NamedTuple, TypeAlias

import msgspec

from streamad.store.connection import Connection
from streamad.store.keys import ALL_SHARDS
from streamad.store.transaction import Transaction

ChangeTable: TypeAlias = Literal["changed-authors", "changed-blocks", "claims"]

_encode = msgspec.msgpack.Encoder().encode
_decode = msgspec.msgpack.Decoder(list[str]).decode


class Noted(NamedTuple):
    """The distinct items of a table, and by key the entries that they were read from."""

    items: list[str]
    entries: dict[str, list[bytes]]


def note_changes(transaction: Transaction, table: ChangeTable, items: Collection[str]) -> None:
    """Add these items, if there are any, to a transaction."""
    if items:
        transaction.gather("HSET", table, *new_entry(items))


def new_entry(items: Collection[str]) -> tuple[bytes, bytes]:
    """A field and a value. No two share a field, so clearing one never clears a later change."""
    return time.time_ns().to_bytes(8) + os.urandom(4), _encode(list(items))


class Changes:
    """Each shard's changes. Whoever acts on them clears them afterwards, so a crash loses none."""

    def __init__(self, connection: Connection) -> None:
        self._connection = connection

    def add(self, shard: int, table: ChangeTable, items: Collection[str]) -> None:
        transaction = Transaction(self._connection, shard)
        note_changes(transaction, table, items)
        transaction.commit()

    def read(self, table: ChangeTable, shards: Sequence[int]) -> Noted:
        keys = [self._connection.keys.table(shard, table) for shard in shards]
        replies = self._connection.calls(("HGETALL", key) for key in keys)
        found = {key: reply for key, reply in zip(keys, replies, strict=True) if reply}
        items = {item for reply in found.values() for v in reply.values() for item in _decode(v)}
        return Noted(sorted(items), {key: list(reply) for key, reply in found.items()})

    def clear(self, noted: Noted) -> None:
        self._connection.calls(("HDEL", key, *fields) for key, fields in noted.entries.items())

    def unpublished(self, shards: Sequence[int], origin: str) -> list[int]:
        """The shards whose profiles have never gone to the topics of this origin."""
        found = self._published(shards, "origin")
        return [s for s, seen in zip(shards, found, strict=True) if seen != origin.encode()]

    def drop_unpublished(self) -> None:
        """Forget the changed authors if no profile was ever sent, as all will be at first."""
        keys = [self._connection.keys.table(shard, "changed-authors") for shard in ALL_SHARDS]
        # Listed first, so that none of these is a change since a worker began.
        listed = self._connection.calls(("HKEYS", key) for key in keys)
        if not any(self._published(ALL_SHARDS, "origin")):
            self.clear(
                Noted([], {k: fields for k, fields in zip(keys, listed, strict=True) if fields})
            )

    def begin_publishing(self, shard: int, origin: str, authors: Collection[str]) -> None:
        transaction = Transaction(self._connection, shard)
        note_changes(transaction, "changed-authors", authors)
        transaction.gather("HSET", "profiles", "origin", origin)
        transaction.commit()

    def next_seq(self, shards: Collection[int], now: float) -> int:
        """A number above all that these shards' profiles have had.

        It never falls behind the clock, so it still rises after a store goes back in time.
        """
        seq = max(
            [int(now * 1e6), *(int(last or 0) + 1 for last in self._published(shards, "seq"))]
        )
        key = self._connection.keys.table
        self._connection.calls(("HSET", key(shard, "profiles"), "seq", seq) for shard in shards)
        return seq

    def _published(self, shards: Collection[int], field: str) -> list[bytes | None]:
        key = self._connection.keys.table
        return self._connection.calls(("HGET", key(shard, "profiles"), field) for shard in shards)
