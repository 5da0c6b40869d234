"""Recluster history, and why each trigger fired."""

from itertools import islice
from typing import NamedTuple

from more_itertools import partition
from msgspec import Struct, structs

from streamad.domain.events import Reason, ReclusterEvent
from streamad.store import Store
from streamad.store.keys import ALL_SHARDS, shard_of
from streamad.store.queries import history
from streamad.views.paging import OFFSET, Page, check_cursor, offset_of, page_of

EVENTS_CURSOR = f"(?:[-0-9T:.Z]{{0,30}}~)?{OFFSET}"


class Recluster(Struct, frozen=True):
    """A trigger and its answer. completed is null while the block waits for its turn."""

    block: str
    reason: Reason
    why: str
    time: str
    completed: ReclusterEvent | None


class Timeline(NamedTuple):
    """The latest triggers, and how many ``age`` triggers for one mention came among them."""

    rows: list[Recluster]
    folded: int


def recluster_events(store: Store, block: str = "", reason: str = "") -> list[ReclusterEvent]:
    """Newest first. The store keeps the latest 200 of each shard; the topic has them all."""
    events = history(store.connection, [shard_of(block)] if block else ALL_SHARDS)
    wanted = [e for e in events if block in ("", e.block) and reason in ("", e.full_reason)]
    return _of_live_blocks(store, wanted)


def _of_live_blocks(store: Store, events: list[ReclusterEvent]) -> list[ReclusterEvent]:
    """A block that has no mentions left may bear someone's former name, so it is not shown."""
    metas = store.blocks.metas({event.block for event in events})
    return [event for event in events if event.block in metas and metas[event.block].size]


def events_page(
    store: Store, block: str, reason: str, cursor: str, limit: int
) -> Page[ReclusterEvent]:
    """A cursor holds a time, so that new events do not shift the pages."""
    check_cursor(cursor, EVENTS_CURSOR)
    until, _, skipped = cursor.rpartition("~")
    start = offset_of(skipped)
    events = [e for e in recluster_events(store, block, reason) if not until or e.time <= until]
    page = page_of(events, str(start), limit)
    if not page.next:
        return page
    last = page.items[-1].time
    return Page(page.items, f"{last}~{sum(e.time == last for e in events[: start + limit])}")


def timeline(store: Store, limit: int, block: str = "", reason: str = "") -> list[Recluster]:
    """The latest triggers, newest first, each with what came of it."""
    if block or reason:
        return _rows(store, recluster_events(store, block), limit, reason)
    return _rows(store, _of_live_blocks(store, history(store.connection, depth=2 * limit)), limit)


def folded_timeline(store: Store, limit: int) -> Timeline:
    """The timeline without the ``age`` triggers for one mention, which would fill it."""
    shown, routine = partition(_is_routine, history(store.connection))
    # Only the newest can be shown, so the others' blocks are not looked up.
    rows = _rows(store, _of_live_blocks(store, list(islice(shown, 50 * limit))), limit)
    since = rows[-1].time if len(rows) == limit else ""
    return Timeline(rows, sum(e.type == "completed" and e.time >= since for e in routine))


def _is_routine(event: ReclusterEvent) -> bool:
    return event.full_reason == "age" and event.parked <= 1


def _rows(
    store: Store, events: list[ReclusterEvent], limit: int, reason: str = ""
) -> list[Recluster]:
    rows: list[Recluster] = []
    answers: dict[str, int] = {}
    for event in events:
        if reason not in ("", event.full_reason) or (
            len(rows) >= limit and event.block not in answers
        ):
            continue
        if event.type == "triggered" and event.block in answers:
            # The counts that fired a trigger are its own; the block may have grown since.
            row = rows[answers[event.block]]
            if row.reason == event.full_reason:
                rows[answers.pop(event.block)] = structs.replace(row, why=_why(event))
        elif len(rows) < limit and not (event.type == "triggered" and _overtaken(event, rows)):
            done = event if event.type == "completed" else None
            if done:
                answers[event.block] = len(rows)
            rows.append(Recluster(event.block, event.full_reason, _why(event), event.time, done))
    # A request for a rebuild replaces a trigger that is waiting, which then gets no answer.
    metas = store.blocks.metas(row.block for row in rows if not row.completed)
    return [row for row in rows if row.completed or metas[row.block].trigger == row.reason]


def _overtaken(event: ReclusterEvent, later: list[Recluster]) -> bool:
    return any(row.block == event.block for row in later)


def _why(event: ReclusterEvent) -> str:
    if event.full_reason == "threshold":
        return f"{event.parked:,} of {event.mentions:,} mentions were parked"
    if event.full_reason == "growth":
        return f"{event.changes:,} of {event.mentions:,} mentions changed since the last rebuild"
    if event.full_reason == "counts":
        return "the collection's counts of common words shifted"
    if event.full_reason == "age":
        were = "mention was" if event.parked == 1 else "mentions were"
        return f"{event.parked:,} {were} still parked"
    return "an operator asked"


def outcome(event: ReclusterEvent) -> str:
    """What a completed recluster moved, in words."""
    counts = {
        "placed": event.placed,
        "moved": event.moved,
        "new author" + "s" * (event.created != 1): event.created,
        "merged": event.merged,
        "split": event.split,
    }
    return ", ".join(f"{n:,} {what}" for what, n in counts.items() if n) or "nothing moved"
