"""The blocking stage: keep each record's newest version, and route its mentions by focus name."""

import hashlib
import time
from collections.abc import Sequence
from dataclasses import dataclass, field

from msgspec import structs

from streamad.domain.events import (
    Arrival,
    DeadLetter,
    OutboxEntry,
    Update,
    assignment_message,
    next_seq,
    timestamp,
)
from streamad.domain.mentions import Mention, Status
from streamad.errors import RecordError
from streamad.evidence import RecordEvidence, extract_evidence
from streamad.records import Incoming, Record
from streamad.records.parsing import parse_record, record_json
from streamad.records.privacy import fit_to_keep, with_clean_names
from streamad.stages.engine import Engine
from streamad.stages.failures.bisect import bisect_failures, dead_letter
from streamad.stages.failures.poison import REASON, Span, with_crash_guard
from streamad.store.records import RecordHead, Revision

_Version = tuple[Record, tuple[int, int], Incoming]


@dataclass
class Routed:
    """What became of a batch. ``record_ids`` has every usable record, changed or not."""

    outbox_entries: list[OutboxEntry] = field(default_factory=list)
    record_ids: list[str] = field(default_factory=list)
    rejected: list[DeadLetter] = field(default_factory=list)
    changed: int = 0


def route(
    engine: Engine, batch: Sequence[Incoming], spans: Sequence[Span] = ()
) -> list[OutboxEntry]:
    """Commit a batch and return its parcels. Repeating a batch changes nothing.

    Given the batch's ``spans``, a record that keeps killing the process becomes a dead letter.
    """
    outbox_entries: list[OutboxEntry] = []

    def work(part: Sequence[Incoming]) -> None:
        outbox_entries.extend(route_and_report(engine, part).outbox_entries)

    killers = with_crash_guard(engine.store, "blocking", spans, batch, work)
    now = engine.clock()
    return outbox_entries + engine.store.dead_letters.add(
        _letter(each, REASON, now) for each in killers
    )


def route_and_report(engine: Engine, batch: Sequence[Incoming]) -> Routed:
    engine.prepare()
    routed = Routed()
    problems: list[tuple[Incoming, str]] = []
    versions: dict[str, list[_Version]] = {}

    def parse(part: Sequence[Incoming]) -> None:
        found, bad = [], []
        for incoming in part:
            try:
                if incoming.problem:
                    raise RecordError(incoming.problem)
                found.append((parse_record(incoming.value), incoming))
            except RecordError as error:
                bad.append((incoming, str(error)))
        problems.extend(bad)
        for record, incoming in found:
            arrival = incoming.arrival or arrival_now()
            versions.setdefault(record.id, []).append((record, arrival, incoming))

    problems += bisect_failures(batch, parse)
    crashed = bisect_failures(
        list(versions), lambda ids: _commit(engine, {i: versions[i] for i in ids}, routed)
    )
    for record_id, reason in crashed:
        problems += [(incoming, reason) for _, _, incoming in versions.pop(record_id)]
    now = engine.clock()
    routed.record_ids = list(versions)
    routed.rejected = [_letter(incoming, why, now) for incoming, why in problems]
    routed.outbox_entries += engine.store.dead_letters.add(routed.rejected)
    return routed


def _letter(incoming: Incoming, reason: str, now: float) -> DeadLetter:
    letter = dead_letter("blocking", incoming.source, reason, incoming.value, now)
    # What a reader refused may be in another format, so must never be replayed as a record.
    if incoming.problem:
        return letter
    return structs.replace(letter, arrival=incoming.arrival or arrival_now())


def arrival_now() -> tuple[int, int]:
    """The arrival of a record that came through no broker."""
    return divmod(time.time_ns(), 1_000_000)


def _commit(engine: Engine, versions: dict[str, list[_Version]], routed: Routed) -> None:
    waiting = list(versions)
    while waiting:
        heads = engine.store.records.heads(waiting)
        revisions = [r for i in waiting if (r := _revise(i, heads.get(i), versions[i]))]
        _describe(engine, [revision for revision in revisions if revision.content])
        outbox_entries, waiting = engine.store.records.commit(revisions)
        routed.outbox_entries += outbox_entries
        refused = set(waiting)
        routed.changed += sum(bool(r.content) and r.record_id not in refused for r in revisions)


