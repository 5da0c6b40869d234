"""An author's papers, grouped by coauthor community."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import eigh
from scipy.sparse import block_array, csr_array
from scipy.sparse.csgraph import connected_components

from streamad.stages import Engine
from streamad.views.authors import Authorship, Tally, tallies

_MOST_SCORED = 8
# A namesake among the coauthors, or one misplaced paper, can connect two people's papers. So a set
# is also cut where no more than this share of the smaller side's ties cross.
_THIN = 0.06
_LEAST_CUT_OFF, _MOST_TO_CUT = 4, 1000


class Community(NamedTuple):
    """Papers that share coauthors with each other and hardly any with the rest, numbered by size.

    The papers that belong to none are gathered in a last one, which is not ``connected``.
    ``score`` is the probability that the papers and the author's others are one person's. Only the
    largest communities after the first have one.
    """

    number: int
    papers: list[Authorship]
    connected: bool
    coauthors: list[Tally]
    affiliations: list[Tally]
    venues: list[Tally]
    years: dict[int, int]
    score: float | None


def communities(engine: Engine, papers: Sequence[Authorship]) -> list[Community]:
    components = sorted(_divided(papers), key=len, reverse=True)
    groups = [group for group in components if group[1:]]
    pairs = [
        ([p.mention for p in group], [p.mention for o in components if o is not group for p in o])
        for group in groups[1:_MOST_SCORED]
    ]
    scores = dict(enumerate(engine.profiles.compare(pairs, engine.lookup) if pairs else (), 2))
    lone = [group[0] for group in components if not group[1:]]
    return [
        Community(
            number,
            group,
            group is not lone,
            tallies(name for each in group for name in each.coauthors),
            tallies(place for each in group for place in each.affiliations),
            tallies(each.paper.venue for each in group),
            dict(sorted(Counter(each.paper.year for each in group if each.paper.year).items())),
            scores.get(number),
        )
        for number, group in enumerate(filter(None, [*groups, lone]), 1)
    ]


def _divided(papers: Sequence[Authorship]) -> Iterator[list[Authorship]]:
    """The connected sets of papers, each cut where it is thin. Papers stay in the order given."""
    columns: dict[str, int] = {}
    cells = [
        (row, columns.setdefault(name, len(columns)))
        for row, each in enumerate(papers)
        for name in each.coauthors
    ]
    rows, names = np.array(cells, int).reshape(-1, 2).T
    # Each coauthor gives a paper one unit of ties, shared among their other papers.
    weights = 1 / np.sqrt(np.maximum(np.bincount(names)[names] - 1, 1))
    incidence = csr_array((weights, (rows, names)), (len(papers), len(columns)))
    waiting = [np.arange(len(papers))]
    while waiting:
        part = waiting.pop()
        labels = _labels(incidence[part]) if part[1:].size else np.zeros(1, int)
        if labels.any():
            waiting += [part[labels == label] for label in np.unique(labels)[::-1]]
        else:
            yield [papers[row] for row in part.tolist()]


def _labels(incidence: csr_array) -> NDArray[np.int64]:
    """A part for each paper: its connected component, or else its side of a thin cut, if any."""
    count = incidence.shape[0]
    graph = block_array([[None, incidence], [incidence.T, None]])
    labels: NDArray[np.int64] = connected_components(graph, directed=False)[1][:count]
    if labels.any() or not 2 * _LEAST_CUT_OFF <= count <= _MOST_TO_CUT:
        return labels
    ties = (incidence @ incidence.T).toarray()
    np.fill_diagonal(ties, 0)
    # Spectral bisection: order the papers by the Fiedler vector, and try every cut in that order.
    degree = ties.sum(1)
    scale = degree**-0.5
    _, vector = eigh(ties * scale * scale[:, None], subset_by_index=(count - 2, count - 2))
    order = np.argsort(vector[:, 0] * scale)
    volume = np.cumsum(degree[order])
    crossing = volume - 2 * np.cumsum(np.tril(ties[order][:, order]).sum(1))
    cuts = slice(_LEAST_CUT_OFF - 1, count - _LEAST_CUT_OFF)
    conductance = crossing[cuts] / np.minimum(volume, volume[-1] - volume)[cuts]
    if conductance.min() <= _THIN:
        labels[order[_LEAST_CUT_OFF + conductance.argmin() :]] = 1
    return labels
