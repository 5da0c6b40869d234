"""Connected components that no single doubtful link holds together."""

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components, depth_first_order

from streamad.methods.papers.adapter.terms import Labels, Mask


def components_without_bridges(matched: Mask, side: int) -> Labels:
    """The components left once each bridge with over ``side`` vertices at both ends is cut."""
    matched = matched & matched.T
    labels = connected_components(sparse.csr_array(matched), directed=False)[1]
    for label in np.flatnonzero(np.bincount(labels) > 2 * side + 1):
        members = np.flatnonzero(labels == label)
        for child, parent, below in _bridges(matched[np.ix_(members, members)]):
            if min(below, len(members) - below) > side:
                a, b = members[child], members[parent]
                matched[a, b] = matched[b, a] = False
    filtered: Labels = connected_components(sparse.csr_array(matched), directed=False)[1]
    return filtered


def _bridges(links: Mask) -> list[tuple[int, int, int]]:
    """Tarjan's low-points on a connected graph: (child, parent, vertices on the child's side)."""
    size = len(links)
    order, parent = depth_first_order(sparse.csr_array(links), 0)
    visited = np.argsort(order).astype(np.int32)
    links[order[1:], parent[order[1:]]] = False
    low = np.minimum(visited, np.where(links, visited, size).min(axis=1))
    below = np.ones(size, int)
    found = []
    for child in order[:0:-1]:
        if low[child] == visited[child]:
            found.append((child, parent[child], below[child]))
        low[parent[child]] = min(low[parent[child]], low[child])
        below[parent[child]] += below[child]
    return found
