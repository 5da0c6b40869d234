"""A bounded sample of who has been seen with each ORCID and e-mail address, as hashes."""

from collections.abc import Iterable

from streamad.store.connection import Argument, Connection
from streamad.store.keys import shard_of

MOST_HOLDERS = 16


class Holders:
    """For each identifier, up to ``MOST_HOLDERS`` packed holders end to end: those that sort first.

    The layout of a holder is part of the evidence's version.
    """

    def __init__(self, connection: Connection) -> None:
        self._connection = connection

    def add(self, holders: Iterable[tuple[int, bytes]]) -> None:
        shards: dict[int, list[Argument]] = {}
        for identifier, holder in holders:
            field = _field(identifier)
            shards.setdefault(shard_of(field), [MOST_HOLDERS]).extend((field, holder))
        table = self._connection.keys.table
        if runs := [([table(shard, "holders")], found) for shard, found in shards.items()]:
            self._connection.scripts("holders", runs)

    def of(self, identifiers: Iterable[int]) -> dict[int, bytes]:
        found = self._connection.fields("holders", map(_field, identifiers))
        return {int(field, 16): packed for field, packed in found.items()}


def _field(identifier: int) -> str:
    return f"{identifier:x}"
