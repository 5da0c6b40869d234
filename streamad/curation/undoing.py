"""Undoing a correction."""

from collections.abc import Callable
from functools import partial

from more_itertools import map_reduce
from msgspec import structs

from streamad.batch.inline import settle_blocks
from streamad.curation.corrections import CAUSE, edit_mentions, give, logged
from streamad.curation.people import change_people
from streamad.domain.constraints import Constraints, broken_rule
from streamad.domain.decisions import Home
from streamad.domain.edits import Edit
from streamad.domain.mentions import Mention
from streamad.domain.people import REASON
from streamad.errors import NotFoundError, UsageError
from streamad.names import compatible
from streamad.stages import Engine
from streamad.stages.editor import BlockEditor
from streamad.stages.linking.authors import load_linked_authors
from streamad.store import Store
from streamad.store.corrections import Correction, MentionBefore
from streamad.store.keys import author_shard, new_author_id, shard_of
from streamad.views.rows import present_mentions

_PAGE = 100


def undo(engine: Engine, number: int | None, who: str, note: str = "") -> Correction:
    """Restore the grouping, pins and bars from before a correction; by default the latest.

    An id that the correction ended comes back.
    """
    store = engine.store
    target = _latest(store) if number is None else _numbered(store, number)
    pairs = present_mentions(store, target.before)
    groups: dict[str | None, list[MentionBefore]] = {}
    for was, now in pairs:
        groups.setdefault(was.mention.author, []).append(now)
    homes, beginnings = _homes(store, target, groups)
    earlier = {now.mention.key: was.mention for was, now in pairs}

    def restore(author: str | None, edit: Edit, mention: Mention) -> None:
        was = earlier[mention.key]
        barred = tuple(homes[a].author if a in homes else a for a in was.barred)
        restored = structs.replace(mention, pinned=was.pinned, barred=barred, held=was.held)
        edit.move(restored, author, was.score, REASON if was.reason == REASON else CAUSE)

    def park_misfit(edit: Edit, mention: Mention) -> None:
        # Without its pin, a mention answers to the rules again, and its author may have grown.
        if mention.author is not None and not mention.pinned:
            members = list(edit.block.authors[mention.author].values())
            rest = Constraints.of(m for m in members if not m.pinned and m.key != mention.key)
            if (rule := rest.conflict(Constraints.of([mention]))) and (
                rule != "name" or broken_rule(members)
            ):
                edit.move(mention, None, None, f"rule_{rule}")

    before = tuple(now for _, now in pairs)
    undoing = Correction("undo", who, "", target.author_id, before, note, undoes=target.number)
    with logged(engine, undoing) as log:
        change_people(engine, {person.id: person for person in target.people})
        # The correction's own author goes last, so that it keeps its pins until the others are out.
        for author in sorted(groups, key=lambda author: author == target.author_id):
            if author is None:
                edit_mentions(engine.editor, groups[author], partial(restore, None))
            else:
                home = homes[author]
                give(
                    engine.editor,
                    home,
                    groups[author],
                    partial(restore, home.author),
                    begin=beginnings.get(author),
                )
        _drop_dormant(engine.editor, target.before)
        edit_mentions(engine.editor, before, park_misfit)
        if target.kind == "merge":
            _restore_bystanders(engine, target)
            _park_newcomers(engine, target, before)
        store.corrections.amend(structs.replace(target, undone_by=log[0].number))
    return log[0]


def _latest(store: Store) -> Correction:
    for last in range(store.corrections.count(), 0, -_PAGE):
        for correction in reversed(store.corrections.between(last - _PAGE + 1, last)):
            if _in_force(correction):
                return correction
    raise NotFoundError("there is no correction to undo")


