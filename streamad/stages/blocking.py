"""The blocking stage: keep each record's newest version, and route its mentions by focus name."""

import hashlib
import logging
import time
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import msgspec
from msgspec import Struct, structs

from streamad.domain.aliases import former_names, with_former_name
from streamad.domain.events import Arrival, DeadLetter, Update, timestamp
from streamad.domain.mentions import Mention, Status, printed_name
from streamad.domain.messages import OutboxEntry, assignment_message
from streamad.domain.placement import arrival_of
from streamad.domain.renames import find_renames
from streamad.domain.revisions import only_reordered
from streamad.domain.seq import next_seq
from streamad.errors import RecordError
from streamad.evidence import RecordEvidence, extract_evidence
from streamad.evidence.extraction import slots_with_several_people
from streamad.records import Incoming, Record
from streamad.records.aliases import under_stored_ids
from streamad.records.dates import just_after
from streamad.records.parsing import parse_incoming, record_json
from streamad.records.privacy import fit_to_keep, with_clean_names
from streamad.stages.counting import note_records
from streamad.stages.engine import Engine
from streamad.stages.failures.bisect import bisect_failures, dead_letter
from streamad.stages.failures.poison import REASON, Span, with_crash_guard
from streamad.store import Store
from streamad.store.keys import shard_of
from streamad.store.records import RecordHead, Revision


class Version(NamedTuple):
    """One version of a record, and when it arrived. A saved version brings its own digest."""

    record: Record
    arrival: tuple[int, int]
    digest: bytes | None = None


class _Change(NamedTuple):
    """How a record's new version relates to its stored one."""

    before: dict[int, Mention]
    """The stored mention at each position."""
    renames: dict[int, Mention]
    """For each new position whose name was corrected, the stored mention that it was."""
    reordered: bool


_NEW = _Change({}, {}, False)
_log = logging.getLogger(__name__)


@dataclass
class Routed:
    """What became of a batch. ``record_ids`` has every usable record, changed or not."""

    outbox_entries: list[OutboxEntry] = field(default_factory=list)
    record_ids: list[str] = field(default_factory=list)
    rejected: list[DeadLetter] = field(default_factory=list)
    changed: int = 0


class _Identified(Struct, gc=False):
    """A record's id, read without the rest of it."""

    id: str | int


_identify = msgspec.json.Decoder(_Identified).decode


def plain_id(value: bytes) -> str:
    """The id in a record's JSON, at little cost. Empty if it would take the parser to tell."""
    try:
        return str(_identify(value).id)
    except (ValueError, RecursionError):
        return ""


def route(
    engine: Engine, batch: Sequence[Incoming], spans: Sequence[Span] = ()
) -> list[OutboxEntry]:
    """Commit a batch and return its outbox entries. Repeating a batch changes nothing.

    A batch from the records topic has ``spans``. There, a record that keeps killing the process
    becomes a dead letter.
    """
    outbox_entries: list[OutboxEntry] = []

    def work(part: Sequence[Incoming]) -> None:
        outbox_entries.extend(route_and_report(engine, part, from_topic=bool(spans)).outbox_entries)

    poison = with_crash_guard(engine.store, "blocking", spans, batch, work)
    now = engine.clock()
    return outbox_entries + engine.store.dead_letters.add(
        letter_for(each, REASON, now) for each in poison
    )


def route_and_report(
    engine: Engine, batch: Sequence[Incoming], *, from_topic: bool = False
) -> Routed:
    """Parse a batch and commit its records. Whatever is unusable becomes a dead letter."""
    engine.prepare()
    routed = Routed()
    problems: list[tuple[Incoming, str]] = []
    versions: dict[str, list[Version]] = {}
    sources: list[tuple[Record, Incoming]] = []
    to_save: set[str] = set()  # The records that the records topic does not have under this id.

    def parse(part: Sequence[Incoming]) -> None:
        found, bad = [], []
        for incoming in part:
            try:
                found.append((parse_incoming(incoming), incoming))
            except RecordError as error:
                bad.append((incoming, str(error)))
        records = under_stored_ids([record for record, _ in found], engine.store.records.get)
        problems.extend(bad)
        for record, (sent, incoming) in zip(records, found, strict=True):
            sources.append((record, incoming))
            if not from_topic or record.id != sent.id:
                to_save.add(record.id)
            arrival = incoming.arrival or arrival_now()
            versions.setdefault(record.id, []).append(Version(record, arrival))

    problems += bisect_failures(batch, parse)
    crashed = bisect_failures(
        list(versions),
        lambda ids: _commit(engine, {i: versions[i] for i in ids}, routed, to_save),
    )
    for record_id, reason in crashed:
        del versions[record_id]
        problems += [(incoming, reason) for record, incoming in sources if record.id == record_id]
    now = engine.clock()
    routed.record_ids = list(versions)
    routed.rejected = [letter_for(incoming, why, now) for incoming, why in problems]
    routed.outbox_entries += engine.store.dead_letters.add(routed.rejected)
    return routed


