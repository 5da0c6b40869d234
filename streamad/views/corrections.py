"""A correction, as it is shown."""

from msgspec import Struct

from streamad.store import Store
from streamad.store.corrections import Correction, Kind
from streamad.views.paging import Page, offset_of


class Corrected(Struct, frozen=True):
    """A mention that a correction changed, and the author that it had before."""

    record_id: str
    position: int
    name: str
    previous_author_id: str | None


class CorrectionView(Struct, frozen=True, omit_defaults=True):
    """An entry in the log of corrections.

    The author is the one moved to, confirmed, merged into, ruled out or named. People are the
    ids that an import changed.
    """

    number: int
    kind: Kind
    who: str
    time: str
    note: str
    author_id: str | None
    mentions: list[Corrected]
    undoes: int | None
    undone_by: int | None
    complete: bool
    people: list[str] = []


def describe_correction(correction: Correction) -> CorrectionView:
    before = (was.mention for was in correction.before)
    return CorrectionView(
        number=correction.number,
        kind=correction.kind,
        who=correction.who,
        time=correction.time,
        note=correction.note,
        author_id=correction.author_id,
        mentions=[Corrected(m.record, m.position, m.name, m.author) for m in before],
        undoes=correction.undoes,
        undone_by=correction.undone_by,
        complete=correction.complete,
        people=[person.id for person in correction.people if person.scheme],
    )


def latest_corrections(store: Store, cursor: str, limit: int) -> Page[CorrectionView]:
    """A page of the log of corrections, newest first."""
    last = min(offset_of(cursor) or 2**62, store.corrections.count())
    found = store.corrections.between(last - limit + 1, last)
    items = [describe_correction(correction) for correction in reversed(found)]
    return Page(items, str(last - limit) if last > limit else None)
