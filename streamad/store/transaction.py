"""Guarded writes to one shard, which happen together or not at all."""

from collections import Counter
from collections.abc import Sequence

import msgspec

from streamad.store.connection import Argument, Connection, Run
from streamad.store.keys import Table

# Lua's unpack fails near 8,000 values. Even, so that field and value pairs stay together.
_MOST_ARGUMENTS = 4000

_encode = msgspec.msgpack.Encoder().encode


class Transaction:
    """Guards and writes for one shard, collected here and applied by one script."""

    def __init__(self, connection: Connection, shard: int) -> None:
        self.shard = shard
        self.counts: Counter[str] = Counter()
        self._connection = connection
        self._keys: dict[str, int] = {}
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

    def sealed(self) -> Run:
        """What ``commit_all`` takes. Nothing may be added afterwards."""
        for (command, table), arguments in self._gathered.items():
            if arguments:
                self.write(command, self._table(table), *arguments)
        for name, amount in self.counts.items():
            if amount:
                # As text, since some servers would write Lua's 100000 as 1e+5.
                self.write("HINCRBY", self._table("counts"), name, str(amount))
        return list(self._keys), (_for_lua(self._guards), _for_lua(self._writes))

    def _table(self, table: Table) -> str:
        return self._connection.keys.table(self.shard, table)

    def _index(self, key: str) -> int:
        return self._keys.setdefault(key, len(self._keys) + 1)


def commit_all(connection: Connection, sealed: Sequence[Run]) -> list[set[str]]:
    """Commit transactions together. Each stands or falls alone, as with ``commit``."""
    return [{field.decode() for field in failed} for failed in connection.scripts("commit", sealed)]


def _for_lua(values: list[Argument]) -> bytes:
    """Lua's MessagePack has no binary type, so bytes go under the mark of a string."""
    raw = msgspec.Raw
    return _encode(
        [raw(b"\xdb" + len(v).to_bytes(4) + v) if type(v) is bytes else v for v in values]
    )
