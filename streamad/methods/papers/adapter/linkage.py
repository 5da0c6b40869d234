"""Hierarchical agglomerative clustering of a similarity matrix, at distance 1 - similarity."""

from typing import Literal, TypeAlias

import numpy as np
from scipy.cluster import hierarchy
from scipy.spatial.distance import squareform

from streamad.methods.papers.adapter.terms import Labels, Matrix

Linkage: TypeAlias = Literal["single", "complete", "average"]
LINKAGES: tuple[Linkage, ...] = ("single", "complete", "average")

_ROUNDING = 1e-6


def tree(similarity: Matrix, linkage: Linkage) -> Matrix:
    """SciPy's linkage matrix, for two or more items."""
    distances = np.clip(1 - squareform(similarity, checks=False).astype(np.float64), 0, 1)
    merges: Matrix = hierarchy.linkage(distances, linkage)
    return merges


def cut_at(merges: Matrix, distance: float) -> Labels:
    labels: Labels = hierarchy.fcluster(merges, distance + _ROUNDING, "distance") - 1
    return labels


def cut_into(merges: Matrix, clusters: int) -> Labels:
    """Exactly this many clusters, even where merges tie."""
    ranked = merges.copy()
    ranked[:, 2] = np.arange(1, len(merges) + 1)
    return cut_at(ranked, max(len(merges) + 1 - clusters, 0))
