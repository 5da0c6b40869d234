"""Authors whose mentions lie in several blocks.

An id has one home block, which lists the other blocks that use it as guests. No commit spans two
blocks, so a guest first registers at home, and then borrows the id. Whatever a crash or a race
leaves in between is put right by the link job that each such commit leaves behind.
"""

from collections.abc import Iterable
from dataclasses import dataclass

from streamad.domain.edits import Edit
from streamad.domain.events import OutboxEntry
from streamad.domain.mentions import Mention
from streamad.stages.engine import Engine
from streamad.store import Store
from streamad.store.authors import Home


@dataclass(frozen=True, slots=True)
class LinkedAuthor:
    """A live author, with its mentions by block."""

    home: Home
    parts: dict[str, list[Mention]]

    @property
    def mentions(self) -> list[Mention]:
        return [mention for part in self.parts.values() for mention in part]


def load_linked_authors(store: Store, authors: Iterable[str]) -> dict[str, LinkedAuthor]:
    """Each id's author after forwarding. Ids that are unknown or retired are left out."""
    homes = store.authors.resolve(authors)
    metas = store.blocks.metas(home.block for home in homes.values())
    blocks = {
        home: (home.block, *metas[home.block].linked_blocks.get(home.author, ()))
        for home in homes.values()
    }
    states = store.blocks.load(focus for names in blocks.values() for focus in names)
    linked_authors = {
        home: LinkedAuthor(
            home,
            {
                focus: list(members.values())
                for focus in names
                if (members := states[focus].block.authors.get(home.author))
            },
        )
        for home, names in blocks.items()
    }
    return {author: linked_authors[home] for author, home in homes.items()}


def register(
    engine: Engine, visits: Iterable[tuple[Home, str]]
) -> tuple[list[OutboxEntry], set[str]]:
    """List guest blocks at their authors' homes. Also returns the ids that are gone."""
    by_home: dict[str, list[tuple[str, str]]] = {}
    for home, linked_block in visits:
        if linked_block != home.block:
            by_home.setdefault(home.block, []).append((home.author, linked_block))
    gone = set()

    def change(edits: list[Edit]) -> None:
        for edit in edits:
            for author, linked_block in by_home[edit.block.focus]:
                if edit.is_live(author):
                    edit.set_linked_blocks(
                        author, [*edit.meta.linked_blocks.get(author, ()), linked_block]
                    )
                    edit.to_recheck.add(author)
                else:
                    gone.add(author)

    return engine.edit_blocks(by_home, change), gone


def take_up(edit: Edit, home: Home) -> str:
    """Ready a block to give mentions this author's id."""
    if home.block != edit.block.focus:
        edit.borrow(home.author)
    return home.author


def relabel(edit: Edit, author: str, successor: str, score: float | None, reason: str) -> None:
    """Give all of an author's mentions in this block another id. Pins go along."""
    edit.cause = reason
    edit.meta.epoch += 1
    for mention in list(edit.block.authors.get(author, {}).values()):
        edit.move(mention, successor, mention.score if score is None else score, reason)
