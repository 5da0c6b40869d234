"""Announcing every mention again, for new topics or for consumers that have lost their place.

Each record gets a new revision with its present content, which the assignment stage takes like an
author list that was merely reordered: ids and pins stay. The revision is the high part of ``seq``,
so the new events outrank all that consumers hold. The nodes of a cluster may have gone back by
different amounts, so this also brings each record and its blocks into agreement.
"""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field

from more_itertools import chunked
from msgspec import structs

from streamad.domain.block_state import BlockEntry
from streamad.domain.events import AuthorChange, Update, author_event, timestamp
from streamad.domain.mentions import Mention, Status
from streamad.domain.messages import (
    Message,
    OutboxEntry,
    assignment_message,
    decode_stamp,
    event_message,
)
from streamad.domain.placement import arrival_of
from streamad.domain.seq import next_seq, revision_of
from streamad.evidence import extract_evidence
from streamad.records import Record
from streamad.stages.engine import Engine
from streamad.store import Store
from streamad.store.authors import Life, successor_in
from streamad.store.keys import ALL_SHARDS, author_shard
from streamad.store.records import RecordHead, Revision

LEAP = 1000
"""Revisions skipped, to pass those that were lost and that no topic tells of."""

_AT_ONCE = 2000
_UNKNOWN = RecordHead(0, b"", "", (0, 0), deleted=True)


@dataclass(slots=True)
class Trace:
    """What is known of a record elsewhere, beyond what its head says."""

    revision: int = 0
    positions: set[int] = field(default_factory=set)
    blocks: set[str] = field(default_factory=set)


def traces(store: Store, announced: Iterable[list[bytes]]) -> dict[str, Trace]:
    """The records of which these assignment events, or the blocks, know more than the heads."""
    found: dict[str, Trace] = {}

    def note(record: str, head: RecordHead, revision: int, positions: Iterable[int]) -> None:
        beyond = [position for position in positions if position >= len(head.blocks)]
        if beyond or revision > head.revision:
            trace = found.setdefault(record, Trace())
            trace.revision = max(trace.revision, revision)
            trace.positions.update(beyond)

    for values in announced:
        events = [decode_stamp(value) for value in values]
        heads = store.records.heads(event.record_id for event in events)
        for e in events:
            note(e.record_id, heads.get(e.record_id, _UNKNOWN), revision_of(e.seq), [e.position])
    for entries in _all_entries(store):
        heads = store.records.heads(entry.record for _, entry in entries)
        for focus, entry in entries:
            head = heads.get(entry.record, _UNKNOWN)
            note(entry.record, head, entry.revision, [m.position for m in entry.mentions])
            if any(head.blocks[m.position : m.position + 1] != (focus,) for m in entry.mentions):
                found.setdefault(entry.record, Trace()).blocks.add(focus)
    return found


def _all_entries(store: Store) -> Iterator[list[tuple[str, BlockEntry]]]:
    for shard in ALL_SHARDS:
        names = list(store.blocks.all_metas(shard))
        for some in chunked(names, _AT_ONCE):
            states = store.blocks.load(some)
            yield [(focus, e) for focus, state in states.items() for e in state.entries.values()]


def record_batches(store: Store, known: dict[str, Trace]) -> Iterator[list[str]]:
    """Every record that has a head or a trace, once."""
    left = set(known)
    for shard in ALL_SHARDS:
        records = list(store.records.all_heads(shard))
        left.difference_update(records)
        yield from chunked(records, _AT_ONCE)
    records = sorted(left)
    yield from chunked(records, _AT_ONCE)


def reissue(engine: Engine, record_ids: list[str], known: dict[str, Trace]) -> list[OutboxEntry]:
    """Commit the new revisions. A record that only a trace knows is deleted until it is sent."""
    store, all_committed = engine.store, []
    while record_ids:
        heads = store.records.heads(record_ids)
        entries = store.blocks.entries((f, r) for r, h in heads.items() for f in h.blocks if f)
        revisions = [
            _revision(engine, each, heads.get(each.id), entries, known.get(each.id) or Trace())
            for each in store.records.get(record_ids)
        ]
        committed, record_ids = store.records.commit(revisions)
        all_committed += committed
    return all_committed


def announce_authors(store: Store, lives: Mapping[str, Life], reason: str, now: float) -> None:
    """Queue the event that gave each of these authors its listing, under that event's own id."""
    by_shard: dict[int, list[Message]] = {}
    for author, (listing, revivals) in lives.items():
        if successor := successor_in(listing):
            event = author_event(
                "merged", author, (successor,), "", reason, timestamp(now), revivals
            )
        else:
            kind: AuthorChange = "created" if listing else "retired"
            event = author_event(kind, author, (), listing, reason, timestamp(now), revivals)
        by_shard.setdefault(author_shard(author) or 0, []).append(event_message(event))
    for shard, events in by_shard.items():
        for some in chunked(events, 10 * _AT_ONCE):
            store.outbox.add(shard, some)


def _revision(
    engine: Engine,
    content: Record,
    before: RecordHead | None,
    entries: dict[tuple[str, str], BlockEntry],
    trace: Trace,
) -> Revision:
    record, head = content.id, before or _UNKNOWN
    number = max(head.revision, trace.revision) + LEAP
    revision = Revision(record, before, structs.replace(head, revision=number))
    slots: dict[str, set[int]] = {focus: set() for focus in trace.blocks}
    for position, focus in enumerate(head.blocks):
        if focus:
            slots.setdefault(focus, set()).add(position)
    names = [slot.name for slot in content.authors]
    reread: list[Mention] = []
    for focus, positions in slots.items():
        entry = entries.get((focus, record))
        mentions = list(entry.mentions) if entry and entry.revision == head.revision else []
        # A revision number that was lost may since have been given to other content.
        intact = {m.position for m in mentions} == positions and all(
            names[m.position : m.position + 1] == [m.name] for m in mentions
        )
        if not intact:
            # Of all the evidence, the stored record lacks only e-mail addresses.
            reread = (
                reread or extract_evidence([content], engine.model.background.is_common)[0].mentions
            )
            mentions = [m for m in reread if m.position in positions]
        arrivals = tuple(arrival_of(m, m.author) for m in mentions)
        revision.updates.append(Update(focus, record, number, arrivals, reordered=intact))

    now = engine.clock()
    silent: list[tuple[int, str, Status]] = [(p, n, "not_person") for p, n in head.others.items()]
    silent += [(p, "", "deleted") for p in sorted(trace.positions) if p >= len(head.blocks)]
    for position, name, status in silent:
        mention = Mention(record, position, name, reason=status, seq=next_seq(0, number, now))
        revision.events.append(assignment_message(mention, status, None, timestamp(now)))
    return revision
