"""How far the store is known to agree with the topics, and who may write to it during a repair.

Every shard keeps its own copy of the checkpoint. So a shard that goes back in time takes its
checkpoint back with it, and the next audit starts from there.
"""

import os
import threading
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager, suppress
from typing import Literal, NamedTuple, TypeAlias

import msgspec
from msgspec import Struct

from streamad.errors import StoreInDoubtError, StoreUnavailableError
from streamad.store.connection import Connection
from streamad.store.keys import ALL_SHARDS, WHOLE_STORE
from streamad.store.transaction import Transaction, commit_all

Offsets: TypeAlias = dict[str, list[int]]
"""For each short topic name, an offset in each partition."""

PLACES = (*ALL_SHARDS, WHOLE_STORE)
_LEASE_SECONDS = 10


class Checkpoint(Struct, frozen=True):
    """The store reflects every message below ``offsets``, of the topics that ``origin`` names."""

    origin: str
    offsets: Offsets


class Standing(NamedTuple):
    """How the store stands towards one set of topics."""

    offsets: Offsets
    """The lowest checkpoint of all shards; empty if any shard has none."""
    attached: bool
    """Whether any shard has a checkpoint."""
    repairing: bool
    """Whether a repair has begun and not ended."""
    unsaved: list[int]
    """The shards whose contents have yet to be saved to the topics."""

    def covers(self, offsets: Offsets) -> bool:
        """Whether the store is saved, and was last found to reflect just these messages."""
        return self.offsets == offsets and not (self.repairing or self.unsaved)


_decode = msgspec.msgpack.Decoder(Checkpoint).decode


class Checkpoints:
    """The recovery table of every shard."""

    def __init__(self, connection: Connection) -> None:
        self._connection = connection
        self._token = os.urandom(8).hex()

    def standing(self, origin: str) -> Standing:
        replies = self._on_each(PLACES, "HMGET", "checkpoint", "repairer", "saved")
        found = [_decode(value) if value else None for value in {reply[0] for reply in replies}]
        ours = [each.offsets for each in found if each and each.origin == origin]
        lowest: Offsets = {}
        if len(ours) == len(found):
            for topic in ours[0]:
                columns = zip(*(offsets.get(topic, []) for offsets in ours), strict=False)
                lowest[topic] = [min(column) for column in columns]
        unsaved = [p for p, r in zip(PLACES, replies, strict=True) if r[2] != origin.encode()]
        return Standing(lowest, bool(ours), any(reply[1] for reply in replies), unsaved)

    def begin_audit(self) -> None:
        """Leave a mark in each shard. While the mark is there, so is every earlier write."""
        transactions = self._transactions(PLACES)
        for each in transactions:
            each.gather("HSET", "recovery", f"audit:{self._token}", "1")
        self._commit(transactions)

    def end_audit(self, checkpoint: Checkpoint) -> None:
        """Move the checkpoint, in the shards that have not gone back since ``begin_audit``."""
        transactions, value = self._transactions(PLACES), msgspec.msgpack.encode(checkpoint)
        for each in transactions:
            each.guard("recovery", f"audit:{self._token}", b"1")
            each.gather("HDEL", "recovery", f"audit:{self._token}")
            each.gather("HSET", "recovery", "checkpoint", value)
        self._commit(transactions)

    @contextmanager
    def repairing(self) -> Iterator[None]:
        """Keep all other writers out. If the block fails they stay out, until a repair ends."""
        connection = self._connection
        with self.lease("repair") as ours:
            if not ours:
                raise StoreInDoubtError("another process is repairing the store")
            self._on_each(PLACES, "HSET", "repairer", self._token)
            connection.continuity.repair_token = self._token
            try:
                yield
                transactions = self._transactions(PLACES)
                for each in transactions:
                    each.gather("HDEL", "recovery", "repairer")
                transactions[0].counts["repairs"] += 1
                self._commit(transactions)
            finally:
                connection.continuity.repair_token = ""

    def start_saving(self) -> None:
        """From now on, a record that does not come from the records topic is saved as it comes."""
        self._on_each(ALL_SHARDS, "HSET", "saving", "1")

    def not_saving(self, shards: Collection[int]) -> set[int]:
        """Those of these shards on which no worker has called ``start_saving``."""
        replies = self._on_each(shards, "HMGET", "saving")
        return {shard for shard, (saving,) in zip(shards, replies, strict=True) if not saving}

    def mark_saved(self, places: Iterable[int], origin: str) -> None:
        """Note that all that these shards hold is on the topics, or in the outbox."""
        transactions = self._transactions(places)
        for each in transactions:
            each.gather("HSET", "recovery", "saved", origin)
        self._commit(transactions)

    def mark_unsaved(self) -> None:
        """Have the workers save the whole store again."""
        self._on_each(PLACES, "HDEL", "saved")

    @contextmanager
    def lease(self, task: Literal["repair", "save", "people"]) -> Iterator[bool]:
        """Whether a task is ours, and not another living process's. It is no fence."""
        key = self._connection.keys.single(f"lease:{task}")
        call, done = self._connection.call, threading.Event()
        taken = call("SET", key, self._token, "NX", "EX", _LEASE_SECONDS)
        if not taken and call("GET", key) != self._token.encode():
            yield False
            return

        def renew() -> None:
            while not done.wait(_LEASE_SECONDS / 5):
                with suppress(StoreUnavailableError):
                    call("EXPIRE", key, _LEASE_SECONDS)

        threading.Thread(target=renew, name="lease", daemon=True).start()
        try:
            yield True
        finally:
            done.set()
            with suppress(StoreUnavailableError):
                if call("GET", key) == self._token.encode():
                    call("DEL", key)

    def _on_each(self, places: Iterable[int], command: str, *arguments: str) -> list[list[bytes]]:
        key = self._connection.keys.table
        return self._connection.calls((command, key(p, "recovery"), *arguments) for p in places)

    def _transactions(self, places: Iterable[int]) -> list[Transaction]:
        return [Transaction(self._connection, place) for place in places]

    def _commit(self, transactions: list[Transaction]) -> None:
        if any(commit_all(self._connection, [each.sealed() for each in transactions])):
            raise StoreInDoubtError("Redis went back in time while it was being checked")
