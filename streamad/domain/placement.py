"""Applying updates to a block: ``receive`` takes them in, and ``place_all`` acts on the matches.

Between the two, the caller asks a method to match the pending mentions.
"""

from collections import Counter
from collections.abc import Callable, Sequence
from sys import intern
from typing import NamedTuple, TypeAlias

from msgspec import structs

from streamad.domain.aliases import with_former_name
from streamad.domain.block_state import BlockEntry
from streamad.domain.constraints import Constraints
from streamad.domain.decisions import Home, Match
from streamad.domain.edits import Edit
from streamad.domain.events import Arrival, Renamed, Update
from streamad.domain.mentions import Mention
from streamad.domain.messages import assignment_message
from streamad.domain.packed_evidence import FORMER_NAME, holds_identifier, kind_of, own_identifiers
from streamad.domain.revisions import match_mentions
from streamad.domain.seq import first_seq

Resolve: TypeAlias = Callable[[Sequence[str]], dict[str, Home]]
"""Gives the live author behind each of these ids, if it has one."""


class Pending(NamedTuple):
    """A mention that needs a decision."""

    mention: Mention
    previous: str | None
    """The author that its position had, for the event."""
    earlier: Mention | None
    """The same mention before its record was updated, if it had an author."""


def mentions_of(update: Update) -> list[Mention]:
    """An update's mentions, as yet without authors."""
    # One copy of each name is a fifth less memory, and quicker to look up.
    return [
        Mention(
            update.record_id,
            a.position,
            intern(a.name),
            intern(a.given),
            intern(a.family),
            a.slot,
            a.own,
        )
        for a in update.mentions
    ]


def arrival_of(mention: Mention, previous: str | None, former: Mention | None = None) -> Arrival:
    """A mention as it travels on the mentions topic. ``former`` is itself under its old name."""
    m, renamed = mention, None
    if former and former.author:
        renamed = Renamed(former.author, former.pinned, former.barred, former.held)
    return Arrival(m.position, m.name, m.given, m.family, m.slot, m.own, previous, renamed)


def receive(edit: Edit, updates: Sequence[Update], resolve: Resolve) -> list[Pending]:
    """Withdraw what the updates replace, and return the mentions that need a decision.

    Of each record only the newest revision counts, so updates may come late, twice or out of order.
    """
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
        old = edit.state.entries.get(record)
        if old or update.revision > 1:
            pending += _replace(edit, old or BlockEntry(record, 0), update, resolve)
        else:
            edit.put(BlockEntry(record, update.revision))
            edit.meta.changes += len(update.mentions)
            for mention, arrival in zip(mentions_of(update), update.mentions, strict=True):
                pending.append(Pending(mention, arrival.previous, None))
    return pending


def _announce_dropped(edit: Edit, update: Update) -> None:
    """Say that positions are gone. A late update must say so too, because no other will."""
    for position in update.dropped:
        old = edit.state.find((update.record_id, position))
        name, author = (old.name, old.author) if old else ("", None)
        seq = first_seq(update.revision)
        gone = Mention(update.record_id, position, name, reason="deleted", seq=seq)
        edit.messages.append(assignment_message(gone, "deleted", author, edit.time))


def _replace(edit: Edit, old: BlockEntry, update: Update, resolve: Resolve) -> list[Pending]:
    """Swap in a new revision. Pins, bars and ids follow the name, wherever it now stands."""
    mentions = mentions_of(update)
    before = [*(m for m in old.mentions if m.position not in update.renamed), *old.dormant]
    renamed = {arrival.position for arrival in update.mentions if arrival.renamed}
    earlier = match_mentions(before, [m for m in mentions if m.position not in renamed])
    for mention in old.mentions:
        if mention.author and (focus := update.renamed.get(mention.position)):
            edit.reserve(mention.author, focus)
    withdrawn = [m for m in before if (m.pinned or m.barred) and m not in earlier.values()]
    now_own = {earlier[m.position].key: m.own for m in mentions if m.position in earlier}
    for mention in old.mentions:
        _reconsider_joins(edit, mention, now_own.get(mention.key, b""))
    edit.put(BlockEntry(old.record, update.revision, (), tuple(withdrawn)))
    if not update.reordered:
        edit.meta.changes += max(len(mentions), len(old.mentions))
    author_at = {m.position: m.author for m in old.mentions}
    pending = []
    for mention, arrival in zip(mentions, update.mentions, strict=True):
        previous = author_at.get(mention.position, arrival.previous)
        was = earlier.get(mention.position)
        if was is None:
            if not (
                arrival.renamed
                and _place_renamed(edit, mention, arrival.renamed, previous, resolve)
            ):
                pending.append(Pending(mention, previous, None))
            continue
        mention = structs.replace(with_former_name(mention, was), barred=was.barred, held=was.held)
        # A dormant mention's author may have been merged or retired since it was withdrawn.
        source = was.author if was.author in author_at.values() else None
        if was.pinned or (update.reordered and source):
            author = source or _revived_author(edit, was, resolve)
            kept = structs.replace(
                mention, author=author, pinned=was.pinned, score=was.score, reason=was.reason
            )
            edit.place(kept, previous, source)
        else:
            pending.append(Pending(mention, previous, was if source else None))
    return pending


