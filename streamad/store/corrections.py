"""The log of curators' corrections, oldest first. Entries are never removed."""

from typing import Literal

import msgspec
from msgspec import Struct

from streamad.domain.mentions import Mention
from streamad.store.connection import Connection


class MentionBefore(Struct, frozen=True):
    """A mention as it stood before a correction."""

    block: str
    mention: Mention


class Correction(Struct, frozen=True):
    """One entry of the correction log.

    ``author_id`` is the author moved to, confirmed, merged into, or ruled out. A correction is
    logged before it is applied, and ``complete`` after, so that one cut short by a crash can still
    be undone.
    """

    kind: Literal["assign", "confirm", "merge", "reject", "undo"]
    who: str
    time: str
    author_id: str | None
    before: tuple[MentionBefore, ...]
    note: str = ""
    undoes: int | None = None
    undone_by: int | None = None
    complete: bool = False
    number: int = 0


_decode = msgspec.msgpack.Decoder(Correction).decode


class Corrections:
    """The correction log. A correction's number is its place in it, from 1."""

    def __init__(self, connection: Connection) -> None:
        self._connection = connection
        self._key = connection.keys.single("corrections")

    def count(self) -> int:
        return int(self._connection.call("LLEN", self._key))

    def append(self, correction: Correction) -> Correction:
        number = self._connection.call("RPUSH", self._key, msgspec.msgpack.encode(correction))
        return msgspec.structs.replace(correction, number=number)

    def amend(self, correction: Correction) -> Correction:
        value = msgspec.msgpack.encode(correction)
        self._connection.call("LSET", self._key, correction.number - 1, value)
        return correction

    def between(self, first: int, last: int) -> list[Correction]:
        """Those numbered ``first`` to ``last``, both included."""
        first = max(first, 1)
        if last < first or first > self.count():
            return []
        values = self._connection.call("LRANGE", self._key, first - 1, min(last, 2**62) - 1)
        return [
            msgspec.structs.replace(_decode(value), number=number)
            for number, value in enumerate(values, first)
        ]
