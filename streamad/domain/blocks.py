"""A block in memory: the mentions under one focus name, grouped by author."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field

from streamad.domain.mentions import Key, Mention
from streamad.domain.summaries import Summary


@dataclass(slots=True)
class Block:
    """The mentions under one focus name: those of each author, and the parked ones.

    ``authors`` never holds an empty group. A method may keep whatever it derives from the block in
    ``cache``, with its size in ``cache_bytes``. ``changed`` then collects the authors that gained
    or lost a mention; the method empties it when it brings its cache up to date.
    """

    focus: str
    authors: dict[str, dict[Key, Mention]] = field(default_factory=dict)
    parked: dict[Key, Mention] = field(default_factory=dict)
    size: int = 0
    changed: set[str] = field(default_factory=set)
    cache: object = None
    cache_bytes: int = 0

    def __iter__(self) -> Iterator[Mention]:
        for members in self.authors.values():
            yield from members.values()
        yield from self.parked.values()

    def add(self, *mentions: Mention) -> None:
        for mention in mentions:
            if (author := mention.author) is None:
                members = self.parked
            else:
                members = self.authors.get(author) or self.authors.setdefault(author, {})
                if self.cache is not None:
                    self.changed.add(author)
            members[mention.record, mention.position] = mention
        self.size += len(mentions)

    def remove(self, mention: Mention) -> None:
        self.size -= 1
        if mention.author is None:
            del self.parked[mention.key]
            if not self.parked:
                self.parked.clear()  # An emptied dictionary keeps its memory until this.
            return
        members = self.authors[mention.author]
        del members[mention.key]
        if self.cache is not None:
            self.changed.add(mention.author)
        if not members:
            del self.authors[mention.author]


@dataclass(slots=True, kw_only=True)
class Outline(Block):
    """A large block with a summary of each author in place of its mentions.

    ``read_mentions`` gives the mentions that some records have here, in one round trip.
    """

    read_mentions: Callable[[Sequence[str]], list[Mention]]
    summaries: dict[str, Summary] = field(default_factory=dict)

    def replace_summary(self, author: str, summary: Summary | None) -> None:
        if summary == self.summaries.get(author):
            return
        if summary is None:
            del self.summaries[author]
        else:
            self.summaries[author] = summary
        if self.cache is not None:
            self.changed.add(author)
