"""How to repair one record: its newest content, and its mentions as they were last published.

If the two agree, they are put back without a word. If the record was changing when the store was
lost, it also gets a new revision above all published ones. The assignment stage then takes that as
any update: ids and pins follow the names, and every position is announced again.
"""

from collections import Counter
from collections.abc import Callable
from typing import NamedTuple

from msgspec import structs

from streamad.domain.block_state import BlockEntry
from streamad.domain.events import AssignmentEvent, Update, timestamp
from streamad.domain.mentions import Mention, Status, status_of
from streamad.domain.messages import assignment_message
from streamad.domain.placement import arrival_of, mentions_of
from streamad.domain.seq import first_seq, next_seq, revision_of
from streamad.evidence import RecordEvidence
from streamad.names import subblock_keys_of
from streamad.operations.recovery.losses import Comparison, blocks_of
from streamad.operations.resend import LEAP
from streamad.records import Record
from streamad.records.privacy import fit_to_keep, with_clean_names
from streamad.stages.blocking import digest_of, revise
from streamad.store.records import RecordHead, Revision

_NEVER_SEEN = RecordHead(0, b"", "", (0, 0), deleted=True)


class RecordPlan(NamedTuple):
    """The entries to put in the record's blocks, and then the revision to commit."""

    entries: dict[str, BlockEntry]
    revision: Revision
    content_lost: bool
    """Whether a version was published that neither the topics nor the store still have."""


class _State(NamedTuple):
    """What a position last held. Only a person has a ``block``."""

    mention: Mention
    status: Status
    block: str = ""
    announced: bool = True


def plan_record(
    each: Comparison, stored: Record, extract: Callable[[Record], RecordEvidence], now: float
) -> RecordPlan:
    """Plan the repair of a record. ``stored`` is its content in the store."""
    record_id, before = each.history.record_id, each.head
    step = revise(record_id, before, each.versions)
    head = step[0].head if step else before or _NEVER_SEEN
    content, is_original = _content(each, head, stored)
    evidence = extract(content)
    top = max(
        1,
        before.revision if before else 0,
        *(revision_of(event.seq) for event in each.history.events.values()),
        *(update.revision for update, _ in each.history.updates),
        *(entry.revision for entry in each.entries.values()),
        *(saved.revision for saved in each.history.saved),
    )
    if not (layout := _known_layout(each, head.digest, top, content)):
        names, slots = evidence.names, range(len(content.authors))
        layout = (
            tuple(names[position].focus if position in names else "" for position in slots),
            evidence.mentions if is_original else _with_known_evidence(each, evidence.mentions),
        )
    blocks, mentions = layout
    others = {p: content.authors[p].name for p, focus in enumerate(blocks) if not focus}
    states = _last_states(each, mentions, blocks)
    content_lost = (
        not (each.history.inputs or each.history.saved)
        and (before is None or (top - before.revision) % LEAP != 0)
        and any(state.status != "deleted" for state in states.values())
    )
    head = structs.replace(head, revision=top, blocks=blocks, others=others)
    revision = Revision(record_id, before, head, fit_to_keep(content), evidence.packed)
    entries = _entries(each, states, top, blocks)
    if each.history.overtaken or not _agree(revision, content, states):
        _announce_again(revision, mentions, states, entries, now)
    return RecordPlan(entries, revision, content_lost)


def _content(each: Comparison, head: RecordHead, stored: Record) -> tuple[Record, bool]:
    """The content of a head, and whether it still has its e-mail addresses."""
    if head.deleted:
        return Record(stored.id), True
    for record, _, digest in reversed(each.versions):
        if digest is None and digest_of(record) == head.digest:
            return with_clean_names(record), True
    saved = (s.content for s in each.history.saved if s.digest == head.digest)
    return next(saved, stored), False


def _known_layout(
    each: Comparison, digest: bytes, revision: int, content: Record
) -> tuple[tuple[str, ...], list[Mention]] | None:
    """The blocks and mentions that this very revision had. Today's rules might give others."""
    known = [(s.digest, s.revision, s.blocks, list(s.mentions)) for s in each.history.saved]
    if head := each.head:
        current = (e for e in each.entries.values() if e.revision == head.revision)
        known.append(
            (head.digest, head.revision, head.blocks, [m for e in current for m in e.mentions])
        )
    for its_digest, its_revision, blocks, mentions in known:
        if (its_digest, its_revision) == (digest, revision):
            wanted = [(p, content.authors[p].name) for p, focus in enumerate(blocks) if focus]
            if sorted((m.position, m.name) for m in mentions) == wanted:
                return blocks, mentions
    return None


def _with_known_evidence(each: Comparison, mentions: list[Mention]) -> list[Mention]:
    """A kept record has no addresses. Their hashes are in the mentions that were made from it."""
    sources = [(entry.revision, entry.mentions) for entry in each.entries.values()]
    sources += [(saved.revision, saved.mentions) for saved in each.history.saved]
    sources += [(u.revision, tuple(mentions_of(u))) for u, _ in each.history.updates]
    sources.sort(key=lambda source: source[0])
    own = {(m.position, m.name): m.own for _, found in sources for m in found}
    return [structs.replace(m, own=own.get((m.position, m.name), m.own)) for m in mentions]