def letter_for(incoming: Incoming, reason: str, now: float) -> DeadLetter:
    """The dead letter of an unusable record."""
    letter = dead_letter("blocking", incoming.source, reason, incoming.value, now)
    # What a reader refused may be in another format, so must never be replayed as a record.
    if incoming.problem:
        return letter
    return structs.replace(letter, arrival=incoming.arrival or arrival_now())


def arrival_now() -> tuple[int, int]:
    """The arrival of a record that came through no broker."""
    return divmod(time.time_ns(), 1_000_000)


def _commit(
    engine: Engine, versions: dict[str, list[Version]], routed: Routed, to_save: set[str]
) -> None:
    """Commit each record's newest version, again if another writer changed it first."""
    waiting = list(versions)
    while waiting:
        heads = engine.store.records.heads(waiting)
        steps = [step for i in waiting if (step := revise(i, heads.get(i), versions[i]))]
        changed = [(revision, record) for revision, record in steps if record]
        evidence = _fill_in(engine, changed)
        found = zip((revision for revision, _ in changed), evidence, strict=True)
        not_saving = _save(engine.store, [each for each in found if _is_unsaved(*each, to_save)])
        revisions = [revision for revision, _ in steps]
        outbox_entries, waiting = engine.store.records.commit(revisions, not_saving)
        routed.outbox_entries += outbox_entries
        refused = set(waiting)
        routed.changed += sum(bool(r.content) and r.record_id not in refused for r in revisions)


def _is_unsaved(revision: Revision, evidence: RecordEvidence, to_save: set[str]) -> bool:
    """Whether the records topic lacks this record, or the former name of one of its mentions."""
    return revision.record_id in to_save or (
        revision.before is not None and any(map(former_names, evidence.mentions))
    )


def _save(store: Store, steps: list[tuple[Revision, RecordEvidence]]) -> set[int]:
    """Have these records sent to the state topic with their commit.

    Returns the shards where that is needless, because no worker has ever run on the store.
    """
    shards = [shard_of(revision.record_id) for revision, _ in steps]
    not_saving = store.checkpoints.not_saving(set(shards))
    for shard, (revision, evidence) in zip(shards, steps, strict=True):
        if shard not in not_saving and revision.content:
            revision.events.append(revision.head.saved(revision.content, evidence.mentions))
    return not_saving


def revise(
    record_id: str, before: RecordHead | None, versions: list[Version]
) -> tuple[Revision, Record | None] | None:
    """The step from the stored head to the newest of these versions, if there is one to take.

    Also returns that version, unless its content is what the store already has.
    """
    head, content = before, None
    for record, arrival, known_digest in versions:
        if head and _is_older(record.updated_at, arrival, head):
            continue
        digest = digest_of(record) if known_digest is None else known_digest
        updated_at = record.updated_at or (head.updated_at if head else "")
        lasts = record.deleted and record.lasting and not record.updated_at
        if lasts and updated_at and head and not head.deleted:
            # The deletion outranks the version that it withdraws, should that be read again.
            updated_at = just_after(updated_at)
        if head is None or digest != head.digest:
            # Each version counts, so that revisions do not depend on how records were batched.
            number = head.revision + 1 if head else 1
            head, content = RecordHead(number, digest, updated_at, arrival, record.deleted), record
        elif (updated_at, arrival) != (head.updated_at, head.arrival):
            # The same content again. Its later arrival refuses older versions that come late.
            head = structs.replace(head, updated_at=updated_at, arrival=arrival)
    if head is None or head is before:
        return None
    if before and head.digest == before.digest:
        # Changed and changed back. The later arrival refuses a late copy of the version between.
        dated = structs.replace(before, updated_at=head.updated_at, arrival=head.arrival)
        return Revision(record_id, before, dated), None
    return Revision(record_id, before, head), content


def _is_older(updated_at: str, arrival: tuple[int, int], head: RecordHead) -> bool:
    """Compare by the source's dates if both have one and they differ, and else by arrival."""
    if updated_at and head.updated_at and updated_at != head.updated_at:
        return updated_at < head.updated_at
    return arrival < head.arrival


