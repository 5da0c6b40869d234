"""The log of curators' corrections, oldest first. Entries are never removed."""

from collections.abc import Iterable
from hashlib import blake2b
from typing import Literal, TypeAlias

import msgspec
from msgspec import Struct, structs

from streamad.domain.mentions import Mention
from streamad.domain.messages import Message
from streamad.domain.people import Person
from streamad.store.connection import Connection
from streamad.store.outbox import Outbox

Kind: TypeAlias = Literal["assign", "confirm", "merge", "reject", "undo", "import", "name"]


class MentionBefore(Struct, frozen=True):
    """A mention as it stood before a correction."""

    block: str
    mention: Mention


class Correction(Struct, frozen=True):
    """One entry of the correction log.

    ``author_id`` is the author moved to, confirmed, merged into, or ruled out. A correction is
    logged before it is applied, and ``complete`` after, so that one cut short by a crash can still
    be undone. ``version`` counts such amendments. ``people`` are those that an import or a new
    name changed, as they were before. ``homes`` has the home block of each author that the mentions
    had. ``bystanders`` are the other mentions that were barred from one of the merged authors.
    """

    kind: Kind
    who: str
    time: str
    author_id: str | None
    before: tuple[MentionBefore, ...]
    note: str = ""
    undoes: int | None = None
    undone_by: int | None = None
    complete: bool = False
    number: int = 0
    version: int = 0
    people: tuple[Person, ...] = ()
    homes: dict[str, str] = {}
    bystanders: tuple[MentionBefore, ...] = ()

    @property
    def key(self) -> str:
        """What tells it from all others, even if a store that went back gave its number twice."""
        mention = self.before[0].mention.key if self.before else None
        first = self.people[0].id if self.people else mention  # An import notes mentions later.
        made = msgspec.json.encode((self.kind, self.author_id, self.undoes, first))
        return f"{self.time}:{blake2b(made, digest_size=6).hexdigest()}"


_LOST = Correction("undo", "streamad", "", None, (), "This entry was lost with the store.")
_OUTBOX_SHARD = 0

_decode = msgspec.msgpack.Decoder(Correction).decode


class Corrections:
    """The correction log. A correction's number is its place in it, from 1."""

    def __init__(self, connection: Connection) -> None:
        self._connection = connection
        self._key = connection.keys.single("corrections")
        self._outbox = Outbox(connection)

    def count(self) -> int:
        return int(self._connection.call("LLEN", self._key))

    def append(self, correction: Correction) -> Correction:
        """Log and announce a correction, and give it its number."""
        self.announce([])  # Raises while the store is being repaired.
        correction = structs.replace(correction, number=self._push(correction))
        self.announce([correction])
        return correction

    def amend(self, correction: Correction) -> Correction:
        """Replace an entry, here and on the corrections topic."""
        correction = structs.replace(correction, version=correction.version + 1)
        self._set(correction)
        self.announce([correction])
        return correction

    def announce(self, corrections: Iterable[Correction]) -> None:
        encode = msgspec.json.encode
        messages = [Message("corrections", c.key.encode(), encode(c)) for c in corrections]
        self._outbox.add(_OUTBOX_SHARD, messages)

    def missing(self, corrections: Iterable[Correction]) -> list[Correction]:
        """Those that the log lacks, or has in an older version; by number."""
        wanted = sorted(corrections, key=lambda each: (each.number, each.time))
        logged = self.between(wanted[0].number, self.count()) if wanted else []
        versions = {each.key: each.version for each in logged}
        return [each for each in wanted if versions.get(each.key, -1) < each.version]

    def restore(self, corrections: Iterable[Correction]) -> None:
        """Put entries back at their numbers. One whose number was given again gets a new one."""
        displaced = []
        for correction in self.missing(corrections):
            for _ in range(self.count(), correction.number):
                self._push(_LOST)
            (present,) = self.between(correction.number, correction.number)
            if present.key in (correction.key, _LOST.key):
                self._set(correction)
            else:
                displaced.append(correction)
        for correction in displaced:
            self.append(structs.replace(correction, version=correction.version + 1))

    def between(self, first: int, last: int) -> list[Correction]:
        """Those numbered ``first`` to ``last``, both included."""
        first = max(first, 1)
        if last < first or first > self.count():
            return []
        values = self._connection.call("LRANGE", self._key, first - 1, min(last, 2**62) - 1)
        return [
            structs.replace(_decode(value), number=number)
            for number, value in enumerate(values, first)
        ]

    def _push(self, correction: Correction) -> int:
        return int(self._connection.call("RPUSH", self._key, msgspec.msgpack.encode(correction)))

    def _set(self, correction: Correction) -> None:
        value = msgspec.msgpack.encode(correction)
        self._connection.call("LSET", self._key, correction.number - 1, value)
