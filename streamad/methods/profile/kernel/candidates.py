"""Candidate generation in a rebuild: the pairs worth scoring, at a cost linear in evidence."""

import numpy as np
from scipy.sparse import csc_array, csr_array

from streamad.domain.packed_evidence import Field
from streamad.methods.profile.kernel.arrays import (
    Flags,
    Ints,
    distinct,
    place_in_run,
    ranges,
    run_starts,
)
from streamad.methods.profile.kernel.clusters import Clusters
from streamad.methods.profile.kernel.profiles import FIELDS
from streamad.model.scorer import Floats

_NEAREST = 3
# A token that more clusters of a sub-block share pairs only neighbours, in runs of _RUN.
_SHORT_LIST = 16
_RUN = 4
# A token that more clusters share does not pair initials with spelled-out names.
_LONGEST_MIXED_LIST = 40
_ROWS_AT_ONCE = 4096
# How much each field counts in the rough cosine. It only ranks candidates; the scorer decides.
_FIELD_WEIGHTS = {
    Field.COAUTHOR: 1.5,
    Field.COAUTHOR_NAME: 2,
    Field.TITLE: 1,
    Field.TEXT: 2,
    Field.VENUE: 0.4,
    Field.AFFILIATION: 1,
    Field.KEYWORD: 0.5,
    Field.REFERENCE: 2,
    Field.REPOSITORY: 0.3,
}
_STRENGTH = np.sqrt(np.array([_FIELD_WEIGHTS[field] for field in Field], np.float32))


def candidate_pairs(clusters: Clusters, *further: tuple[Ints, Ints]) -> tuple[Ints, Ints]:
    """Each cluster with those most like it, and with the largest of its name. Each pair once."""
    found = [*_nearest(clusters), *_largest(clusters), *_with_many_named(clusters), *further]
    a, b = (np.concatenate(side).astype(np.int64) for side in zip(*found, strict=True))
    codes = distinct((np.minimum(a, b) << 32 | np.maximum(a, b))[a != b])
    return codes >> 32, codes & 0xFFFFFFFF


def among_largest(clusters: Clusters, label: Ints, count: int) -> tuple[Ints, Ints]:
    """All pairs among the ``count`` largest clusters of each label. A lone mention is left out."""
    rows = np.lexsort((-clusters.size, label))
    rows = rows[clusters.size[rows] > 1]
    places = place_in_run(run_starts(label[rows]))
    rows, places = rows[places < count], places[places < count]
    # Each row pairs with those before it in its run.
    return np.repeat(rows, places), rows[ranges(np.arange(len(rows)) - places, places)]


def _nearest(clusters: Clusters) -> list[tuple[Ints, Ints]]:
    """Each cluster with its nearest few by a rough cosine, found through each token's clusters."""
    profiles, name_table = clusters.profiles, clusters.name_table
    lists = profiles.by_column
    rows, lengths = lists.indices, np.diff(lists.indptr)
    field = np.repeat(profiles.columns.field, lengths)
    scale = _STRENGTH / np.sqrt(np.maximum(profiles.squares, 1e-6))
    weight = lists.data.real * scale.take(rows * np.int64(FIELDS) + field)
    column_starts = np.zeros(len(rows), bool)
    column_starts[lists.indptr[:-1]] = True
    initials, middle = name_table.lacks_given[clusters.lead], name_table.middle[clusters.lead]

    # Within sub-blocks: a token has a column for each, and a long one is cut up or left out.
    starts = column_starts | run_starts(name_table.subblock[clusters.lead].take(rows))
    sizes = np.diff(np.flatnonzero(starts), append=len(rows))
    long = np.flatnonzero(np.repeat(sizes > _SHORT_LIST, sizes))
    starts[long] = place_in_run(starts[long]) % _RUN == 0
    keep = np.ones(len(rows), bool)
    keep[long[field[long] == Field.TEXT]] = False
    within = _matrix(rows, weight, starts, keep, len(clusters))
    found = _top(within.tocsr(), within.T, middle)

    # Across sub-blocks: names with only initials against the spelled-out ones.
    if initials.any() and not initials.all():
        is_initials, short = initials.take(rows), lengths <= _LONGEST_MIXED_LIST
        mixed = short & initials[rows[lists.indptr[1:] - 1]] & ~initials[rows[lists.indptr[:-1]]]
        keep = np.repeat(mixed, lengths)
        sides = [
            _matrix(rows, weight, column_starts, keep & side, len(clusters))
            for side in (is_initials, ~is_initials)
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
    """The columns of each row's highest products. Different middle initials count against."""
    found = []
    for first in range(0, left.shape[0], _ROWS_AT_ONCE):
        product = (
            left if left.shape[0] <= _ROWS_AT_ONCE else left[first : first + _ROWS_AT_ONCE]
        ) @ right
        lengths = np.diff(product.indptr)
        row, other = np.repeat(np.arange(len(lengths)), lengths), product.indices
        score = product.data * (row + first != other)
        mine, theirs = np.repeat(middle[first : first + _ROWS_AT_ONCE], lengths), middle.take(other)
        score[(mine != theirs) & (mine * theirs != 0)] *= 0.1
        # One sort of packed integers ranks every row: the row, then the score's top bits (positive
        # floats order as their bits do), then the other. A sort by three keys is far slower.
        rank = (0x7FFFFFFF - score.view(np.int32)) >> 12
        ranked = np.sort(row << 48 | rank.astype(np.int64) << 28 | other)
        for place in range(_NEAREST):
            best = ranked[product.indptr[:-1][lengths > place] + place]
            found.append(((best >> 48) + first, best & 0xFFFFFFF))
    return found


def _largest(clusters: Clusters) -> list[tuple[Ints, Ints]]:
    """Each cluster with the largest of its name, of its sub-block, and (for initials) of its group.

    These pairs need share nothing, so that the unrelated papers of a rare name are still compared.
    """
    name_table, lead, everyone = clusters.name_table, clusters.lead, np.arange(len(clusters))
    by_size = np.argsort(-clusters.size, kind="stable")
    initials, group = name_table.lacks_given[lead], clusters.group
    found = []
    for label, hosts, seekers, count in (
        (lead, by_size, everyone, 1),
        (name_table.subblock[lead], by_size, everyone, 2),
        (group, by_size[~initials[by_size]], everyone[initials], 2),
    ):
        hosts = hosts[np.argsort(label[hosts], kind="stable")]
        places = place_in_run(run_starts(label[hosts]))
        for place in range(count):
            host = np.full(label.max() + 1, -1)
            host[label[hosts[places == place]]] = hosts[places == place]
            theirs = host[label[seekers]]
            found.append((seekers[theirs >= 0], theirs[theirs >= 0]))
    return found


def _with_many_named(clusters: Clusters) -> list[tuple[Ints, Ints]]:
    """A cluster of conflicting names, with every other of its group."""
    group, found = clusters.group, []
    for row in np.flatnonzero(clusters.many_named).tolist():
        others = np.flatnonzero(group == group[row])
        found.append((np.full(len(others), row), others))
    return found
