"""A block in memory: the mentions under one focus name, grouped by author."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

from streamad.domain.mentions import Key, Mention

_NONE: dict[Key, Mention] = {}


@dataclass(slots=True)
class Block:
    """``authors`` never holds an empty group.

    A method may keep whatever it derives from the block, such as profiles or an index, in ``memo``,
    with its size in ``memo_bytes``. ``changed`` then collects the authors that gained or lost a
    mention; the method empties it when it brings the memo up to date.
    """

    focus: str
    authors: dict[str, dict[Key, Mention]] = field(default_factory=dict)
    parked: dict[Key, Mention] = field(default_factory=dict)
    size: int = 0
    changed: set[str] = field(default_factory=set)
    memo: object = None
    memo_bytes: int = 0

    def __iter__(self) -> Iterator[Mention]:
        for members in self.authors.values():
            yield from members.values()
        yield from self.parked.values()

    def add(self, mention: Mention) -> None:
        self.size += 1
        if mention.author is None:
            self.parked[mention.key] = mention
        else:
            self.authors.setdefault(mention.author, {})[mention.key] = mention
            if self.memo is not None:
                self.changed.add(mention.author)

    def extend(self, mentions: Iterable[Mention]) -> None:
        """As ``add`` for each, at half the cost."""
        authors, count = self.authors, 0
        for mention in mentions:
            count += 1
            if (author := mention.author) is None:
                members = self.parked
            elif (members := authors.get(author, _NONE)) is _NONE:
                members = authors[author] = {}
            members[mention.record, mention.position] = mention
        self.size += count
        if self.memo is not None:
            self.changed.update(authors)

    def remove(self, mention: Mention) -> None:
        self.size -= 1
        if mention.author is None:
            del self.parked[mention.key]
            if not self.parked:
                self.parked.clear()  # An emptied dictionary keeps its memory until this.
            return
        members = self.authors[mention.author]
        del members[mention.key]
        if self.memo is not None:
            self.changed.add(mention.author)
        if not members:
            del self.authors[mention.author]
