"""How well found authors match true persons. Both are given as one whole number a mention."""

from collections.abc import Sequence
from math import sqrt
from statistics import fmean
from typing import Any

import msgspec
import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import sparse
from scipy.sparse.csgraph import min_weight_full_bipartite_matching


class Scores(msgspec.Struct, frozen=True):
    """Every metric of one clustering. docs/evaluation.md defines them."""

    mentions: int
    authors_true: int
    authors_found: int
    b3_precision: float
    b3_recall: float
    b3_f1: float
    pairwise_precision: float
    pairwise_recall: float
    pairwise_f1: float
    cluster_precision: float
    cluster_recall: float
    cluster_f1: float
    purity: float
    acp: float
    aap: float
    k: float
    accuracy: float


_POOLED = Scores.__struct_fields__[:6]


def score_block(people: ArrayLike, authors: ArrayLike, accuracy: bool = True) -> Scores:
    """With no pair to find, or none found, no pair is wrong: that ratio is 1.

    Accuracy costs a matching, so a caller that does not read it can ask for NaN.
    """
    _, person, true = np.unique(people, return_inverse=True, return_counts=True)
    _, author, found = np.unique(authors, return_inverse=True, return_counts=True)
    cells, both = np.unique(person * len(found) + author, return_counts=True)
    row, column = np.divmod(cells, len(found))
    size = len(person)
    acp, aap = (float((both**2 / sizes).sum() / size) for sizes in (found[column], true[row]))
    shared, among_found, among_true = (int((n * (n - 1)).sum()) for n in (both, found, true))
    precision, recall = (shared / n if n else 1.0 for n in (among_found, among_true))
    exact = int(((both == true[row]) & (both == found[column])).sum())
    largest = np.zeros(len(found), int)
    np.maximum.at(largest, column, both)
    return Scores(
        mentions=size,
        authors_true=len(true),
        authors_found=len(found),
        b3_precision=acp,
        b3_recall=aap,
        b3_f1=_f1(acp, aap),
        pairwise_precision=precision,
        pairwise_recall=recall,
        pairwise_f1=_f1(precision, recall),
        cluster_precision=exact / len(found),
        cluster_recall=exact / len(true),
        cluster_f1=_f1(exact / len(found), exact / len(true)),
        purity=int(largest.sum()) / size,
        acp=acp,
        aap=aap,
        k=sqrt(acp * aap),
        accuracy=_matched(row, column, both) / size if accuracy else float("nan"),
    )


def score_overall(people: ArrayLike, authors: ArrayLike, blocks: Sequence[Scores]) -> Scores:
    """B-cubed and the counts pool all mentions; the rest are means over blocks of two or more."""
    pooled = score_block(people, authors, accuracy=False)
    scored = [block for block in blocks if block.mentions > 1] or blocks
    means = {
        field: fmean(getattr(block, field) for block in scored)
        for field in Scores.__struct_fields__
        if field not in _POOLED
    }
    return msgspec.structs.replace(pooled, **means)


def _f1(precision: float, recall: float) -> float:
    return 2 * precision * recall / (precision + recall) if precision + recall else 0.0


def _matched(row: NDArray[Any], column: NDArray[Any], both: NDArray[Any]) -> int:
    """The most mentions that a one-to-one pairing of persons with authors gets right."""
    people, authors = int(row.max()) + 1, int(column.max()) + 1
    if min(people, authors) == 1:
        return int(both.max())
    # Each person gets a spare author, so that a full matching exists; every weight is raised by 1.
    spare = np.arange(people)
    places = np.append(row, spare), np.append(column, authors + spare)
    table = sparse.csr_array((np.append(both + 1, np.ones(people)), places))
    return int(table[min_weight_full_bipartite_matching(table, maximize=True)].sum()) - people
