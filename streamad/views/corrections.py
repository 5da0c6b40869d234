"""A correction, as it is shown."""

from collections.abc import Sequence

from msgspec import Struct, structs

from streamad.store import Store
from streamad.store.corrections import Correction, Kind, MentionBefore
from streamad.views.paging import Page, offset_of
from streamad.views.rows import present_mentions


class Corrected(Struct, frozen=True):
    """A mention that a correction changed, and the author that it had before.

    The position, name and title are those of today. The name is empty if the record no longer has
    the mention.
    """

    record_id: str
    position: int
    name: str
    previous_author_id: str | None
    title: str = ""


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


def describe_correction(
    store: Store, correction: Correction, most: int | None = None
) -> CorrectionView:
    """A correction, with all of its mentions or the first ``most``."""
    return CorrectionView(
        number=correction.number,
        kind=correction.kind,
        who=correction.who,
        time=correction.time,
        note=correction.note,
        author_id=correction.author_id,
        mentions=_corrected(store, correction.before[:most]),
        undoes=correction.undoes,
        undone_by=correction.undone_by,
        complete=correction.complete,
        people=[person.id for person in correction.people if person.scheme],
    )


def _corrected(store: Store, before: Sequence[MentionBefore]) -> list[Corrected]:
    """The log keeps the names of the time, for undo. A person may since have given theirs up."""
    present = {was: now.mention for was, now in present_mentions(store, before)}
    records = store.records.get([was.mention.record for was in before])
    found = []
    for was, record in zip(before, records, strict=True):
        now = present.get(was) or structs.replace(was.mention, name="")
        found.append(Corrected(record.id, now.position, now.name, was.mention.author, record.title))
    return found


def latest_corrections(store: Store, cursor: str, limit: int) -> Page[CorrectionView]:
    """A page of the log of corrections, newest first."""
    page = logged_corrections(store, cursor, limit)
    return Page([describe_correction(store, each) for each in page.items], page.next)


def logged_corrections(store: Store, cursor: str, limit: int) -> Page[Correction]:
    last = min(offset_of(cursor) or 2**62, store.corrections.count())
    found = store.corrections.between(last - limit + 1, last)
    return Page(found[::-1], str(last - limit) if last > limit else None)