def _last_states(
    each: Comparison, mentions: list[Mention], blocks: tuple[str, ...]
) -> dict[int, _State]:
    """The state with the highest ``seq`` at each position, whether stored, saved or announced."""
    head, record_id = each.head, each.history.record_id
    stored = [m for entry in each.entries.values() for m in entry.mentions]
    saved = [m for one in each.history.saved for m in one.mentions if m.seq]
    by_name = {m.name: m for m in (*saved, *stored, *mentions)}
    by_slot = {(m.position, m.name): m for m in mentions}
    block_of = {(m.position, m.name): f for f, e in each.entries.items() for m in e.mentions}
    block_of |= {(m.position, m.name): blocks[m.position] for m in mentions}
    states: dict[int, _State] = {}

    def offer(placed: Mention, status: Status, announced: bool = True) -> None:
        """Keep the newer state. Give it the present version's evidence for that name."""
        position, known = placed.position, states.get(placed.position)
        if known and known.mention.seq > placed.seq:
            return
        if known and _same(known.mention, placed):
            # An older release left bars out of its events.
            placed = structs.replace(placed, barred=placed.barred or known.mention.barred)
        if status in ("not_person", "deleted"):
            states[position] = _State(placed, status)
            return
        source = by_slot.get((position, placed.name)) or by_name.get(placed.name, placed)
        mention = structs.replace(
            placed,
            given=source.given,
            family=source.family,
            slot=source.slot if source.position == position else position,
            own=source.own,
            subblock_keys=subblock_keys_of(source.parsed) if placed.author else "",
        )
        focus = block_of.get((source.position, source.name)) or source.parsed.focus
        states[position] = _State(mention, status, focus, announced)

    for mention in saved:
        offer(mention, status_of(mention), announced=False)
    for position, name in head.others.items() if head else ():
        seq = first_seq(head.revision) if head else 0
        offer(Mention(record_id, position, name, seq=seq), "not_person")
    for mention in stored:
        offer(mention, status_of(mention))
    for event in each.history.events.values():
        offer(_mention_of(event), event.status)
    return states


def _same(a: Mention, b: Mention) -> bool:
    return (a.seq, a.name, a.author) == (b.seq, b.name, b.author)


def _mention_of(event: AssignmentEvent) -> Mention:
    return Mention(
        event.record_id,
        event.position,
        event.name,
        slot=event.position,
        author=event.author_id,
        pinned=event.status == "pinned" or bool(event.held),
        held=event.held,
        barred=event.barred,
        score=event.score,
        reason=event.reason,
        seq=event.seq,
    )


def _entries(
    each: Comparison, states: dict[int, _State], revision: int, blocks: tuple[str, ...]
) -> dict[str, BlockEntry]:
    """The record's entry in every block that has known it. An empty one refuses late updates."""
    placed: dict[str, list[Mention]] = {focus: [] for focus in (*blocks_of(each), *blocks)}
    for state in states.values():
        placed.setdefault(state.block, []).append(state.mention)
    placed.pop("", None)
    dormant = {focus: entry.dormant for focus, entry in each.entries.items()}
    dormant |= {focus: each.history.dormant[focus].mentions for focus in each.lost_dormant}
    return {
        focus: BlockEntry(each.history.record_id, revision, tuple(found), dormant.get(focus, ()))
        for focus, found in placed.items()
    }


def _agree(revision: Revision, content: Record, states: dict[int, _State]) -> bool:
    """Whether consumers already hold this content's mentions, all at the head's revision."""
    head, before = revision.head, revision.before
    if before and before.digest != head.digest and before.revision == head.revision:
        return False
    live = {
        position: (s.mention.name, s.block, revision_of(s.mention.seq), s.announced)
        for position, s in states.items()
        if s.status != "deleted"
    }
    return live == {
        position: (slot.name, head.blocks[position], head.revision, True)
        for position, slot in enumerate(content.authors)
    }


def _announce_again(
    revision: Revision,
    mentions: list[Mention],
    states: dict[int, _State],
    entries: dict[str, BlockEntry],
    now: float,
) -> None:
    """Raise the revision, with an update for each block and an event for each other position."""
    head = revision.head = structs.replace(revision.head, revision=revision.head.revision + LEAP)
    authors = {position: state.mention.author for position, state in states.items()}
    for focus, entry in entries.items():
        ours = [m for m in mentions if head.blocks[m.position] == focus]
        # Where no name is new, each mention keeps its id without being scored again.
        kept = not Counter(m.name for m in ours) - Counter(m.name for m in entry.mentions)
        arrivals = tuple(arrival_of(m, authors.get(m.position)) for m in ours)
        revision.updates.append(
            Update(focus, revision.record_id, head.revision, arrivals, reordered=kept)
        )
    silent: list[tuple[int, str, Status]] = [(p, n, "not_person") for p, n in head.others.items()]
    silent += [(p, s.mention.name, "deleted") for p, s in states.items() if p >= len(head.blocks)]
    seq = next_seq(0, head.revision, now)
    for position, name, status in silent:
        mention = Mention(revision.record_id, position, name, reason=status, seq=seq)
        event = assignment_message(mention, status, authors.get(position), timestamp(now))
        revision.events.append(event)
