"""Chooses the few pairs of clusters that are worth scoring, at a cost linear in their evidence."""

import numpy as np
from scipy.sparse import csc_array, csr_array

from streamad.evidence.packing import Field
from streamad.methods.profile.kernel.arrays import Flags, Ints, distinct, place_in_run, run_starts
from streamad.methods.profile.kernel.clusters import Clusters
from streamad.methods.profile.kernel.profiles import FIELDS
from streamad.model.scorer import Floats

_NEAREST = 3
_SHORT_LIST = 16
_PIECE = 4
_OPEN_LIST = 40
_SLAB = 4096
_STRENGTH = np.sqrt(np.array([1.5, 2, 1, 2, 0.4, 1, 0.5, 2, 0.01], np.float32))


def candidate_pairs(clusters: Clusters) -> tuple[Ints, Ints]:
    """Each cluster with those most like it, and with the largest of its name. Each pair once."""
    found = [*_nearest(clusters), *_largest(clusters)]
    a, b = (np.concatenate(side).astype(np.int64) for side in zip(*found, strict=True))
    codes = distinct((np.minimum(a, b) << 32 | np.maximum(a, b))[a != b])
    return codes >> 32, codes & 0xFFFFFFFF


def _nearest(clusters: Clusters) -> list[tuple[Ints, Ints]]:
    """By a rough cosine. A token's long list of clusters is cut into pieces, or left out."""
    profiles, name_table = clusters.profiles, clusters.name_table
    lists = profiles.by_column
    rows, lengths = lists.indices, np.diff(lists.indptr)
    field = np.repeat(profiles.columns.field, lengths)
    scale = _STRENGTH / np.sqrt(np.maximum(profiles.squares, 1e-6))
    weight = lists.data.real * scale.take(rows * np.int64(FIELDS) + field)
    column_starts = np.zeros(len(rows), bool)
    column_starts[lists.indptr[:-1]] = True
    vague, middle = name_table.vague[clusters.lead], name_table.middle[clusters.lead]

    starts = column_starts | run_starts(name_table.circle[clusters.lead].take(rows))
    sizes = np.diff(np.flatnonzero(starts), append=len(rows))
    long = np.flatnonzero(np.repeat(sizes > _SHORT_LIST, sizes))
    starts[long] = place_in_run(starts[long]) % _PIECE == 0
    keep = np.ones(len(rows), bool)
    keep[long[field[long] == Field.TEXT]] = False
    within = _matrix(rows, weight, starts, keep, len(clusters))
    found = _top(within.tocsr(), within.T, middle)

    if vague.any() and not vague.all():
        lacks_given_name, short = vague.take(rows), lengths <= _OPEN_LIST
        mixed = short & vague[rows[lists.indptr[1:] - 1]] & ~vague[rows[lists.indptr[:-1]]]
        keep = np.repeat(mixed, lengths)
        sides = [
            _matrix(rows, weight, column_starts, keep & side, len(clusters))
            for side in (lacks_given_name, ~lacks_given_name)
        ]
        found += _top(sides[0].tocsr(), sides[1].T, middle)
    return found


def _matrix(rows: Ints, weight: Floats, starts: Flags, keep: Flags, count: int) -> csc_array:
    """The kept entries, with a new column at each start."""
    kept = np.flatnonzero(keep)
    before = np.zeros(len(keep) + 1, np.int32)
    np.cumsum(keep, out=before[1:])
    pointers = before[np.append(np.flatnonzero(starts), len(keep))]
    return csc_array((weight[kept], rows[kept], pointers), (count, len(pointers) - 1))


def _top(left: csr_array, right: csr_array, middle: Ints) -> list[tuple[Ints, Ints]]:
    found = []
    for first in range(0, left.shape[0], _SLAB):
        product = (left if left.shape[0] <= _SLAB else left[first : first + _SLAB]) @ right
        lengths = np.diff(product.indptr)
        row, other = np.repeat(np.arange(len(lengths)), lengths), product.indices
        score = product.data * (row + first != other)
        mine, theirs = np.repeat(middle[first : first + _SLAB], lengths), middle.take(other)
        score[(mine != theirs) & (mine * theirs != 0)] *= 0.1
        # One sort of packed integers ranks every row: the row, the score's top bits, the other.
        rank = (0x7FFFFFFF - score.view(np.int32)) >> 12
        ranked = np.sort(row << 48 | rank.astype(np.int64) << 28 | other)
        for place in range(_NEAREST):
            best = ranked[product.indptr[:-1][lengths > place] + place]
            found.append(((best >> 48) + first, best & 0xFFFFFFF))
    return found


def _largest(clusters: Clusters) -> list[tuple[Ints, Ints]]:
    """These pairs need share nothing, so that the unrelated papers of a rare name still meet."""
    name_table, lead, everyone = clusters.name_table, clusters.lead, np.arange(len(clusters))
    by_size = np.argsort(-clusters.size, kind="stable")
    vague, group = name_table.vague[lead], clusters.group
    found = []
    for label, hosts, guests, count in (
        (lead, by_size, everyone, 1),
        (name_table.circle[lead], by_size, everyone, 2),
        (group, by_size[~vague[by_size]], everyone[vague], 2),
    ):
        hosts = hosts[np.argsort(label[hosts], kind="stable")]
        places = place_in_run(run_starts(label[hosts]))
        for place in range(count):
            host = np.full(label.max() + 1, -1)
            host[label[hosts[places == place]]] = hosts[places == place]
            theirs = host[label[guests]]
            found.append((guests[theirs >= 0], theirs[theirs >= 0]))
    return found