def _revise(record_id: str, before: RecordHead | None, versions: list[_Version]) -> Revision | None:
    """The step from the stored version to the newest of these, if there is one to take."""
    head, content = before, None
    for record, arrival, _ in versions:
        if head and _is_older(record.updated_at, arrival, head):
            continue
        digest = _digest(record)
        updated_at = record.updated_at or (head.updated_at if head else "")
        if head is None or digest != head.digest:
            # Each version counts, so that revisions do not depend on how records were batched.
            number = head.revision + 1 if head else 1
            head, content = RecordHead(number, digest, updated_at, arrival, record.deleted), record
        elif updated_at != head.updated_at:
            head = structs.replace(head, updated_at=updated_at, arrival=arrival)
    if head is None or head is before:
        return None
    if before and head.digest == before.digest:
        # Changed and changed back. The later arrival refuses a late copy of the version between.
        dated = structs.replace(before, updated_at=head.updated_at, arrival=head.arrival)
        return Revision(record_id, before, dated)
    return Revision(record_id, before, head, content)


def _is_older(updated_at: str, arrival: tuple[int, int], head: RecordHead) -> bool:
    if updated_at and head.updated_at and updated_at != head.updated_at:
        return updated_at < head.updated_at
    return arrival < head.arrival


def _digest(record: Record) -> bytes:
    if record.deleted:
        return b""
    undated = structs.replace(record, updated_at="") if record.updated_at else record
    return hashlib.blake2b(record_json(undated), digest_size=12).digest()


def _describe(engine: Engine, revisions: list[Revision]) -> None:
    """Fill in each revision's evidence, its updates for the blocks, and its own events."""
    records = [
        with_clean_names(r.content) if r.content and not r.head.deleted else Record(r.record_id)
        for r in revisions
    ]
    readings = extract_evidence(records, engine.model.background.is_common) if records else []
    replaced = {r.record_id: r.before for r in revisions if r.before and r.before.blocks}
    old_records = dict(zip(replaced, engine.store.records.get(list(replaced)), strict=True))
    entries = engine.store.blocks.entries(
        (focus, record) for record, head in replaced.items() for focus in head.blocks if focus
    )
    authors = {m.key: m.author for entry in entries.values() for m in entry.mentions}
    now = engine.clock()
    for revision, record, reading in zip(revisions, records, readings, strict=True):
        revision.content, revision.evidence = fit_to_keep(record), reading.evidence
        old = old_records.get(record.id)
        reordered = old is not None and _in_any_order(old) == _in_any_order(revision.content)
        _route(revision, record, reading, authors, reordered, now)


def _in_any_order(record: Record) -> Record:
    authors = sorted(record.authors, key=structs.astuple)
    return structs.replace(record, authors=tuple(authors), updated_at="")


def _route(
    revision: Revision,
    record: Record,
    reading: RecordEvidence,
    authors: dict[tuple[str, int], str | None],
    reordered: bool,
    now: float,
) -> None:
    number, count = revision.head.revision, len(record.authors)
    old_blocks = revision.before.blocks if revision.before else ()
    blocks = [""] * count
    arrivals: dict[str, list[Arrival]] = {focus: [] for focus in old_blocks if focus}
    for m in reading.mentions:
        focus = blocks[m.position] = reading.names[m.position].focus
        arrival = Arrival(m.position, m.name, m.given, m.family, m.slot, m.own, authors.get(m.key))
        arrivals.setdefault(focus, []).append(arrival)
    dropped: dict[str, list[int]] = {}
    for position in range(count, len(old_blocks)):
        dropped.setdefault(old_blocks[position], []).append(position)
    revision.updates = [
        Update(focus, record.id, number, tuple(found), tuple(dropped.get(focus, ())), reordered)
        for focus, found in arrivals.items()
    ]
    others = {p: record.authors[p].name for p, focus in enumerate(blocks) if not focus}
    revision.head = structs.replace(revision.head, blocks=tuple(blocks), others=others)

    # Slots that hold no person have no block to speak for them.
    def announce(position: int, name: str, status: Status) -> None:
        mention = Mention(record.id, position, name, reason=status, seq=next_seq(0, number, now))
        previous = authors.get(mention.key)
        revision.events.append(assignment_message(mention, status, previous, timestamp(now)))

    for position, name in others.items():
        announce(position, name, "not_person")
    if revision.before:
        for position in dropped.get("", ()):
            announce(position, revision.before.others[position], "deleted")
