"""Mentions that wait: for an author, or for a curator's look."""

from collections.abc import Sequence

from msgspec import Struct

from streamad.domain.mentions import Mention
from streamad.store import Store
from streamad.store.queries import RANK, ranked
from streamad.views.authors import Paper, paper_of
from streamad.views.paging import OFFSET, Page, check_cursor, offset_of, page_of

PARKED_CURSOR = f"(?:(?:{RANK})?~)?{OFFSET}"
_MOST_MENTIONS = 100_000


class Waiting(Struct, frozen=True):
    """A mention with its record, its block, and the reason for its status."""

    paper: Paper
    block: str
    author_id: str | None
    reason: str


def doubtful(store: Store, cursor: str, limit: int) -> Page[Waiting]:
    """Assigned mentions, the least certain first."""
    found = ranked(store.connection, "review", cursor, limit + 1)
    places = []
    for each in found[:limit]:
        key, _, focus = each.member.rpartition("\t")
        position, _, record = key.partition(":")
        places.append((focus, record, int(position)))
    entries = store.blocks.entries((focus, record) for focus, record, _ in places)
    mentions = [
        (focus, mention)
        for focus, record, position in places
        if (entry := entries.get((focus, record)))
        for mention in entry.mentions
        if mention.position == position and mention.author
    ]
    return Page(_described(store, mentions), found[limit - 1].cursor if found[limit:] else None)


def parked_in(store: Store, focus: str, cursor: str, limit: int) -> Page[Waiting]:
    page = page_of(_parked(store, focus), _parts(cursor)[1], limit)
    return Page(_described(store, page.items), page.next)


def parked(store: Store, cursor: str, limit: int) -> Page[Waiting]:
    """Parked mentions, block by block, the block nearest to its threshold first.

    A page of large blocks may be short.
    """
    after, within = _parts(cursor)
    start, room = offset_of(within), _MOST_MENTIONS
    blocks = ranked(store.connection, "parked", after, limit + 1)
    metas = store.blocks.metas(block.member for block in blocks)
    mentions: list[tuple[str, Mention]] = []
    for index, block in enumerate(blocks):
        if len(mentions) == limit or room < 0 or index == limit:
            return Page(_described(store, mentions), f"{after}~0")
        found, end = _parked(store, block.member), start + limit - len(mentions)
        mentions += found[start:end]
        if found[end:]:
            return Page(_described(store, mentions), f"{after}~{end}")
        after, start, room = block.cursor, 0, room - metas[block.member].size
    return Page(_described(store, mentions), None)


def _parts(cursor: str) -> tuple[str, str]:
    """The rank of the block before, if any, and the number of mentions to skip."""
    check_cursor(cursor, PARKED_CURSOR)
    after, _, within = cursor.rpartition("~")
    return after, within


def _parked(store: Store, focus: str) -> list[tuple[str, Mention]]:
    waiting = store.blocks.load([focus])[focus].block.parked
    return [(focus, waiting[key]) for key in sorted(waiting)]


def _described(store: Store, mentions: Sequence[tuple[str, Mention]]) -> list[Waiting]:
    records = store.records.get([mention.record for _, mention in mentions])
    return [
        Waiting(paper_of(mention, record), focus, mention.author, mention.reason)
        for (focus, mention), record in zip(mentions, records, strict=True)
    ]
