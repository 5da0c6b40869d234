"""A change to one block: its new state, and the events that announce it."""

from collections import Counter
from collections.abc import Callable, Sequence

from msgspec import structs

from streamad.domain.block_state import BlockEntry, BlockState
from streamad.domain.constraints import Constraints, broken_rule
from streamad.domain.decisions import Home
from streamad.domain.events import AuthorChange, ReclusterEvent, author_event, timestamp
from streamad.domain.mentions import Key, Mention, status_of
from streamad.domain.messages import Message, assignment_message, event_message
from streamad.domain.seq import next_seq
from streamad.domain.summaries import Summary
from streamad.names import subblock_keys_of


class Edit:
    """A change to one block's state, made in place, that can be committed or rolled back.

    Callers only place and move mentions. ``close`` then creates, splits, forwards and retires
    author ids according to where the mentions went, so every stage treats ids alike.

    For the commit it collects ``messages`` and recluster ``history`` to send, the ids ``created``
    and ``ended``, and a link job: authors ``to_link`` with other blocks, and those whose links are
    ``to_recheck``. ``cause`` is the reason that its author events give. In a large block it also
    gets the ``summaries`` to write, with None for an author that has gone.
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
        self.author_events: Counter[str] = Counter()
        self.created: list[str] = []
        self.ended: dict[str, str | None] = {}
        self.to_link: set[str] = set()
        self.to_recheck: set[str] = set()
        self.cause = "update"
        self.forced = False
        """Whether to commit, and so give the block a new version, even if nothing has changed."""
        self.needs_rebuild = False
        """Whether the block's authors rest on something that this edit has taken away."""
        self.summaries: dict[str, Summary | None] = {}
        self._new_id = new_id
        self._minted: set[str] = set()
        self._reserved: set[str] = set()
        self._touched: dict[str, None] = {}
        # For each author, how many of its mentions went to each other author.
        self._flows: dict[str, Counter[str]] = {}
        self._had_pins: dict[str, set[Key]] = {}

    @property
    def changed(self) -> bool:
        return bool(self.forced or self.entries_before or self.messages or self.to_link) or (
            self.meta != self.meta_before
        )

    @property
    def changed_authors(self) -> set[str]:
        """The authors that have, or had, a mention in an entry that was replaced."""
        entries = [*self.entries_before.values(), *map(self.state.entries.get, self.entries_before)]
        return {m.author for entry in entries if entry for m in entry.mentions if m.author}

    def mint(self, author: str | None = None) -> str:
        """A new author id. It comes to exist only if it has a mention when the edit closes."""
        author = author or self._new_id(self.block.focus)
        self._minted.add(author)
        self._touched[author] = None
        return author

    def revive(self, author: str, revivals: int) -> None:
        """Bring back an ended id of this block's shard, for the ``revivals``-th time."""
        self.meta.revivals = {**self.meta.revivals, self.mint(author): revivals}

    def is_live(self, author: str) -> bool:
        """Whether mentions may be given this id without asking another block."""
        return (
            author in self.block.authors
            or author in self._minted
            or author in self.meta.linked_blocks
        )

    def put(self, entry: BlockEntry) -> None:
        """Replace a record's entry, and announce nothing."""
        old = self.state.entries.get(entry.record)
        self.entries_before.setdefault(entry.record, old)
        for mention in (*old.mentions, *entry.mentions) if old else entry.mentions:
            if mention.author is not None:
                self._touched[mention.author] = None
                if mention.pinned:
                    self._had_pins.setdefault(mention.author, set()).add(mention.key)
        self.state.replace(entry.record, entry)

    def adopt(self, entry: BlockEntry) -> None:
        """Replace a record's entry with one that was announced before. No id begins or ends."""
        self.entries_before.setdefault(entry.record, self.state.entries.get(entry.record))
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
        """Give a stored mention another author, or with None park it."""
        moved = structs.replace(mention, author=author, score=score, reason=reason)
        self.place(moved, mention.author, mention.author)

    def use(self, home: Home) -> str:
        """An id to give to mentions here. If its home is another block, it is noted as borrowed."""
        if home.block != self.block.focus and home.author not in self.meta.borrowed:
            self.meta.borrowed = (*self.meta.borrowed, home.author)
        return home.author

    def reserve(self, author: str, focus: str) -> None:
        """Keep an id alive for another block, which a mention with a corrected name is going to."""
        if focus != self.block.focus and author not in self.meta.borrowed:
            self.set_linked_blocks(author, [*self.meta.linked_blocks.get(author, ()), focus])
            self._reserved.add(author)

    def give_back(self, author: str) -> None:
        """Stop borrowing an id that no mention here uses."""
        self.meta.borrowed = tuple(other for other in self.meta.borrowed if other != author)

    def set_linked_blocks(self, author: str, blocks: Sequence[str]) -> None:
        linked_blocks = {**self.meta.linked_blocks, author: tuple(sorted(set(blocks)))}
        self.meta.linked_blocks = {key: value for key, value in linked_blocks.items() if value}

    def retire_if_empty(self, author: str) -> None:
        """Have ``close`` retire this id, unless it still has mentions, here or elsewhere."""
        self._touched[author] = None

    def forward(self, author: str, successor: str) -> None:
        """Have ``close`` forward this id if it is left empty, even if it already was."""
        self._touched[author] = None
        self._flows[author] = Counter({successor: 1})

    def close(self) -> None:
        """Create, split, forward or retire the authors touched so far, and announce that."""
        self._park_names_left_without_pin()
        heirs: dict[str, list[str]] = {}
        for author in self._touched:
            if author in self.meta.linked_blocks or author in self.meta.borrowed:
                self.to_recheck.add(author)
            flows = self._flows.get(author)
            if author in self._minted:
                if author in self.block.authors or author in self.meta.linked_blocks:
                    self.created.append(author)
                    self._announce("created", author)
            elif author not in self.block.authors and author not in self.meta.borrowed:
                self._end(author, flows.most_common(1)[0][0] if flows else None)
            if flows:
                offshoots = [a for a in flows if a in self._minted and a != self.ended.get(author)]
                if offshoots:
                    self._announce("split", self.ended.get(author) or author, *offshoots)
                # A revived id is not new: whoever was barred from it still is.
                heirs[author] = [a for a in offshoots if a not in self.meta.revivals]
                heirs[author] += [a for a in [self.ended.get(author)] if a]
        if any(heirs.values()):
            self._pass_on_bars(heirs)
        # A recheck now might find a reserved link unused. That block asks for one when it is ready.
        self.to_recheck -= self._reserved
        self._touched.clear()
        self.meta.size, self.meta.parked, _ = self.state.counts()

    def roll_back(self) -> None:
        """Put the state back as it was before this edit."""
        for record, entry in self.entries_before.items():
            self.state.replace(record, entry)

    def _park_names_left_without_pin(self) -> None:
        """Conflicting names may share an author only while a pin vouches for them."""
        for author, were_pinned in list(self._had_pins.items()):
            members = list(self.block.authors.get(author, {}).values())
            if broken_rule(members) != "name":
                continue
            kept = Constraints.of([m for m in members if m.pinned], ())
            for mention in sorted(members, key=lambda m: (m.key not in were_pinned, m.key)):
                own = Constraints.of([mention], ())
                if mention.pinned or kept.accepts_names(own):
                    kept = kept.joined(own)
                else:
                    self.move(mention, None, None, "rule_name")
        self._had_pins.clear()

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
                widened = structs.replace(mention, barred=(*mention.barred, *sorted(added)))
                self.place(widened, mention.author, None)

    def _announce(self, kind: AuthorChange, author: str, *successors: str) -> None:
        self.author_events[kind] += 1
        revivals = self.meta.revivals.get(successors[0] if kind == "split" else author, 0)
        event = author_event(
            kind, author, successors, self.block.focus, self.cause, self.time, revivals
        )
        self.messages.append(event_message(event))
        if revivals and kind in ("merged", "retired"):
            self.meta.revivals = {a: n for a, n in self.meta.revivals.items() if a != author}
