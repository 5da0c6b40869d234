"""Bringing the blocks that share an author id back into agreement.

A home block may have merged or retired an id that others borrow, and a linked block may have lost
its last mention of an id. Neither commit can tell the other block, so a link job does it here.
"""

from collections.abc import Iterable

from streamad.domain.decisions import Home
from streamad.domain.edits import Edit
from streamad.domain.messages import OutboxEntry
from streamad.stages.editor import BlockEditor
from streamad.stages.linking.authors import register_links, relabel
from streamad.store import Store


def reconcile(editor: BlockEditor, touched: Iterable[tuple[str, str]]) -> list[OutboxEntry]:
    """Repair the links of these (block, author) pairs, and of the authors that they forward to."""
    pairs = set(touched)
    homes = editor.store.authors.resolve(author for _, author in pairs)
    homes |= {home.author: home for home in homes.values()}
    pairs |= {(home.block, home.author) for home in homes.values()}
    committed = _follow_forwards(editor, _borrowed_ids(editor.store, pairs))
    return committed + _drop_unused_links(editor, pairs, homes)


def _borrowed_ids(store: Store, pairs: set[tuple[str, str]]) -> dict[str, tuple[str, ...]]:
    """The ids that are borrowed by these blocks, or by the blocks linked to these authors."""
    metas = store.blocks.metas(focus for focus, _ in pairs)
    linked = {f for focus, author in pairs for f in metas[focus].linked_blocks.get(author, ())}
    metas.update(store.blocks.metas(linked - metas.keys()))
    return {focus: meta.borrowed for focus, meta in metas.items() if meta.borrowed}


def _follow_forwards(
    editor: BlockEditor, borrowed: dict[str, tuple[str, ...]]
) -> list[OutboxEntry]:
    """Make each block use the live successor of every id that it borrows, and be listed there."""
    homes = editor.store.authors.resolve(author for ids in borrowed.values() for author in ids)
    metas = editor.store.blocks.metas(home.block for home in homes.values())
    unlisted = [
        (home, focus)
        for focus, ids in borrowed.items()
        for author in ids
        if (home := homes.get(author))
        and focus not in metas[home.block].linked_blocks.get(home.author, ())
    ]
    committed, _ = register_links(editor, unlisted)

    def change(edits: list[Edit]) -> None:
        for edit in edits:
            for author in set(borrowed[edit.block.focus]) & set(edit.meta.borrowed):
                _follow(edit, author, homes.get(author))

    return committed + editor.edit_in_batches(borrowed, change)


def _follow(edit: Edit, author: str, home: Home | None) -> None:
    """Give back a borrowed id, unless it is live and in use. ``home`` is where it leads."""
    if author in edit.block.authors:
        if home and home.author == author:
            return
        if home and _may_take(edit, author, home):
            relabel(edit, author, edit.use(home), None, "linked")
        else:
            relabel(edit, author, edit.mint(), None, "unlinked")
    # Closed while the id still counts as borrowed, so that this block does not announce its end.
    edit.close()
    edit.give_back(author)
    edit.to_recheck.add(author)


def _may_take(edit: Edit, author: str, successor: Home) -> bool:
    """Whether this block's part of an author may go on under the author's successor."""
    if successor.block == edit.block.focus and not edit.is_live(successor.author):
        return False
    members = list(edit.block.authors[author].values())
    ours, theirs = edit.state.constraints_between(successor.author, members)
    # Pins to the old id are pins to its successor.
    return ours.conflict(theirs._replace(fixed_author=None)) is None


def _drop_unused_links(
    editor: BlockEditor, pairs: set[tuple[str, str]], homes: dict[str, Home]
) -> list[OutboxEntry]:
    """Unlist the blocks that no longer use an id. An id with no mention left anywhere retires."""
    metas = editor.store.blocks.metas(focus for focus, _ in pairs)
    listed = {(f, a): linked for f, a in pairs if (linked := metas[f].linked_blocks.get(a))}
    linked_metas = editor.store.blocks.metas(f for linked in listed.values() for f in linked)
    unused: dict[str, list[tuple[str, set[str]]]] = {}
    for (focus, author), linked in listed.items():
        is_home = homes.get(author) == Home(author, focus)
        using = {f for f in linked if f in linked_metas and author in linked_metas[f].borrowed}
        if gone := set(linked) - using if is_home else set(linked):
            unused.setdefault(focus, []).append((author, gone))

    def change(edits: list[Edit]) -> None:
        for edit in edits:
            edit.cause = "unlinked"
            for author, gone in unused[edit.block.focus]:
                if linked := edit.meta.linked_blocks.get(author):
                    edit.set_linked_blocks(author, [f for f in linked if f not in gone])
                    if homes.get(author) == Home(author, edit.block.focus):
                        edit.retire_if_empty(author)

    return editor.edit_in_batches(unused, change)
