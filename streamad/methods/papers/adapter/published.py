"""Runs a published way of clustering one block as a streaming method."""

import logging
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Annotated, Protocol, runtime_checkable

import msgspec
import numpy as np

from streamad.domain.blocks import Block
from streamad.domain.decisions import Cluster, Match, Placed
from streamad.domain.mentions import Mention
from streamad.methods.papers.adapter.citations import Citation, Library
from streamad.methods.papers.adapter.linkage import Linkage
from streamad.methods.papers.adapter.terms import Labels, Matrix
from streamad.methods.protocol import RecordLookup

log = logging.getLogger(__name__)

Distance = Annotated[float, msgspec.Meta(ge=0, le=1)]
Example = tuple[Sequence[Citation], Labels]
"""A labelled block: its citations, and the person of each."""


class Options(msgspec.Struct, frozen=True, kw_only=True, forbid_unknown_fields=True):
    """The options that every published method takes.

    A method's memory grows with the square of ``max_block``.
    """

    max_block: Annotated[int, msgspec.Meta(ge=2, le=5_000)] = 2_000


class Approach(Protocol):
    """One paper's way to compare and cluster the citations of a block."""

    @property
    def options(self) -> Options: ...

    @property
    def threshold(self) -> float:
        """The distance within which a new mention follows its nearest paper."""

    @property
    def linkage(self) -> Linkage:
        """The linkage that a dendrogram of its similarities should use."""

    def similarity(self, citations: Sequence[Citation], rows: int, library: Library) -> Matrix:
        """The first ``rows`` citations against all of them, from 0 to 1."""

    def cluster(self, citations: Sequence[Citation], similarity: Matrix) -> Labels:
        """A cluster number for each of two or more citations."""


@runtime_checkable
class Learner(Protocol):
    """An approach that can be fitted to labelled blocks."""

    def refit(self, examples: Sequence[Example]) -> Approach:
        """The same approach, with all that it learns taken from these blocks alone."""


@dataclass(frozen=True)
class PublishedMethod:
    """The adapter: a ``Method`` that answers the stages by means of one paper's approach."""

    approach: Approach

    links_blocks = False  # The papers' methods stay within a block.
    reads_summaries = False

    def assign(
        self, arrivals: Sequence[tuple[Block, Sequence[Mention]]], lookup: RecordLookup
    ) -> list[list[Match]]:
        library = Library(lookup)
        return [
            [
                match
                for some in _equal_parts(mentions, self.approach.options.max_block // 2)
                for match in self._follow_nearest(block, some, library)
            ]
            for block, mentions in arrivals
        ]

    def rebuild(self, blocks: Sequence[Block], lookup: RecordLookup) -> list[list[Cluster]]:
        library = Library(lookup)
        return [
            [
                [Placed(part[i], _nearest(similarity, i, members)[1]) for i in members]
                for part in self._parts(block)
                for members, similarity in self._clusters(part, library)
            ]
            for block in blocks
        ]

    def settle(
        self, blocks: Sequence[Block], lookup: RecordLookup
    ) -> list[list[tuple[str | None, Cluster]]]:
        library = Library(lookup)
        return [list(self._settle(block, library)) for block in blocks]

    def _settle(self, block: Block, library: Library) -> Iterator[tuple[str | None, Cluster]]:
        """Cluster as a rebuild would, but move only the parked mentions."""
        for part in self._parts(block):
            if all(mention.author for mention in part):
                continue
            for members, similarity in self._clusters(part, library):
                placed = np.array([part[i].author is not None for i in members])
                groups: dict[str | None, Cluster] = {}
                for i in members[~placed]:
                    j, score = _nearest(similarity, i, members[placed] if placed.any() else members)
                    groups.setdefault(part[j].author, []).append(Placed(part[i], score))
                yield from groups.items()

    def _follow_nearest(
        self, block: Block, arrivals: Sequence[Mention], library: Library
    ) -> list[Match]:
        best: list[tuple[float, str | None]] = [(-1.0, None)] * len(arrivals)
        placed = sorted((mention for mention in block if mention.author), key=_order)
        for part in _equal_parts(placed, self.approach.options.max_block):
            citations = library.citations([*arrivals, *part])
            similarity = self.approach.similarity(citations, len(arrivals), library)
            for i, row in enumerate(similarity[:, len(arrivals) :]):
                if barred := arrivals[i].barred:
                    row[[mention.author in barred for mention in part]] = -1
                if row.max() > best[i][0]:
                    best[i] = min(float(row.max()), 1.0), part[row.argmax()].author
        return [
            Match(author if 1 - score <= self.approach.threshold else None, score)
            if author
            else Match(None, None)
            for score, author in best
        ]

    def _parts(self, block: Block) -> list[Sequence[Mention]]:
        parts = _equal_parts(sorted(block, key=_order), self.approach.options.max_block)
        if len(parts) > 1:
            log.warning(
                "Block %r has %d mentions, more than max_block: it is clustered in %d parts, "
                "which may split authors. The profile method has no such limit.",
                block.focus,
                block.size,
                len(parts),
            )
        return parts

    def _clusters(
        self, part: Sequence[Mention], library: Library
    ) -> Iterator[tuple[Labels, Matrix]]:
        """Each cluster's indices into ``part``, with the similarities of the whole part."""
        if len(part) == 1:
            yield np.zeros(1, np.intp), np.ones((1, 1))
            return
        citations = library.citations(part)
        similarity = self.approach.similarity(citations, len(part), library)
        labels = self.approach.cluster(citations, similarity)
        for label in np.unique(labels):
            yield np.flatnonzero(labels == label), similarity


def _order(mention: Mention) -> tuple[object, ...]:
    """A sort key that ignores arrival and keeps like names together, so few are cut apart."""
    return mention.parsed.given, mention.key


def _equal_parts(mentions: Sequence[Mention], most: int) -> list[Sequence[Mention]]:
    """The fewest parts of at most ``most`` mentions, as nearly equal in size as they can be."""
    count, size = -(-len(mentions) // most), len(mentions)
    return [mentions[size * i // count : size * (i + 1) // count] for i in range(count)]


def _nearest(similarity: Matrix, item: int, among: Labels) -> tuple[int, float | None]:
    others = among[among != item]
    if not len(others):
        return item, None
    nearest = int(others[similarity[item, others].argmax()])
    return nearest, min(float(similarity[item, nearest]), 1.0)
