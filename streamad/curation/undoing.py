"""Undoing a correction."""

from functools import partial

from more_itertools import map_reduce
from msgspec import structs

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
from streamad.store import Store
from streamad.store.corrections import Correction, MentionBefore
from streamad.store.keys import new_author_id
from streamad.views.rows import present_mentions

_PAGE = 100


def undo(engine: Engine, number: int | None, who: str, note: str = "") -> Correction:
    """Restore the grouping, pins and bars from before a correction; by default the latest.

    An id that the correction retired forwards for good, so its mentions regroup under a new one.
    """
    store = engine.store
    target = _latest(store) if number is None else _numbered(store, number)
    pairs = present_mentions(store, target.before)
    groups: dict[str | None, list[MentionBefore]] = {}
    for was, now in pairs:
        groups.setdefault(was.mention.author, []).append(now)
    homes, renewed = _homes(store, target, groups)
    earlier = {now.mention.key: was.mention for was, now in pairs}

    def restore(author: str | None, edit: Edit, mention: Mention) -> None:
        was = earlier[mention.key]
        barred = tuple(homes[a].author if a in homes else a for a in was.barred)
        restored = structs.replace(mention, pinned=was.pinned, barred=barred)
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
                    new=author in renewed,
                )
        _drop_dormant(engine.editor, target.before)
        edit_mentions(engine.editor, before, park_misfit)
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
) -> tuple[dict[str, Home], set[str]]:
    """Where each earlier author's mentions return to, and which of those homes are new."""
    authors = [author for author in groups if author is not None]
    homes = store.authors.resolve([*authors, target.author_id or ""])
    absorber = homes.get(target.author_id or "") if target.kind in ("assign", "merge") else None
    renewed = set()
    for author in authors:
        home = homes.get(author)
        merged = home and home.author != author and target.kind == "import"
        if home is None or merged or (home == absorber and author != target.author_id):
            block = groups[author][0].block
            homes[author] = Home(new_author_id(block), block)
            renewed.add(author)
    return homes, renewed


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
