"""A block with its bookkeeping, as it is stored. Field order is part of the store's format."""

from dataclasses import dataclass, field

from msgspec import Struct

from streamad.domain.blocks import Block
from streamad.domain.constraints import Claims
from streamad.domain.events import Reason
from streamad.domain.mentions import Key, Mention

_CLAIMS_WORTH_KEEPING = 32


class BlockEntry(Struct, frozen=True, array_like=True, gc=False):
    """One record's part of a block. An empty one remains, to refuse late, older revisions.

    ``dormant`` keeps withdrawn mentions that a curator had corrected, in case they come back.
    """

    record: str
    revision: int
    mentions: tuple[Mention, ...] = ()
    dormant: tuple[Mention, ...] = ()


class Meta(Struct, array_like=True, gc=False):
    """What a block's triggers and links depend on.

    ``epoch`` counts the commits that regrouped mentions; a rebuild planned in an earlier epoch is
    void. ``guests`` gives, for authors at home here, the other blocks that use their ids.
    ``borrowed`` lists the ids used here whose home is another block.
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


@dataclass(slots=True)
class BlockState:
    """``version`` is that of the commit which this state reflects; 0 for a block never stored."""

    block: Block
    version: int = 0
    meta: Meta = field(default_factory=Meta)
    entries: dict[str, BlockEntry] = field(default_factory=dict)
    _claims: dict[str | None, Claims] = field(default_factory=dict)

    def find(self, key: Key) -> Mention | None:
        entry = self.entries.get(key[0])
        return next((m for m in entry.mentions if m.position == key[1]), None) if entry else None

    def claims(self, author: str) -> Claims:
        """The author's claims in this block. They may be shared: do not change them."""
        if (claims := self._claims.get(author)) is None:
            members = self.block.authors.get(author, {})
            claims = Claims(members.values())
            claims.authors.add(author)
            if len(members) >= _CLAIMS_WORTH_KEEPING:
                self._claims[author] = claims
        return claims

    def replace(self, record: str, entry: BlockEntry | None) -> None:
        """Swap a record's entry, and keep the block in step."""
        if old := self.entries.get(record):
            for mention in old.mentions:
                self.block.remove(mention)
                self._claims.pop(mention.author, None)
        if entry is None:
            self.entries.pop(record, None)
            return
        self.entries[record] = entry
        for mention in entry.mentions:
            self.block.add(mention)
            if mention.author in self._claims:
                self._claims[mention.author].update((mention,))