def _numbered(store: Store, number: int) -> Correction:
    found = store.corrections.between(number, store.corrections.count()) if number > 0 else []
    if not found:
        raise NotFoundError(f"there is no correction {number}")
    target, *later = found
    if not _in_force(target):
        state = "is itself an undo" if target.kind == "undo" else "is already undone"
        raise UsageError(f"correction {number} {state}")
    touched = {(was.block, was.mention.record) for was in target.before}
    people = {person.id for person in target.people}
    for other in reversed(later):
        if _in_force(other) and any(person.id in people for person in other.people):
            raise UsageError(
                f"correction {other.number} changed the same people later; undo it first"
            )
        if _in_force(other) and any((w.block, w.mention.record) in touched for w in other.before):
            raise UsageError(
                f"correction {other.number} changed the same papers later; undo it first"
            )
    return target


def _in_force(correction: Correction) -> bool:
    return correction.kind != "undo" and correction.undone_by is None


def _homes(
    store: Store, target: Correction, groups: dict[str | None, list[MentionBefore]]
) -> tuple[dict[str, Home], dict[str, Callable[[Edit], object]]]:
    """Where each earlier author's mentions return to, and how to begin the ids that have ended."""
    authors = [author for author in groups if author is not None]
    homes = store.authors.resolve([*authors, target.author_id or ""])
    absorber = homes.get(target.author_id or "") if target.kind in ("assign", "merge") else None
    revivals = store.authors.revivals(authors)
    beginnings: dict[str, Callable[[Edit], object]] = {}
    for author in authors:
        home = homes.get(author)
        absorbed = target.kind == "import" or (home == absorber and author != target.author_id)
        if home and (home.author == author or not absorbed):
            continue
        # An entry of an earlier release has no homes. Any block of the id's shard can be one.
        blocks = [was.block for was in target.before if was.mention.author == author]
        fitting = (block for block in blocks if shard_of(block) == author_shard(author))
        if block := target.homes.get(author) or next(fitting, None):
            homes[author] = Home(author, block)
            count = revivals.get(author, 0) + 1
            beginnings[author] = partial(Edit.revive, author=author, revivals=count)
        else:
            homes[author] = Home(new_author_id(groups[author][0].block), groups[author][0].block)
            beginnings[author] = partial(Edit.mint, author=homes[author].author)
    return homes, beginnings


def _restore_bystanders(engine: Engine, merge: Correction) -> None:
    """Lift the bars against the surviving author that the merge handed on from the others."""
    pairs = present_mentions(engine.store, merge.bystanders)
    widened = [now for was, now in pairs if merge.author_id not in was.mention.barred]

    def lift(edit: Edit, mention: Mention) -> None:
        barred = tuple(author for author in mention.barred if author != merge.author_id)
        edit.move(
            structs.replace(mention, barred=barred), mention.author, mention.score, mention.reason
        )

    edit_mentions(engine.editor, widened, lift)


def _park_newcomers(engine: Engine, merge: Correction, restored: tuple[MentionBefore, ...]) -> None:
    """Have the papers that joined the merged author decided again: they may be either person's."""
    known = {was.mention.key for was in restored}
    newcomers = [
        MentionBefore(focus, mention)
        for author in load_linked_authors(engine.store, [merge.author_id or ""]).values()
        for focus, part in author.parts.items()
        for mention in part
        if not (mention.pinned or mention.key in known)
    ]
    edit_mentions(engine.editor, newcomers, lambda edit, m: edit.move(m, None, None, CAUSE))
    settle_blocks(engine, {was.block for was in newcomers})


def _drop_dormant(editor: BlockEditor, before: tuple[MentionBefore, ...]) -> None:
    """A withdrawn mention must not bring the undone correction back with it."""
    by_block = map_reduce(before, lambda was: was.block)

    def change(edits: list[Edit]) -> None:
        for edit in edits:
            for was in by_block[edit.block.focus]:
                entry = edit.state.entries.get(was.mention.record)
                if entry and entry.dormant:
                    kept = [
                        m for m in entry.dormant if not compatible(m.parsed, was.mention.parsed)
                    ]
                    if was.mention.pinned or was.mention.barred:
                        kept += [was.mention] * (len(kept) < len(entry.dormant))
                    edit.put(structs.replace(entry, dormant=tuple(kept)))

    editor.edit(by_block, change)
