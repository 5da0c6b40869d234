"""The index by which a paper's copy in another script is found. No name leads to such a copy."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

from streamad.store.connection import Connection
from streamad.store.keys import by_shard


class Byline(NamedTuple):
    """A DOI's identifier, and whether the authors' names beside it are in Latin letters."""

    doi: int
    latin: bool


class Papers:
    """The latest record with each byline. It may have changed since, so a reader must check it."""

    def __init__(self, connection: Connection) -> None:
        self._connection = connection

    def add(self, records: Mapping[Byline, str]) -> None:
        values = {_field(byline): record for byline, record in records.items()}
        table = self._connection.keys.table
        self._connection.calls(
            ("HSET", table(shard, "papers"), *[part for f in fields for part in (f, values[f])])
            for shard, fields in by_shard(values).items()
        )

    def records(self, bylines: Iterable[Byline]) -> dict[Byline, str]:
        fields = {_field(byline): byline for byline in bylines}
        found = self._connection.fields("papers", fields)
        return {fields[field]: record.decode() for field, record in found.items()}


def _field(byline: Byline) -> str:
    """The first character is the version of this format."""
    return f"1{'l' if byline.latin else 'o'}{byline.doi:x}"
