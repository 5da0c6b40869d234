"""A block with its bookkeeping, as it is stored. Field order is part of the store's format."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from msgspec import Struct

from streamad.domain.aliases import aliases_between
from streamad.domain.blocks import Block, Outline
from streamad.domain.constraints import Constraints, Rule
from streamad.domain.events import Reason
from streamad.domain.mentions import Key, Mention

_WORTH_CACHING = 32


class BlockEntry(Struct, frozen=True, array_like=True, gc=False):
    """One record's part of a block. An empty one remains, to refuse late, older revisions.

    ``dormant`` keeps withdrawn mentions that a curator had corrected, in case they come back.
    """

    record: str
    revision: int
    mentions: tuple[Mention, ...] = ()
    dormant: tuple[Mention, ...] = ()


class Meta(Struct, array_like=True, gc=False):
    """A block's counters: what its triggers and links depend on.

    ``changes`` counts the mentions that came or went since the last rebuild, which saw
    ``rebuilt_size``. ``trigger`` is the reason of a rebuild that is due; it fired at ``fired_at``,
    and the block last changed at ``changed_at``.

    ``epoch`` counts the commits that regrouped mentions; a rebuild planned in an earlier epoch is
    void. ``linked_blocks`` gives, for authors at home here, the other blocks that use their ids.
    ``borrowed`` lists the ids used here whose home is another block. ``revivals`` says, for
    the live ids at home here that an undo has brought back, how often. ``summarised`` says that the
    store has a current summary of each of the block's authors.
    """

    size: int = 0
    parked: int = 0
    rebuilt_size: int = 0
    changes: int = 0
    parked_since: float = 0.0
    trigger: Reason | None = None
    epoch: int = 0
    linked_blocks: dict[str, tuple[str, ...]] = {}
    borrowed: tuple[str, ...] = ()
    fired_at: float = 0.0
    changed_at: float = 0.0
    revivals: dict[str, int] = {}
    summarised: bool = False


@dataclass(slots=True)
class BlockState:
    """A block with its stored entries and counters.

    ``version`` is that of the commit which this state reflects; 0 for a block never stored.

    A state with an ``outline`` is an *excerpt*. Its block holds only the mentions that one edit
    adds, the outline stands for the others, and it is of no use after that edit.
    """

    block: Block
    version: int = 0
    meta: Meta = field(default_factory=Meta)
    entries: dict[str, BlockEntry] = field(default_factory=dict)
    outline: Outline | None = None
    _constraints: dict[str | None, Constraints] = field(default_factory=dict)

    def counts(self) -> tuple[int, int, int]:
        """The numbers of mentions, of parked mentions and of authors in the whole block."""
        size, parked = self.block.size, len(self.block.parked)
        if self.outline:
            return self.meta.size + size, self.meta.parked + parked, len(self.outline.summaries)
        return size, parked, len(self.block.authors)

    def find(self, key: Key) -> Mention | None:
        entry = self.entries.get(key[0])
        return next((m for m in entry.mentions if m.position == key[1]), None) if entry else None

    def constraints(self, author: str) -> Constraints:
        """An author's constraints in this block, without its slots."""
        if (found := self._constraints.get(author)) is None:
            members = self.block.authors.get(author, {})
            found = Constraints.of(members.values(), ())._replace(authors=frozenset((author,)))
            if self.outline:
                found = self.outline.summaries[author].constraints(author).joined(found)
            if len(members) >= _WORTH_CACHING:
                self._constraints[author] = found
        return found

    def constraints_between(
        self, author: str, mentions: Sequence[Mention]
    ) -> tuple[Constraints, Constraints]:
        """The constraints of an author and of mentions that would join it, with their slots."""
        entries = [entry for m in mentions if (entry := self.entries.get(m.record))]
        slots = [(m.record, m.slot) for e in entries for m in e.mentions if m.author == author]
        ours = self.constraints(author)
        return ours._replace(slots=frozenset(slots)) if slots else ours, Constraints.of(mentions)

    def conflict(self, author: str, mentions: Sequence[Mention]) -> Rule | None:
        """The rule that keeps these mentions from joining an author."""
        ours, theirs = self.constraints_between(author, mentions)
        if (rule := ours.conflict(theirs)) == "name":
            members = list(self.block.authors.get(author, {}).values())
            return ours.with_aliases(aliases_between(members, mentions)).conflict(theirs)
        return rule

    def replace(self, record: str, entry: BlockEntry | None) -> None:
        """Swap a record's entry, and keep the block in step."""
        if old := self.entries.get(record):
            for mention in old.mentions:
                self.block.remove(mention)
                self._constraints.pop(mention.author, None)
        if entry is None:
            self.entries.pop(record, None)
            return
        self.entries[record] = entry
        for mention in entry.mentions:
            self.block.add(mention)
            if cached := self._constraints.get(mention.author):
                if mention.parsed in cached.names:
                    self._constraints[mention.author] = cached.joined(Constraints.of([mention], ()))
                else:
                    del self._constraints[mention.author]  # A new name may bring an alias.
