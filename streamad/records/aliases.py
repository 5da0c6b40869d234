"""Keeps a paper under the id that a store already has for it, when a reader gives it another."""

import re
from collections.abc import Callable, Sequence

from msgspec.structs import replace

from streamad.records.record import Record


def under_stored_ids(
    records: Sequence[Record], stored: Callable[[Sequence[str]], Sequence[Record]]
) -> list[Record]:
    """The records, with ``id`` and ``alias_id`` swapped where the store has the paper as its alias.

    ``stored`` gives the stored record for each id, or an empty one. The swap is stored with the
    record, so its later versions find it however much they have changed.
    """
    ids = list({id: None for r in records if r.alias_id for id in (r.id, r.alias_id)})
    if not ids:
        return list(records)
    known = {record.id: record for record in stored(ids) if record.title or record.authors}
    resolved = []
    for record in records:
        other = known.get(record.alias_id) if record.id not in known else None
        if other and _is_same_paper(record, other):
            record = replace(record, id=record.alias_id, alias_id=record.id)
        if record.title or record.authors:
            known[record.id] = record
        resolved.append(record)
    return resolved


def _is_same_paper(record: Record, other: Record) -> bool:
    """Whether ``other``, which is stored under the record's alias, is a version of the record."""
    if other.alias_id == record.id:
        return True
    if record.deleted:
        # A deletion says only which repository sent it, and a paper's pages are on that host.
        return not other.alias_id and any(f"//{record.repository}/" in url for url in other.urls)
    if record.doi and other.doi and record.doi.lower() not in other.doi.lower():
        return False
    if _words(record.title) != _words(other.title):
        return False
    if not record.title:
        return [slot.name for slot in record.authors] == [slot.name for slot in other.authors]
    # Two journals may each have an "Editorial" under one identifier.
    ours, theirs = (
        {word for slot in each.authors for word in _words(slot.name) if len(word) > 1}
        for each in (record, other)
    )
    return bool(ours & theirs) or not (ours and theirs)


def _words(text: str) -> list[str]:
    return re.findall(r"\w+", text.casefold())
