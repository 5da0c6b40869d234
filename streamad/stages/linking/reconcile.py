"""Bringing the blocks that share an author id back into agreement."""

from collections.abc import Iterable

from streamad.domain.edits import Edit
from streamad.domain.events import OutboxEntry
from streamad.stages.engine import Engine
from streamad.stages.linking.authors import register, relabel, take_up
from streamad.store.authors import Home


def mend(engine: Engine, touched: Iterable[tuple[str, str]]) -> list[OutboxEntry]:
    """For these (block, author): guests follow forwards, and homes list exactly their guests."""
    store = engine.store
    pairs = set(touched)
    metas = store.blocks.metas(focus for focus, _ in pairs)
    homes = store.authors.resolve(author for _, author in pairs)
    metas.update(store.blocks.metas({home.block for home in homes.values()} - metas.keys()))
    homes |= {home.author: home for home in homes.values()}
    pairs |= {(home.block, home.author) for home in homes.values()}
    linked_blocks = {
        linked_block
        for focus, author in pairs
        for linked_block in metas[focus].linked_blocks.get(author, ())
    }
    metas.update(store.blocks.metas(linked_blocks - metas.keys()))
    borrowers = {focus: meta.borrowed for focus, meta in metas.items() if meta.borrowed}
    outbox_entries = _follow_forwards(engine, borrowers)
    return outbox_entries + _strike_off(engine, pairs, homes)


def _follow_forwards(engine: Engine, borrowers: dict[str, tuple[str, ...]]) -> list[OutboxEntry]:
    store = engine.store
    homes = store.authors.resolve(author for ids in borrowers.values() for author in ids)
    metas = store.blocks.metas(home.block for home in homes.values())
    outbox_entries, _ = register(
        engine,
        [
            (home, focus)
            for focus, ids in borrowers.items()
            for author in ids
            if (home := homes.get(author))
            and focus not in metas[home.block].linked_blocks.get(home.author, ())
        ],
    )

    def change(edits: list[Edit]) -> None:
        for edit in edits:
            for author in set(borrowers[edit.block.focus]) & set(edit.meta.borrowed):
                _follow(edit, author, homes.get(author))

    return outbox_entries + engine.edit_blocks(borrowers, change)


def _follow(edit: Edit, author: str, home: Home | None) -> None:
    members = edit.block.authors.get(author)
    if members and home and home.author == author:
        return
    if members:
        usable = home is not None and (home.block != edit.block.focus or edit.is_live(home.author))
        if home and usable and not _clashes(edit, author, home.author):
            relabel(edit, author, take_up(edit, home), None, "linked")
        else:
            relabel(edit, author, edit.mint(), None, "unlinked")
    edit.close()
    edit.give_back(author)
    edit.to_recheck.add(author)


def _clashes(edit: Edit, author: str, successor: str) -> bool:
    """Whether a rule forbids this block's part of an author to go on under its successor."""
    ours, theirs = edit.state.claims(author), edit.state.claims(successor)
    return theirs.conflict(ours, ignoring_pins=True) is not None


def _strike_off(
    engine: Engine, pairs: set[tuple[str, str]], homes: dict[str, Home]
) -> list[OutboxEntry]:
    """Remove guests that no longer use an id. An id left with no mention anywhere retires."""
    metas = engine.store.blocks.metas(focus for focus, _ in pairs)
    listed = {
        (f, a): linked_blocks for f, a in pairs if (linked_blocks := metas[f].linked_blocks.get(a))
    }
    visitors = engine.store.blocks.metas(
        linked_block for linked_blocks in listed.values() for linked_block in linked_blocks
    )
    stale: dict[str, list[tuple[str, set[str]]]] = {}
    for (focus, author), linked_blocks in listed.items():
        at_home = homes.get(author) == Home(author, focus)
        left = {
            g
            for g in linked_blocks
            if not at_home or g not in visitors or author not in visitors[g].borrowed
        }
        if left:
            stale.setdefault(focus, []).append((author, left))

    def change(edits: list[Edit]) -> None:
        for edit in edits:
            edit.cause = "unlinked"
            for author, left in stale[edit.block.focus]:
                if linked_blocks := edit.meta.linked_blocks.get(author):
                    edit.set_linked_blocks(
                        author,
                        [
                            linked_block
                            for linked_block in linked_blocks
                            if linked_block not in left
                        ],
                    )
                    if homes.get(author) == Home(author, edit.block.focus):
                        edit.review(author)

    return engine.edit_blocks(stale, change)
