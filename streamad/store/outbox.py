"""Events wait here from the commit that caused them until a broker has them."""

import os
import time
from collections.abc import Collection, Iterable, Iterator, Sequence

import msgspec
import zstandard
from more_itertools import chunked

from streamad.domain.messages import Message, OutboxEntry
from streamad.store.connection import Connection
from streamad.store.keys import Table
from streamad.store.transaction import Transaction

Place = tuple[int, str]
"""An entry's shard and id. Within a shard, ids sort from old to new."""

_TABLES: tuple[Table, ...] = ("routed", "outbox")
_READ_AT_ONCE = 32
_encode = msgspec.msgpack.Encoder().encode
_decode = msgspec.msgpack.Decoder(list[Message]).decode


def add_to_outbox(
    transaction: Transaction, messages: list[Message], *, routed: bool = False
) -> list[OutboxEntry]:
    """Add an entry of these messages, if there are any, to a transaction."""
    if not messages:
        return []
    table: Table = "routed" if routed else "outbox"
    entry_id = f"{time.time_ns():020d}{os.urandom(4).hex()}{table[0]}"
    transaction.gather("HSET", table, entry_id, _body(messages))
    return [OutboxEntry(transaction.shard, entry_id, messages)]


def _body(messages: list[Message]) -> bytes:
    return zstandard.compress(_encode(messages), 1)


def is_routed(entry: OutboxEntry) -> bool:
    """Whether an entry holds updates for the assignment stage, and not events."""
    return _table(entry.id) == "routed"


def age(entry: OutboxEntry) -> float:
    """Seconds since an entry's commit."""
    return time.time() - int(entry.id[:20]) / 1e9


def _table(entry_id: str) -> Table:
    return "routed" if entry_id.endswith("r") else "outbox"


class Outbox:
    """The messages that are committed and not yet sent, in one entry for each commit."""

    def __init__(self, connection: Connection) -> None:
        self._connection = connection
        self._key = connection.keys.table

    def pending(
        self, shards: Sequence[int], older_than: float = 0.0, *, only: Table | None = None
    ) -> Iterator[OutboxEntry]:
        """The entries that have waited this many seconds, oldest first, in one table or both.

        Redis is asked only as they are iterated, so that a sweep can wait out its absence.
        """
        yield from self.read(self.places(shards, older_than, only))

    def places(
        self, shards: Sequence[int], older_than: float, only: Table | None = None
    ) -> list[Place]:
        """Where the ``pending`` entries are."""
        latest = time.time_ns() - older_than * 1e9
        listed = [
            place
            for table in _TABLES
            if only in (None, table)
            for place in self.waiting(shards, table)
        ]
        old = [place for place in listed if not older_than or int(place[1][:20]) <= latest]
        return sorted(old, key=lambda place: place[1])

    def waiting(self, shards: Collection[int], table: Table = "outbox") -> set[Place]:
        """Where the unsent entries are, without reading them."""
        listed = self._connection.calls(("HKEYS", self._key(shard, table)) for shard in shards)
        return {
            (s, name.decode()) for s, names in zip(shards, listed, strict=True) for name in names
        }

    def read(self, places: Sequence[Place]) -> Iterator[OutboxEntry]:
        """Those of these entries that are still unsent."""
        for part in chunked(places, _READ_AT_ONCE):
            bodies = self._connection.calls(
                ("HGET", self._key(shard, _table(name)), name) for shard, name in part
            )
            for place, body in zip(part, bodies, strict=True):
                if body is not None:
                    yield OutboxEntry(*place, _decode(zstandard.decompress(body)))

    def add(self, shard: int, messages: list[Message]) -> None:
        """Queue messages that belong to no other write."""
        transaction = Transaction(self._connection, shard)
        add_to_outbox(transaction, messages)
        transaction.commit()

    def drop_topic(self, entry: OutboxEntry, topic: str) -> None:
        """Remove one topic's events from an entry. The workers' own messages go too.

        No broker will carry the triggers, and the first workers save all state anyway.
        """
        kept = [
            message
            for message in entry.messages
            if message.topic not in (topic, "triggers", "state")
        ]
        if not kept:
            self.clear([entry])
        elif len(kept) < len(entry.messages):
            self._connection.call("HSET", self._key(entry.shard, "outbox"), entry.id, _body(kept))

    def clear(self, entries: Iterable[OutboxEntry]) -> None:
        """Forget entries that have been delivered."""
        names: dict[str, list[str]] = {}
        for entry in entries:
            names.setdefault(self._key(entry.shard, _table(entry.id)), []).append(entry.id)
        self._connection.calls(("HDEL", key, *group) for key, group in names.items())
