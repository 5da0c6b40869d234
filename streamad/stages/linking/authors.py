"""Authors whose mentions lie in several blocks.

An id has one home block. Any other block that uses it is a linked block: the home lists it, and it
lists the id as borrowed. No commit spans two blocks, so the home's list is written first. Each such
commit leaves a link job, which repairs whatever a crash or a race has left in between.
"""

from collections.abc import Iterable
from dataclasses import dataclass

from streamad.domain.decisions import Home
from streamad.domain.edits import Edit
from streamad.domain.mentions import Mention
from streamad.domain.messages import OutboxEntry
from streamad.stages.editor import BlockEditor
from streamad.store import Store


@dataclass(frozen=True, slots=True)
class LinkedAuthor:
    """A live author, with its mentions in each of its blocks."""

    home: Home
    parts: dict[str, list[Mention]]

    @property
    def mentions(self) -> list[Mention]:
        return [mention for part in self.parts.values() for mention in part]


def load_linked_authors(store: Store, authors: Iterable[str]) -> dict[str, LinkedAuthor]:
    """Each id's author, after forwarding. Ids that are unknown or retired are left out."""
    homes = store.authors.resolve(authors)
    metas = store.blocks.metas(home.block for home in homes.values())
    blocks = {
        home: (home.block, *metas[home.block].linked_blocks.get(home.author, ()))
        for home in homes.values()
    }
    wanted: dict[str, list[str]] = {}
    for home, names in blocks.items():
        for focus in names:
            wanted.setdefault(focus, []).append(home.author)
    parts = {
        (author, focus): list(members.values())
        for states in store.blocks.batches(wanted)
        for focus, state in states.items()
        for author in wanted[focus]
        if (members := state.block.authors.get(author))
    }
    found = {
        home: LinkedAuthor(home, {f: part for f in names if (part := parts.get((home.author, f)))})
        for home, names in blocks.items()
    }
    return {author: found[home] for author, home in homes.items()}


def register_links(
    editor: BlockEditor, links: Iterable[tuple[Home, str]]
) -> tuple[list[OutboxEntry], set[str]]:
    """List each block at the home of an author that it is about to use.

    Also returns the ids that have been merged or retired meanwhile, and so must not be used.
    """
    by_home: dict[str, list[tuple[str, str]]] = {}
    for home, focus in links:
        if focus != home.block:
            by_home.setdefault(home.block, []).append((home.author, focus))
    gone = set()

    def change(edits: list[Edit]) -> None:
        for edit in edits:
            for author, focus in by_home[edit.block.focus]:
                if edit.is_live(author):
                    edit.set_linked_blocks(
                        author, [*edit.meta.linked_blocks.get(author, ()), focus]
                    )
                    edit.to_recheck.add(author)
                else:
                    gone.add(author)

    return editor.edit_in_batches(by_home, change), gone


def relabel(edit: Edit, author: str, successor: str, score: float | None, reason: str) -> None:
    """Give all of an author's mentions in this block another id. Pins go along."""
    edit.cause = reason
    edit.meta.epoch += 1
    for mention in list(edit.block.authors.get(author, {}).values()):
        edit.move(mention, successor, mention.score if score is None else score, reason)
