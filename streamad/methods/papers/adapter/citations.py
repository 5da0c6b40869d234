"""A mention together with its record: the unit that the published methods compare."""

from collections.abc import Sequence
from dataclasses import dataclass

from streamad.domain.mentions import Mention
from streamad.evidence.extraction import persons
from streamad.methods.protocol import RecordLookup
from streamad.names import Name
from streamad.records import Record

_REMEMBERED = 500_000
"""Author entries and record ids that a library holds before it starts afresh."""


@dataclass(frozen=True, slots=True)
class Citation:
    """A mention with its record. ``authors`` are all the record's persons, this one included."""

    mention: Mention
    name: Name
    record: Record
    authors: tuple[Name, ...]

    @property
    def coauthors(self) -> list[str]:
        """The coauthors' names as spelled, folded."""
        return [name.full for name in self.authors if name.focus != self.name.focus]

    @property
    def coauthor_blocks(self) -> list[str]:
        return [name.focus for name in self.authors if name.focus != self.name.focus]

    @property
    def affiliations(self) -> tuple[str, ...]:
        slots = self.record.authors[self.mention.position :]
        return slots[0].affiliations if slots else ()


class Library:
    """A cache of the records and blocks that a method looks up.

    Records change, so use it for one batch only.
    """

    def __init__(self, lookup: RecordLookup) -> None:
        self._lookup = lookup
        self._records: dict[str, tuple[Record, tuple[Name, ...]]] = {}
        self._blocks: dict[str, list[str]] = {}
        self._held = 0

    def citations(self, mentions: Sequence[Mention]) -> list[Citation]:
        self._make_room()
        missing = list({mention.record for mention in mentions} - self._records.keys())
        for record_id, record in zip(missing, self.records(missing), strict=True):
            self._records[record_id] = record, tuple(persons(record).values())
            self._held += 50 + len(record.authors)
        return [Citation(m, m.parsed, *self._records[m.record]) for m in mentions]

    def records(self, record_ids: Sequence[str]) -> list[Record]:
        return self._lookup.records(record_ids) if record_ids else []

    def record_ids(self, focus_names: Sequence[str]) -> list[list[str]]:
        """The records in each of these blocks."""
        self._make_room()
        if missing := [focus for focus in focus_names if focus not in self._blocks]:
            for focus, mentions in zip(missing, self._lookup.mentions(missing), strict=True):
                self._blocks[focus] = sorted({mention.record for mention in mentions})
                self._held += 1 + len(mentions)
        return [self._blocks[focus] for focus in focus_names]

    def _make_room(self) -> None:
        if self._held > _REMEMBERED:
            self._records, self._blocks, self._held = {}, {}, 0