def _reconsider_joins(edit: Edit, was: Mention, own: bytes) -> None:
    """Have an author looked at again, if it may rest on an identifier that a mention has lost.

    ``own`` is the mention's evidence now, which is empty if it has left the block.
    """
    lost = {each for each in own_identifiers(was.own) if kind_of(each) != FORMER_NAME}
    lost.difference_update(own_identifiers(own))
    if not lost or was.author is None:
        return
    if was.author in edit.meta.linked_blocks or was.author in edit.meta.borrowed:
        # The other holders may be in other blocks. These two together have the link scored again.
        edit.to_link.add(was.author)
        edit.to_recheck.add(was.author)
    others = (m for m in edit.block.authors[was.author].values() if m.record != was.record)
    if not edit.needs_rebuild:
        edit.needs_rebuild = any(holds_identifier(m.own, each) for m in others for each in lost)


def _place_renamed(
    edit: Edit, mention: Mention, was: Renamed, previous: str | None, resolve: Resolve
) -> bool:
    """Keep a mention whose name was corrected with its author. False if a rule forbids that."""
    home = resolve([was.author_id]).get(was.author_id)
    mention = structs.replace(mention, barred=was.barred)
    if not was.pinned and (home is None or edit.state.conflict(home.author, [mention])):
        edit.to_recheck.add(was.author_id)  # Its old block has reserved the id in vain.
        return False
    author = edit.use(home) if home else edit.mint()
    kept = structs.replace(
        mention, author=author, pinned=was.pinned, held=was.held, reason="renamed"
    )
    edit.place(kept, previous, None)
    return True


def _revived_author(edit: Edit, dormant: Mention, resolve: Resolve) -> str:
    """The author for a pinned mention that has come back: its old one, if that still lives."""
    home = resolve([dormant.author or ""]).get(dormant.author or "")
    return edit.use(home) if home else edit.mint()


def place_all(edit: Edit, pending: Sequence[Pending], matches: Sequence[Match]) -> None:
    """Give each mention the author that it matched, or park it, as the constraints allow.

    An updated mention keeps its id unless another author beat its own. That counts only if its own
    was fairly represented, which it is not while most of its mentions are being updated too.
    """
    away = Counter(each.earlier.author or "" for each in pending if each.earlier)
    represented = {a for a, count in away.items() if len(edit.block.authors.get(a, ())) >= count}
    # Where two mentions want one author and a rule keeps them apart, the surer wins.
    ranked = sorted(zip(pending, matches, strict=True), key=lambda pair: -(pair[1].score or 0))
    for (mention, previous, earlier), (author, score, reason) in ranked:
        source = earlier.author if earlier else None
        if author is not None:
            # With its old author, so that a bar against that author holds against it too.
            joining = structs.replace(mention, author=source) if source else mention
            if rule := edit.state.conflict(author, [joining]):
                author, reason = None, f"rule_{rule}"
        beaten = author is not None and source in represented
        if earlier and source and not beaten and _may_stay(edit, source, mention):
            author, score, reason = source, earlier.score, "kept"
        placed = structs.replace(mention, author=author, score=score, reason=reason)
        edit.place(placed, previous, source)


def _may_stay(edit: Edit, author: str, mention: Mention) -> bool:
    """Whether an updated mention can remain with its author.

    Pinned mentions of that author cannot push it out: the curator put them beside it.
    """
    beside = edit.state.entries[mention.record].mentions
    if any(m.author == author and not m.pinned and m.slot != mention.slot for m in beside):
        return False
    theirs, own = edit.state.constraints(author), Constraints.of([mention])
    return Constraints(theirs.names).accepts_names(own) or theirs.accepts_names(own)
