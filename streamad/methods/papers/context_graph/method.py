"""Context graphs: papers are alike when they share neighbours, also from outside the block."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from streamad.evidence.identifiers import normal_doi
from streamad.methods.papers.adapter import terms
from streamad.methods.papers.adapter.citations import Citation, Library
from streamad.methods.papers.adapter.linkage import Linkage, cut_into, tree
from streamad.methods.papers.adapter.published import Distance, Options
from streamad.methods.papers.adapter.terms import Labels, Matrix
from streamad.names import fold
from streamad.records import Record

_INTER_WEIGHT = 0.75
_MOST_COAUTHORS = 5_000
_MOST_OUTSIDE_RECORDS = 5_000
_MOST_SINKS = 20_000
_SINKS_AT_ONCE = 2_000


class Variant(Options, frozen=True, kw_only=True):
    """The options of ``--method context``, which docs/methods.md explains."""

    similarity: Literal["context", "jaccard", "tfidf"] = "context"
    features: Literal["both", "coauthors", "references"] = "both"
    consensus: Literal["similarities", "distances"] = "similarities"
    threshold: Distance = 0.5


def context_similarity(
    tails: Sequence[Collection[str]],
    outside: Iterable[Collection[str]],
    rows: int,
    prune: bool = True,
) -> Matrix:
    """Shared neighbours over the smaller neighbourhood. Each paper is a set of keys.

    ``tails`` are the block's papers. An arc runs from each to every paper that shares a key with
    it, itself included, and is labelled with those keys.
    """
    known = frozenset().union(*tails)
    sinks = [keys for paper in outside if (keys := known.intersection(paper))]
    if prune:
        # Two sinks have the same tails and labels exactly when they hold the same known keys.
        sinks = list(dict.fromkeys(sinks))
    size = len(tails)
    keys = terms.sets([*tails, *sinks[:_MOST_SINKS]])
    arcs = (terms.overlap(keys[:size], size) > 0).astype(np.float32)
    shared, degree = arcs[:rows] @ arcs.T, arcs.sum(axis=1)
    for start in range(size, keys.shape[0], _SINKS_AT_ONCE):
        reached = (keys[:size] @ keys[start : start + _SINKS_AT_ONCE].T).toarray() > 0
        arcs = reached[:, reached.sum(axis=0) > int(prune)].astype(np.float32)
        shared += arcs[:rows] @ arcs.T
        degree += arcs.sum(axis=1)
    similarity: Matrix = shared / np.maximum(np.minimum(degree[:rows, None], degree), 1)
    return similarity


def consensus(measure: Matrix, merges: Matrix) -> Matrix:
    """Intra - 0.75 Inter after 0, 1, 2... merges: each cluster's sums of squares, over its size.

    The paper maximises this over distances, which favours a single cluster; with the sign turned,
    singletons. Only over similarities does it favour clusters that are tight and apart.
    """
    size = len(measure)
    squared = np.where(np.eye(size, dtype=bool), 0, measure.astype(np.float64) ** 2)
    members = {i: [i] for i in range(size)}
    within, total = [0.0] * size, squared.sum(axis=1).tolist()
    share = [-_INTER_WEIGHT * value for value in total]
    values = [sum(share)]
    for node, (a, b) in enumerate(merges[:, :2].astype(int).tolist(), size):
        left, right = members.pop(a), members.pop(b)
        members[node] = left + right
        within.append(within[a] + within[b] + 2 * squared[np.ix_(left, right)].sum())
        total.append(total[a] + total[b])
        share.append((within[-1] - _INTER_WEIGHT * (total[-1] - within[-1])) / len(members[node]))
        values.append(values[-1] + share[node] - share[a] - share[b])
    return np.array(values)


@dataclass(frozen=True)
class Context:
    """The context-graph approach: single linkage, cut where the consensus function peaks."""

    options: Variant

    @property
    def threshold(self) -> float:
        return self.options.threshold

    @property
    def linkage(self) -> Linkage:
        return "single"

    def similarity(self, citations: Sequence[Citation], rows: int, library: Library) -> Matrix:
        kind, features = self.options.similarity, self.options.features
        coauthors = [c.coauthor_blocks for c in citations]
        references = [_references(c.record) for c in citations]
        outside = _coauthors_papers(citations, coauthors, library) if kind == "context" else {}

        def compare(keys: list[list[str]], bridges: Iterable[list[str]], split: bool) -> Matrix:
            if kind == "context":
                return context_similarity(keys, bridges, rows)
            if kind == "jaccard":
                return terms.jaccard(terms.sets(keys), rows)
            documents = [" ".join(paper).split() for paper in keys] if split else keys
            return terms.overlap(terms.tfidf(documents), rows)

        best: Matrix = np.zeros((rows, len(citations)), np.float32)
        if features != "references":
            best = compare(coauthors, outside.values(), split=False)
        if features != "coauthors" and any(references):
            # No index leads from a reference to its citers, so bridges are sought among the
            # coauthors' papers.
            others = library.records(list(outside)[:_MOST_OUTSIDE_RECORDS])
            best = np.maximum(best, compare(references, map(_references, others), split=True))
        return best

    def cluster(self, citations: Sequence[Citation], similarity: Matrix) -> Labels:
        merges = tree(similarity, "single")
        printed = self.options.consensus == "distances"
        values = consensus(1 - similarity if printed else similarity, merges)
        # A threshold takes all the merges of one height, or none.
        cuts = np.flatnonzero(np.diff(merges[:, 2], prepend=-1, append=2) > 0)
        return cut_into(merges, len(citations) - int(cuts[values[cuts].argmax()]))


def _references(record: Record) -> list[str]:
    return [key for text in record.references if (key := normal_doi(text) or fold(text))]


def _coauthors_papers(
    citations: Sequence[Citation], coauthors: Sequence[Sequence[str]], library: Library
) -> dict[str, list[str]]:
    """The records outside the block that its coauthors wrote, each with those coauthors."""
    commonest = Counter(name for paper in coauthors for name in paper).most_common(_MOST_COAUTHORS)
    names = [name for name, _ in commonest]
    inside = {citation.record.id for citation in citations}
    papers = defaultdict(list)
    for name, record_ids in zip(names, library.record_ids(names), strict=True):
        for record_id in record_ids:
            if record_id not in inside:
                papers[record_id].append(name)
    return papers


def load(options: Variant) -> Context:
    return Context(options)
