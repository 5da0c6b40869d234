"""Records, with their assignments and their links."""

import re
from urllib.parse import quote

from msgspec import Struct

from streamad.domain.mentions import Status, status_of
from streamad.errors import NotFoundError
from streamad.evidence.identifiers import normal_doi
from streamad.records import Record
from streamad.store import Store
from streamad.store.keys import ALL_SHARDS
from streamad.views.paging import Page, offset_of, page_of

_MOST_LINKS = 20


class Assignment(Struct, frozen=True):
    """Where one author slot is. The position counts from 0.

    held is true if it is pinned only with a whole group, as by a merge, and is not confirmed.
    """

    position: int
    name: str
    author_id: str | None
    status: Status
    score: float | None
    reason: str
    held: bool = False


class Assignments(Struct, frozen=True):
    """A record with a page of its assignments.

    A slot that is still on its way to its block is left out, and counted in pending.
    """

    record_id: str
    title: str
    venue: str
    year: int | None
    doi: str
    items: list[Assignment]
    pending: int
    next: str | None


def assignments(store: Store, record_id: str, cursor: str, limit: int) -> Assignments:
    head = store.records.heads([record_id]).get(record_id)
    if head is None or head.deleted:
        state = "was deleted" if head else "is not in the store"
        raise NotFoundError(f"record {record_id!r} {state}")
    page = page_of(list(enumerate(head.blocks)), cursor, limit)
    entries = store.blocks.entries((focus, record_id) for _, focus in page.items if focus)
    mentions = {
        (focus, mention.position): mention
        for (focus, _), entry in entries.items()
        if entry.revision >= head.revision
        for mention in entry.mentions
    }
    items = []
    for position, focus in page.items:
        if not focus:
            name = head.others[position]
            items.append(Assignment(position, name, None, "not_person", None, "not_person"))
        elif m := mentions.get((focus, position)):
            decision = m.author, status_of(m), m.score, m.reason, bool(m.held)
            items.append(Assignment(position, m.name, *decision))
    (r,), pending = store.records.get([record_id]), len(page.items) - len(items)
    return Assignments(record_id, r.title, r.venue, r.year, r.doi, items, pending, page.next)


def links_of(record: Record) -> list[str]:
    """The record's web addresses, its DOI's first. No other kind of URL is safe as a link."""
    doi = normal_doi(record.doi)
    urls = [f"https://doi.org/{quote(doi)}"] * bool(doi) + list(record.urls)
    web = (url for url in urls if re.fullmatch(r"https?://\S+", url, re.IGNORECASE))
    return list(dict.fromkeys(web))[:_MOST_LINKS]


def records_page(store: Store, cursor: str, limit: int) -> Page[Record]:
    """Live records, shard by shard. A cursor holds a shard and a place in it."""
    first, _, place = cursor.partition("~")
    start, ids = offset_of(place), list[str]()
    for shard in ALL_SHARDS[offset_of(first) :]:
        live = sorted(id for id, head in store.records.all_heads(shard).items() if not head.deleted)
        end = start + limit - len(ids)
        ids += live[start:end]
        if live[end:]:
            return Page(store.records.get(ids), f"{shard}~{end}")
        start = 0
    return Page(store.records.get(ids), None)
