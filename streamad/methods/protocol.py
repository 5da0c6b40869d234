"""What the stages ask of a method. A method reads blocks and never changes their mentions."""

from collections.abc import Collection, Sequence
from typing import TYPE_CHECKING, Protocol

from streamad.domain.blocks import Block
from streamad.domain.decisions import Cluster, Match
from streamad.domain.mentions import Mention
from streamad.records import Record

if TYPE_CHECKING:
    from streamad.model.background import CollectionCounts


class RecordLookup(Protocol):
    """What a method may read. Each call is one round trip, so ask for a whole batch at once."""

    def evidence(self, record_ids: Sequence[str]) -> list[bytes]:
        """Each record's packed evidence; empty for a record that has just been deleted."""

    def collection(self) -> "CollectionCounts":
        """How common things are in this collection. The same object until the counts change."""

    def holders(self, identifiers: Collection[int]) -> dict[int, bytes]:
        """The packed holders (see ``evidence.holders``) of these ORCIDs and addresses."""

    def records(self, record_ids: Sequence[str]) -> list[Record]:
        """Each record as stored; only its id for one that has just been deleted."""

    def mentions(self, focus_names: Sequence[str]) -> list[list[Mention]]:
        """The mentions of other blocks, for methods that look beyond their own."""


class Method(Protocol):
    """A way to decide which mentions of a block are one person.

    Every call takes many blocks and answers for each, in order. The stages hold every answer to the
    constraints, and give clusters their ids.
    """

    links_blocks: bool
    """Whether the stages should also link its authors across blocks."""

    reads_summaries: bool
    """Whether ``assign`` can take a large block's ``Outline`` in place of the block."""

    def assign(
        self, arrivals: Sequence[tuple[Block, Sequence[Mention]]], lookup: RecordLookup
    ) -> list[list[Match]]:
        """Match new mentions, which are not in their block yet, to its authors."""

    def rebuild(self, blocks: Sequence[Block], lookup: RecordLookup) -> list[list[Cluster]]:
        """Cluster all mentions of each block afresh."""

    def settle(
        self, blocks: Sequence[Block], lookup: RecordLookup
    ) -> list[list[tuple[str | None, Cluster]]]:
        """Place only the parked mentions: each cluster joins the named author, or founds one."""
