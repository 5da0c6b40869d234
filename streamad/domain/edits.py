"""A change to one block: its new state, and the events that announce it."""

from collections import Counter
from collections.abc import Callable, Sequence
from typing import Literal

from msgspec import structs

from streamad.domain.block_state import BlockEntry, BlockState
from streamad.domain.events import (
    AuthorEvent,
    Message,
    ReclusterEvent,
    assignment_message,
    event_message,
    next_seq,
    timestamp,
)
from streamad.domain.mentions import Mention, status_of
from streamad.names import subblock_keys_of


class Edit:
    """Changes a ledger in place, and remembers enough to commit or roll back.

    Authors' lives follow from where mentions went: ``close`` creates, splits, forwards and retires
    ids accordingly, so every stage treats them alike.
    """

    def __init__(self, state: BlockState, now: float, new_id: Callable[[str], str]) -> None:
        self.state = state
        self.block = state.block
        self.now = now
        self.time = timestamp(now)
        self.version = max(state.version + 1, int(now * 1e6))
        self.meta_before = state.meta
        self.meta = structs.replace(state.meta)
        self.entries_before: dict[str, BlockEntry | None] = {}
        self.messages: list[Message] = []
        self.history: list[ReclusterEvent] = []
        self.lives: Counter[str] = Counter()
        self.created: list[str] = []
        self.ended: dict[str, str | None] = {}
        self.to_link: set[str] = set()
        self.to_recheck: set[str] = set()
        self.cause = "update"
        self._new_id = new_id
        self._minted: set[str] = set()
        self._touched: dict[str, None] = {}
        self._flows: dict[str, Counter[str]] = {}

    @property
    def changed(self) -> bool:
        return bool(self.entries_before or self.messages or self.to_link) or (
            self.meta != self.meta_before
        )

    def mint(self, author: str | None = None) -> str:
        """A new author id. It comes to exist only if it has a mention when the edit closes."""
        author = author or self._new_id(self.block.focus)
        self._minted.add(author)
        self._touched[author] = None
        return author

    def is_live(self, author: str) -> bool:
        """Whether mentions may be given this id without asking another block."""
        return (
            author in self.block.authors
            or author in self._minted
            or author in self.meta.linked_blocks
        )

    def put(self, entry: BlockEntry) -> None:
        """Replace a record's entry, without a word to anyone."""
        old = self.state.entries.get(entry.record)
        self.entries_before.setdefault(entry.record, old)
        for mention in (*old.mentions, *entry.mentions) if old else entry.mentions:
            if mention.author is not None:
                self._touched[mention.author] = None
        self.state.replace(entry.record, entry)

    def place(self, mention: Mention, previous: str | None, source: str | None) -> None:
        """Store and announce a mention, in place of any that its entry has at that position.

        ``previous`` is the author that the position had, and ``source`` the one that the name had.
        They differ only when an update moves names about.
        """
        entry = self.state.entries[mention.record]
        mention = structs.replace(
            mention,
            seq=next_seq(mention.seq, entry.revision, self.now),
            score=None if mention.score is None else round(float(mention.score), 3),
            subblock_keys=mention.subblock_keys
            or (subblock_keys_of(mention.parsed) if mention.author else ""),
        )
        others = [other for other in entry.mentions if other.position != mention.position]
        self.put(BlockEntry(entry.record, entry.revision, (*others, mention), entry.dormant))
        self.messages.append(assignment_message(mention, status_of(mention), previous, self.time))
        if source is not None and mention.author is not None and mention.author != source:
            self._flows.setdefault(source, Counter())[mention.author] += 1

    def move(self, mention: Mention, author: str | None, score: float | None, reason: str) -> None:
        moved = structs.replace(mention, author=author, score=score, reason=reason)
        self.place(moved, mention.author, mention.author)

    def borrow(self, author: str) -> None:
        """Note that an id used here has its home in another block."""
        if author not in self.meta.borrowed:
            self.meta.borrowed = (*self.meta.borrowed, author)

    def give_back(self, author: str) -> None:
        """Stop borrowing an id that no mention here uses."""
        self.meta.borrowed = tuple(other for other in self.meta.borrowed if other != author)

    def set_linked_blocks(self, author: str, blocks: Sequence[str]) -> None:
        linked_blocks = {**self.meta.linked_blocks, author: tuple(sorted(set(blocks)))}
        self.meta.linked_blocks = {key: value for key, value in linked_blocks.items() if value}

    def review(self, author: str) -> None:
        """Have ``close`` retire this id, unless it still has mentions or guests."""
        self._touched[author] = None

    def forward(self, author: str, successor: str) -> None:
        """Have ``close`` forward this id if it is left empty, even if it already was."""
        self._touched[author] = None
        self._flows[author] = Counter({successor: 1})

    def close(self) -> None:
        """Settle the lives of the authors touched so far."""
        heirs: dict[str, list[str]] = {}
        for author in self._touched:
            if author in self.meta.linked_blocks or author in self.meta.borrowed:
                self.to_recheck.add(author)
            flows = self._flows.get(author)
            if author in self._minted:
                if author in self.block.authors:
                    self.created.append(author)
                    self._announce("created", author)
            elif author not in self.block.authors and author not in self.meta.borrowed:
                self._end(author, flows.most_common(1)[0][0] if flows else None)
            if flows:
                offshoots = [a for a in flows if a in self._minted and a != self.ended.get(author)]
                if offshoots:
                    self._announce("split", self.ended.get(author) or author, *offshoots)
                heirs[author] = offshoots + [a for a in [self.ended.get(author)] if a]
        if any(heirs.values()):
            self._pass_on_bars(heirs)
        self._touched.clear()
        self.meta.size, self.meta.parked = self.block.size, len(self.block.parked)

    def roll_back(self) -> None:
        for record, entry in self.entries_before.items():
            self.state.replace(record, entry)

    def _end(self, author: str, successor: str | None) -> None:
        linked_blocks = self.meta.linked_blocks.get(author, ())
        if successor is None:
            if not linked_blocks:
                self.ended[author] = None
                self._announce("retired", author)
            return
        self.ended[author] = successor
        self._announce("merged", author, successor)
        if linked_blocks:
            self.to_recheck.add(successor)
            self.set_linked_blocks(author, ())
            self.set_linked_blocks(
                successor, [*linked_blocks, *self.meta.linked_blocks.get(successor, ())]
            )

    def _pass_on_bars(self, heirs: dict[str, list[str]]) -> None:
        """A bar against an author also holds against the ids that its mentions go on under."""
        for mention in [mention for mention in self.block if mention.barred]:
            added = {heir for author in mention.barred for heir in heirs.get(author, ())}
            if added := added - {mention.author, *mention.barred}:
                entry = self.state.entries[mention.record]
                widened = structs.replace(mention, barred=(*mention.barred, *sorted(added)))
                mentions = tuple(widened if m.key == mention.key else m for m in entry.mentions)
                self.put(structs.replace(entry, mentions=mentions))

    def _announce(
        self, kind: Literal["created", "merged", "split", "retired"], author: str, *successors: str
    ) -> None:
        self.lives[kind] += 1
        event_id = ":".join((author, kind, *successors[:1]))
        event = AuthorEvent(
            event_id, kind, author, successors, self.block.focus, self.cause, self.time
        )
        self.messages.append(event_message(event))
