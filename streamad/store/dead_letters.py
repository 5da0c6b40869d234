"""Rejected input, kept until it is replayed or discarded."""

from collections.abc import Iterable, Iterator

import msgspec

from streamad.domain.events import DeadLetter
from streamad.domain.messages import OutboxEntry, event_message
from streamad.store.connection import Connection
from streamad.store.keys import ALL_SHARDS, shard_of
from streamad.store.outbox import add_to_outbox
from streamad.store.transaction import Transaction

_encode = msgspec.msgpack.Encoder().encode
_decode = msgspec.msgpack.Decoder(DeadLetter).decode


class DeadLetters:
    """The dead letters that are kept, by their ids."""

    def __init__(self, connection: Connection) -> None:
        self._connection = connection
        self._key = connection.keys.table

    def add(self, letters: Iterable[DeadLetter]) -> list[OutboxEntry]:
        """Keep and announce each letter, unless it is already kept."""
        committed = []
        for letter in letters:
            transaction = Transaction(self._connection, shard_of(letter.event_id))
            transaction.guard("dead", letter.event_id, b"")
            transaction.gather("HSET", "dead", letter.event_id, _encode(letter))
            transaction.counts["rejected"] += 1
            added = add_to_outbox(transaction, [event_message(letter)])
            if not transaction.commit():
                committed += added
        return committed

    def __iter__(self) -> Iterator[DeadLetter]:
        for shard in ALL_SHARDS:
            yield from map(_decode, self._connection.scan(shard, "dead").values())

    def remove(self, event_ids: Iterable[str]) -> None:
        self._connection.calls(
            ("HDEL", self._key(shard_of(name), "dead"), name) for name in event_ids
        )
