"""Putting published mentions back in their blocks, and bringing the author ids into line.

A loss can cut a commit's events in half, as when a merge was announced and its moves were not. What
is then missing is made up here, and announced. Nothing is scored, and no block is rebuilt.
"""

from collections.abc import Iterable
from dataclasses import replace

from more_itertools import chunked

from streamad.domain.block_state import BlockEntry
from streamad.domain.constraints import Constraints, broken_rule
from streamad.domain.decisions import Home
from streamad.domain.edits import Edit
from streamad.stages.editor import BlockEditor, Change
from streamad.stages.linking.authors import relabel
from streamad.store.authors import is_ended
from streamad.store.keys import author_shard, shard_of

CAUSE = "repaired"

_BLOCKS_AT_ONCE = 2000


def adopt(editor: BlockEditor, entries: Iterable[tuple[str, BlockEntry]]) -> None:
    """Put entries in their blocks. An id whose creation was never announced is created."""
    by_block: dict[str, list[BlockEntry]] = {}
    for focus, entry in entries:
        by_block.setdefault(focus, []).append(entry)

    def change(edits: list[Edit]) -> None:
        used = {m.author for e in edits for x in by_block[e.block.focus] for m in x.mentions}
        known = set(editor.store.authors.listings(filter(None, used)))
        for edit in edits:
            focus, edit.cause = edit.block.focus, CAUSE
            for entry in by_block[focus]:
                if entry != edit.state.entries.get(entry.record):
                    edit.adopt(entry)
            for author in (edit.block.authors.keys() & used) - known:
                if author and author_shard(author) == shard_of(focus):
                    known.add(edit.mint(author))
            if edit.entries_before:
                _count_as_rebuilt(edit)

    _edit_all(editor, by_block, change)


def mend_authors(editor: BlockEditor, blocks: set[str], authors: set[str]) -> None:
    """Make these blocks use only live ids, within the rules; then retire those left empty.

    ``authors`` are the ids that the lost work may have touched.
    """
    store = editor.store
    blocks = blocks | {home.block for home in store.authors.resolve(authors).values()}
    for meta in store.blocks.metas(blocks).values():
        # A block that borrows an id must learn that it has ended.
        blocks.update(f for a, linked in meta.linked_blocks.items() if a in authors for f in linked)
    borrowers: dict[str, set[str]] = {}
    authors = set(authors)

    def use_live_ids(edits: list[Edit]) -> None:
        homes = store.authors.resolve(author for edit in edits for author in edit.block.authors)
        homes |= {home.author: home for home in homes.values()}
        for edit in edits:
            authors.update(edit.meta.borrowed)
            _use_live_ids(edit, homes)
            for author in edit.meta.borrowed:
                borrowers.setdefault(author, set()).add(edit.block.focus)

    _edit_all(editor, store.blocks.versions(blocks), use_live_ids)

    at_home: dict[str, list[str]] = {focus: [] for focus in store.blocks.versions(blocks)}
    for author, listing in store.authors.listings(authors | borrowers.keys()).items():
        if not is_ended(listing):
            at_home.setdefault(listing, []).append(author)

    def link_and_retire(edits: list[Edit]) -> None:
        listings = store.authors.listings(a for edit in edits for a in edit.meta.linked_blocks)
        revivals = store.authors.revivals(a for edit in edits for a in at_home[edit.block.focus])
        for edit in edits:
            focus, edit.cause = edit.block.focus, CAUSE
            revived = {author: revivals[author] for author in at_home[focus] if author in revivals}
            edit.meta.revivals = edit.meta.revivals | revived
            for author in [a for a in edit.meta.linked_blocks if listings.get(a) != focus]:
                edit.set_linked_blocks(author, ())
            for author in at_home[focus]:
                listed = set(edit.meta.linked_blocks.get(author, ()))
                if (linked := (listed - blocks) | borrowers.get(author, set())) != listed:
                    edit.set_linked_blocks(author, list(linked))
                if not linked and author not in edit.block.authors:
                    edit.retire_if_empty(author)

    _edit_all(editor, at_home, link_and_retire)


def _edit_all(editor: BlockEditor, blocks: Iterable[str], change: Change) -> None:
    # Summaries are made from the records' evidence, which may not be back yet.
    editor = replace(editor, summarising=False)
    for some in chunked(sorted(blocks, key=shard_of), _BLOCKS_AT_ONCE):
        editor.edit(some, change)


def _count_as_rebuilt(edit: Edit) -> None:
    """The published ids already reflect the rebuilds that a stale trigger would ask for again."""
    meta = edit.meta
    meta.epoch += 1
    meta.changes = len(edit.block.parked)
    meta.rebuilt_size = edit.block.size - len(edit.block.parked)
    if meta.trigger != "manual":
        meta.trigger = None


def _use_live_ids(edit: Edit, homes: dict[str, Home]) -> None:
    focus = edit.block.focus
    ended = [a for a in edit.block.authors if a not in homes or homes[a].author != a]
    # While an id counts as borrowed, this block does not announce its end.
    foreign = {
        home.author for a in edit.block.authors if (home := homes.get(a)) and home.block != focus
    }
    before, edit.meta.borrowed = edit.meta.borrowed, (*foreign, *ended)
    for author in ended:
        relabel(edit, author, homes[author].author if author in homes else edit.mint(), None, CAUSE)
    for author in list(edit.block.authors):
        _park_misfits(edit, author)
    edit.close()
    used = foreign & edit.block.authors.keys()
    edit.meta.borrowed = before if used == set(before) else tuple(sorted(used))


def _park_misfits(edit: Edit, author: str) -> None:
    members = list(edit.block.authors[author].values())
    if not (broken_rule(members) or any(author in m.barred for m in members)):
        return
    kept = Constraints.of(m for m in members if m.pinned)
    for mention in sorted((m for m in members if not m.pinned), key=lambda m: -m.seq):
        own = Constraints.of([mention])
        if rule := "barred" if author in mention.barred else kept.conflict(own):
            edit.cause = CAUSE
            edit.move(mention, None, None, f"rule_{rule}")
        else:
            kept = kept.joined(own)