def digest_of(record: Record) -> bytes:
    """What two versions share if they differ at most in their date."""
    if record.deleted:
        return b""
    undated = structs.replace(record, updated_at="") if record.updated_at else record
    return hashlib.blake2b(record_json(undated), digest_size=12).digest()


def _fill_in(engine: Engine, steps: list[tuple[Revision, Record]]) -> list[RecordEvidence]:
    """Give each revision its content without addresses, its evidence, updates and events."""
    revisions = [revision for revision, _ in steps]
    records = [Record(r.id) if r.deleted else with_clean_names(r) for _, r in steps]
    is_common = engine.model.background.is_common
    extracted = extract_evidence(records, is_common)
    if records:
        note_records(engine, records, extracted)
    replaced = {r.record_id: r.before for r in revisions if r.before and r.before.blocks}
    old_records = dict(zip(replaced, engine.store.records.get(list(replaced)), strict=True))
    entries = engine.store.blocks.entries(
        (focus, record) for record, head in replaced.items() for focus in head.blocks if focus
    )
    before: dict[str, dict[int, Mention]] = {}
    for entry in entries.values():
        before.setdefault(entry.record, {}).update((m.position, m) for m in entry.mentions)
    now = engine.clock()
    for revision, record, evidence in zip(revisions, records, extracted, strict=True):
        revision.content, revision.evidence = fit_to_keep(record), evidence.packed
        change = _NEW
        if old := old_records.get(record.id):
            mentions = before.get(record.id, {})
            renames = find_renames(
                old, revision.content, list(mentions.values()), evidence.mentions, is_common
            )
            change = _Change(mentions, renames, only_reordered(old, revision.content))
            evidence.mentions[:] = _with_former_names(evidence.mentions, change)
        _route(revision, record, evidence, change, now)
        for position in slots_with_several_people(record):
            _log.warning(
                "record %r: position %d lists several people, and only the first is credited; "
                "give each an entry of their own in `authors`",
                record.id,
                position,
            )
    return extracted


def _with_former_names(mentions: Sequence[Mention], change: _Change) -> list[Mention]:
    by_name = {mention.name: mention for mention in change.before.values()}
    return [
        with_former_name(m, was, renamed=True)
        if (was := change.renames.get(m.position)) and was.author
        else with_former_name(m, by_name.get(m.name))
        for m in mentions
    ]


def _route(
    revision: Revision,
    record: Record,
    evidence: RecordEvidence,
    change: _Change,
    now: float,
) -> None:
    """Make an update for each block that the record is in or has left."""
    authors = {position: mention.author for position, mention in change.before.items()}
    number, count = revision.head.revision, len(record.authors)
    old_blocks = revision.before.blocks if revision.before else ()
    blocks = [""] * count
    arrivals: dict[str, list[Arrival]] = {focus: [] for focus in old_blocks if focus}
    # A stored name stays in its block, with its id and its pin, even if today's rules give another.
    homes = {
        printed_name(m): old_blocks[at] for at, m in change.before.items() if at < len(old_blocks)
    }
    for m in evidence.mentions:
        focus = blocks[m.position] = homes.get(printed_name(m)) or evidence.names[m.position].focus
        arrival = arrival_of(m, authors.get(m.position), change.renames.get(m.position))
        arrivals.setdefault(focus, []).append(arrival)
    dropped: dict[str, list[int]] = {}
    for position in range(count, len(old_blocks)):
        dropped.setdefault(old_blocks[position], []).append(position)
    renamed: dict[str, dict[int, str]] = {}
    for position, was in change.renames.items():
        if was.author and was.position < len(old_blocks):
            renamed.setdefault(old_blocks[was.position], {})[was.position] = blocks[position]
    revision.updates = [
        Update(
            focus,
            record.id,
            number,
            tuple(found),
            tuple(dropped.get(focus, ())),
            change.reordered,
            renamed.get(focus, {}),
        )
        for focus, found in arrivals.items()
    ]
    others = {p: record.authors[p].name for p, focus in enumerate(blocks) if not focus}
    revision.head = structs.replace(revision.head, blocks=tuple(blocks), others=others)

    # Slots that hold no person have no block to speak for them.
    def announce(position: int, name: str, status: Status) -> None:
        mention = Mention(record.id, position, name, reason=status, seq=next_seq(0, number, now))
        previous = authors.get(position)
        revision.events.append(assignment_message(mention, status, previous, timestamp(now)))

    for position, name in others.items():
        announce(position, name, "not_person")
    if revision.before:
        for position in dropped.get("", ()):
            announce(position, revision.before.others[position], "deleted")
