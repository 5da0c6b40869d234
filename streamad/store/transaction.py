"""Guarded writes to one shard, which happen together or not at all."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import msgspec

from streamad.errors import StoreInDoubtError
from streamad.store.connection import Argument, Connection
from streamad.store.keys import Table

# Lua's unpack fails near 8,000 values. Even, so that field and value pairs stay together.
_MOST_ARGUMENTS = 4000
_BEHIND, _FENCED = -1, -2

_encode = msgspec.msgpack.Encoder().encode


class Sealed(NamedTuple):
    """A finished transaction, as the commit script takes it."""

    shard: int
    keys: list[str]
    guards: bytes
    writes: bytes


class Transaction:
    """Guards and writes for one shard, collected here and applied by one script."""

    def __init__(self, connection: Connection, shard: int) -> None:
        self.shard = shard
        self.counts: Counter[str] = Counter()
        self._connection = connection
        self._keys = {self._table("recovery"): 1}
        self._guards: list[Argument] = []
        self._writes: list[Argument] = []
        self._gathered: dict[tuple[str, Table], list[Argument]] = {}

    def guard(self, table: Table, field: str, expected: bytes) -> None:
        """Require that a field starts with these bytes, or, given none, is absent."""
        self._guards += (self._index(self._table(table)), field, expected)

    def write(self, command: str, key: str, *arguments: Argument) -> None:
        index = self._index(key)
        for start in range(0, len(arguments) or 1, _MOST_ARGUMENTS):
            part = arguments[start : start + _MOST_ARGUMENTS]
            self._writes += (len(part), command, index, *part)

    def gather(self, command: str, table: Table, *arguments: Argument) -> None:
        """Add to one command for all such writes to this table. Their order is not kept."""
        self._gathered.setdefault((command, table), []).extend(arguments)

    def commit(self) -> set[str]:
        """The fields whose guards failed. If there are any, nothing was written."""
        return commit_all(self._connection, [self.sealed()])[0]

    def sealed(self) -> Sealed:
        """What ``commit_all`` takes. Nothing may be added afterwards."""
        for (command, table), arguments in self._gathered.items():
            if arguments:
                self.write(command, self._table(table), *arguments)
        for name, amount in self.counts.items():
            if amount:
                # As text, since some servers would write Lua's 100000 as 1e+5.
                self.write("HINCRBY", self._table("counts"), name, str(amount))
        return Sealed(self.shard, list(self._keys), _for_lua(self._guards), _for_lua(self._writes))

    def _table(self, table: Table) -> str:
        return self._connection.keys.table(self.shard, table)

    def _index(self, key: str) -> int:
        return self._keys.setdefault(key, len(self._keys) + 1)


def commit_all(connection: Connection, sealed: Sequence[Sealed]) -> list[set[str]]:
    """Commit transactions together. Each stands or falls alone, as with ``commit``.

    Raises ``StoreInDoubtError`` if the store has lost writes, may have, or is being repaired.
    """
    continuity = connection.continuity
    continuity.require()
    runs = [
        (keys, (guards, writes, continuity.commits_seen(shard), continuity.repair_token))
        for shard, keys, guards, writes in sealed
    ]
    replies = connection.scripts("commit", runs)
    for each, (commits, *_) in zip(sealed, replies, strict=True):
        if commits in (_BEHIND, _FENCED):
            continuity.doubt()
            raise StoreInDoubtError(
                "Redis has lost recent writes; the workers, or `streamad restore`, will repair it"
                if commits == _BEHIND
                else "the store is being repaired from the topics; if nothing is at work on that, "
                "start the workers or run `streamad restore`"
            )
        continuity.note_commits(each.shard, commits)
    return [{field.decode() for field in failed} for _, *failed in replies]


def _for_lua(values: list[Argument]) -> bytes:
    """Lua's MessagePack has no binary type, so bytes go under the mark of a string."""
    raw = msgspec.Raw
    return _encode(
        [raw(b"\xdb" + len(v).to_bytes(4) + v) if type(v) is bytes else v for v in values]
    )
