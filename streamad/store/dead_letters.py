"""Rejected input, kept until it is replayed or discarded."""

from collections.abc import Iterable, Iterator

import msgspec

from streamad.domain.events import DeadLetter
from streamad.domain.messages import OutboxEntry, event_message
from streamad.domain.saved import discarded_message
from streamad.store.connection import Connection
from streamad.store.keys import ALL_SHARDS, by_shard, shard_of
from streamad.store.outbox import add_to_outbox
from streamad.store.transaction import Transaction

_encode = msgspec.msgpack.Encoder().encode
_decode = msgspec.msgpack.Decoder(DeadLetter).decode


class DeadLetters:
    """The dead letters that are kept, by their ids."""

    def __init__(self, connection: Connection) -> None:
        self._connection = connection
        self._key = connection.keys.table

    def add(self, letters: Iterable[DeadLetter], *, announce: bool = True) -> list[OutboxEntry]:
        """Keep and announce each letter, unless it is already kept."""
        committed = []
        for letter in letters:
            transaction = Transaction(self._connection, shard_of(letter.event_id))
            transaction.guard("dead", letter.event_id, b"")
            transaction.gather("HSET", "dead", letter.event_id, _encode(letter))
            transaction.counts["rejected"] += 1
            added = add_to_outbox(transaction, [event_message(letter)] if announce else [])
            if not transaction.commit():
                committed += added
        return committed

    def __iter__(self) -> Iterator[DeadLetter]:
        for shard in ALL_SHARDS:
            yield from map(_decode, self._connection.scan(shard, "dead").values())

    def kept(self, event_ids: Iterable[str]) -> set[str]:
        """Those of these letters that are kept, without reading them."""
        names = list(event_ids)
        found = self._connection.calls(
            ("HEXISTS", self._key(shard_of(n), "dead"), n) for n in names
        )
        return {name for name, exists in zip(names, found, strict=True) if exists}

    def discarded(self, event_ids: Iterable[str]) -> set[str]:
        """Those of these letters that have been removed."""
        return set(self._connection.fields("discarded", event_ids))

    def known(self, event_ids: Iterable[str]) -> set[str]:
        """Those of these letters that are kept, or were."""
        names = list(event_ids)
        return self.kept(names) | self.discarded(names)

    def remove(self, event_ids: Iterable[str], *, announce: bool = True) -> None:
        """Drop letters. Their ids stay, so that a repair does not take them for lost."""
        for shard, names in by_shard(event_ids).items():
            transaction = Transaction(self._connection, shard)
            transaction.gather("HDEL", "dead", *names)
            transaction.gather("HSET", "discarded", *(part for n in names for part in (n, "")))
            add_to_outbox(transaction, [discarded_message(name) for name in names if announce])
            transaction.commit()
