"""The assignment stage: link each arriving mention to an author of its block, or park it."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from sys import intern
from typing import NamedTuple

import msgspec
from msgspec import structs

from streamad.domain.block_state import BlockEntry
from streamad.domain.constraints import Claims
from streamad.domain.decisions import Match
from streamad.domain.edits import Edit
from streamad.domain.events import (
    Arrival,
    DeadLetter,
    OutboxEntry,
    Update,
    Updates,
    assignment_message,
)
from streamad.domain.mentions import Mention
from streamad.names import compatible
from streamad.stages.engine import Engine
from streamad.stages.failures.bisect import bisect_failures, dead_letter
from streamad.stages.failures.poison import REASON, Span, with_crash_guard

ShortCut = Callable[[Engine, Sequence[Update]], Sequence[Update]]

_decode = msgspec.json.Decoder(Updates).decode
_NO_CANDIDATE = Match(None, None, "no_candidate")

_LIKENESSES: tuple[Callable[[Mention, Mention], bool], ...] = (
    lambda a, b: a.name == b.name and a.own == b.own and a.position == b.position,
    lambda a, b: a.name == b.name and a.own == b.own,
    lambda a, b: a.name == b.name and a.position == b.position,
    lambda a, b: a.parsed.full == b.parsed.full,
    lambda a, b: compatible(a.parsed, b.parsed),
)


class _Pending(NamedTuple):
    """A mention to place, the author its position had, and what it was before an update."""

    mention: Mention
    previous: str | None
    earlier: Mention | None


def assign(
    engine: Engine, messages: Sequence[bytes], spans: Sequence[Span] = ()
) -> list[OutboxEntry]:
    """Commit messages of the mentions topic, in any order and any number of times.

    Given their ``spans``, an update that keeps killing the process becomes a dead letter.
    """
    outbox_entries: list[OutboxEntry] = []

    def work(part: Sequence[bytes]) -> None:
        outbox_entries.extend(assign_and_report(engine, part)[0])

    killers = with_crash_guard(engine.store, "assignment", spans, messages, work, _singly)
    now = engine.clock()
    letters = [dead_letter("assignment", "mentions", REASON, value, now) for value in killers]
    return outbox_entries + engine.store.dead_letters.add(letters)


def _singly(messages: Sequence[bytes]) -> Iterator[bytes]:
    for message in messages:
        try:
            yield from [msgspec.json.encode(Updates([each])) for each in _decode(message).updates]
        except (ValueError, RecursionError):
            yield message


def assign_and_report(
    engine: Engine, messages: Sequence[bytes], short_cut: ShortCut | None = None
) -> tuple[list[OutboxEntry], list[DeadLetter]]:
    """``short_cut`` may apply some updates in its own way, and returns the rest."""
    engine.prepare()
    updates: list[Update] = []
    problems: list[tuple[bytes, str]] = []
    for message in messages:
        try:
            updates += _decode(message).updates
        except (ValueError, RecursionError) as error:
            problems.append((message, f"not a message of the mentions topic: {error}"))
    outbox_entries: list[OutboxEntry] = []

    def work(part: Sequence[Update]) -> None:
        outbox_entries.extend(_apply(engine, short_cut(engine, part) if short_cut else part))

    for update, reason in bisect_failures(updates, work):
        problems.append((msgspec.json.encode(Updates([update])), reason))
    now = engine.clock()
    letters = [dead_letter("assignment", "mentions", why, value, now) for value, why in problems]
    return outbox_entries + engine.store.dead_letters.add(letters), letters


def _apply(engine: Engine, updates: Sequence[Update]) -> list[OutboxEntry]:
    blocks: dict[str, list[Update]] = {}
    for update in updates:
        blocks.setdefault(update.block, []).append(update)

    def change(edits: list[Edit]) -> None:
        asking = []
        for edit in edits:
            pending = _receive(engine, edit, blocks[edit.block.focus])
            if pending and edit.block.authors:
                asking.append((edit, pending))
            elif pending:
                _place_all(edit, pending, [_NO_CANDIDATE] * len(pending))
        if not asking:
            return
        arrivals = [(edit.block, [each.mention for each in pending]) for edit, pending in asking]
        answers = engine.method.assign(arrivals, engine.lookup)
        for (edit, pending), matches in zip(asking, answers, strict=True):
            _place_all(edit, pending, matches)

    return engine.edit_blocks(blocks, change)


def _receive(engine: Engine, edit: Edit, updates: list[Update]) -> list[_Pending]:
    """Withdraw what the updates replace, and return the mentions that need a decision."""
    newest: dict[str, Update] = {}
    for update in updates:
        record = update.record_id
        entry = edit.state.entries.get(record)
        if update.dropped and not (entry and entry.revision == update.revision):
            _announce_dropped(edit, update)
        known = newest.get(record) or entry
        if known is None or update.revision > known.revision:
            newest[record] = update
    pending = []
    for record, update in newest.items():
        mentions = [arriving(update, arrival) for arrival in update.mentions]
        if old := edit.state.entries.get(record):
            pending += _replace(engine, edit, old, update, mentions)
        else:
            edit.put(BlockEntry(record, update.revision))
            edit.meta.changes += len(mentions)
            pending += [
                _Pending(m, a.previous, None)
                for m, a in zip(mentions, update.mentions, strict=True)
            ]
    return pending


def arriving(update: Update, arrival: Arrival) -> Mention:
    a = arrival
    # One copy of each name is a fifth less memory, and quicker to look up.
    printed = intern(a.name), intern(a.given), intern(a.family)
    return Mention(update.record_id, a.position, *printed, a.slot, a.own)


def _announce_dropped(edit: Edit, update: Update) -> None:
    """Also for an update that comes late: no other will say that these positions are gone."""
    for position in update.dropped:
        old = edit.state.find((update.record_id, position))
        name = old.name if old else ""
        gone = Mention(
            update.record_id, position, name, reason="deleted", seq=update.revision << 32
        )
        edit.messages.append(
            assignment_message(gone, "deleted", old.author if old else None, edit.time)
        )


def _replace(
    engine: Engine, edit: Edit, old: BlockEntry, update: Update, mentions: list[Mention]
) -> list[_Pending]:
    """Swap in a new revision. Pins, bars and ids follow the name, wherever it now stands."""
    candidates = [*old.mentions, *old.dormant]
    earlier: dict[int, Mention] = {}
    for alike in _LIKENESSES:
        for mention in mentions:
            if mention.position not in earlier:
                found = next((other for other in candidates if alike(mention, other)), None)
                if found is not None:
                    earlier[mention.position] = found
                    candidates.remove(found)
    live = {m.author for m in old.mentions}
    edit.put(
        BlockEntry(
            old.record, update.revision, (), tuple(m for m in candidates if m.pinned or m.barred)
        )
    )
    if not update.reordered:
        edit.meta.changes += max(len(mentions), len(old.mentions))
    at_position = {m.position: m.author for m in old.mentions}
    pending = []
    for mention, arrival in zip(mentions, update.mentions, strict=True):
        previous = at_position.get(mention.position, arrival.previous)
        was = earlier.get(mention.position)
        if was is None:
            pending.append(_Pending(mention, previous, None))
            continue
        mention = structs.replace(mention, barred=was.barred)
        source = was.author if was.author in live else None
        if was.pinned or (update.reordered and source):
            author = source or _revive(engine, edit, was)
            kept = structs.replace(
                mention, author=author, pinned=was.pinned, score=was.score, reason=was.reason
            )
            edit.place(kept, previous, source)
        else:
            pending.append(_Pending(mention, previous, was if source else None))
    return pending


def _revive(engine: Engine, edit: Edit, dormant: Mention) -> str:
    """The author for a pinned mention that has come back: its old one, if that still lives."""
    homes = engine.store.authors.resolve([dormant.author or ""])
    if (home := homes.get(dormant.author or "")) is None:
        return edit.mint()
    if home.block != edit.block.focus:
        edit.borrow(home.author)
    return home.author


def _place_all(edit: Edit, pending: list[_Pending], matches: Sequence[Match]) -> None:
    """An updated mention keeps its id, unless its author was fairly weighed against another and
    lost. That is not so if most of the author's mentions are being updated with it.
    """
    away = Counter(each.earlier.author or "" for each in pending if each.earlier)
    weighed = {a for a, count in away.items() if len(edit.block.authors.get(a, ())) >= count}
    # Where two mentions want one author and a rule keeps them apart, the surer wins.
    ranked = sorted(zip(pending, matches, strict=True), key=lambda pair: -(pair[1].score or 0))
    for (mention, previous, earlier), (author, score, reason) in ranked:
        source = earlier.author if earlier else None
        if author is not None:
            claims = Claims([structs.replace(mention, author=source) if source else mention])
            if rule := edit.state.claims(author).conflict(claims):
                author, reason = None, f"rule_{rule}"
        beaten = author is not None and source in weighed
        if earlier and source and not beaten and _may_stay(edit, source, mention):
            author, score, reason = source, earlier.score, "kept"
        placed = structs.replace(mention, author=author, score=score, reason=reason)
        edit.place(placed, previous, source)


def _may_stay(edit: Edit, author: str, mention: Mention) -> bool:
    """What a curator pinned beside a mention is no reason for it to leave."""
    beside = edit.state.entries[mention.record].mentions
    if any(m.author == author and not m.pinned and m.slot != mention.slot for m in beside):
        return False
    return all(compatible(mention.parsed, name) for name in edit.state.claims(author).names)
