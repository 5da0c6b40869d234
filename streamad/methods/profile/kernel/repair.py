"""The repair that follows merging, for clusters that look alike and that a rule keeps apart.

Either the two are one person, and a few outliers stand between them: a misspelt name, or an author
listed twice on a record, can join a cluster before the rest has come together. Or they are
namesakes who write together, and merging has mixed them up.
"""

from collections.abc import Sequence

import numpy as np
from more_itertools import chunked, map_reduce

from streamad.domain.constraints import Constraints
from streamad.methods.profile.kernel.arrays import Flags, Ints
from streamad.methods.profile.kernel.candidates import among_largest, candidate_pairs
from streamad.methods.profile.kernel.clusters import Clusters
from streamad.methods.profile.kernel.parting import part_by_affiliation, part_by_spelling
from streamad.methods.profile.kernel.scoring import different_orcids, evidence_odds
from streamad.model.scorer import Floats, Scorer

_LARGEST = 40
# In log odds above the threshold, since the rule that is set aside is some evidence too.
_MARGIN = 1.0
_FEW = 0.25


def repair(seeds: Clusters, label: Ints, scorer: Scorer, least: float) -> None:
    """Relabel some seeds of the clusters that only a rule keeps from merging."""
    merged_into: dict[int, int] = {}

    def present(one: int) -> int:
        return present(merged_into[one]) if one in merged_into else one

    for pair in _kept_apart(seeds, label, scorer, least + _MARGIN):
        a, b = sorted(map(present, pair), key=lambda one: seeds.size[label == one].sum())
        if a == b or part_by_affiliation(seeds, label, a, b):
            continue
        small, large = seeds.size[label == a].sum(), seeds.size[label == b].sum()
        if not _can_show_outliers(small, large):
            continue
        most_outliers = max(_FEW * small, 1)
        if _move_all_but_outliers(seeds, label, a, b, most_outliers):
            merged_into[a] = b
        elif _move_all_but_outliers(seeds, label, b, a, most_outliers):
            merged_into[b] = a
        else:
            part_by_spelling(seeds, label, a, b)


def _kept_apart(seeds: Clusters, label: Ints, scorer: Scorer, least: float) -> list[list[int]]:
    """The labels of conflicting clusters whose log odds reach ``least``, the likeliest first.

    A cluster goes by its commonest spelling here, as its fullest may be the misspelt one.
    """
    label = np.where(_may_need_repair(seeds, label), label, -1)
    if label.max(initial=-1) < 0:
        return []
    _, spelling = np.unique(label << 32 | seeds.lead, return_inverse=True)
    uses = np.bincount(spelling, seeds.size)[spelling].astype(np.int64)
    clusters, labels = seeds.regrouped(label, -uses)
    members = map_reduce(range(len(seeds)), label.tolist().__getitem__)
    constraints = [_all_of(seeds, members[one]) for one in labels.tolist()]

    a, b = candidate_pairs(clusters, among_largest(clusters, clusters.group, _LARGEST))
    has_slots = np.array([bool(each.slots) for each in constraints])
    worth = _can_show_outliers(clusters.size[a], clusters.size[b]) | has_slots[a] & has_slots[b]
    worth &= clusters.name_agreement(a, b)[0]
    pairs = [
        (x, y)
        for x, y in zip(a[worth].tolist(), b[worth].tolist(), strict=True)
        if constraints[x].conflict(constraints[y]) not in (None, "pin")
    ]
    if not pairs:
        return []
    a, b = np.array(pairs).T
    odds = evidence_odds(clusters, a, b, scorer)
    odds += [
        different_orcids(clusters.namesakes(x)) * constraints[x].orcids_differ(constraints[y])
        for x, y in pairs
    ]
    likely = np.argsort(-odds, kind="stable")[: np.count_nonzero(odds >= least)]
    found: list[list[int]] = labels[np.array(pairs)[likely]].tolist()
    return found


def _may_need_repair(seeds: Clusters, label: Ints) -> Flags:
    """For each seed, whether its group has several clusters, and anything that could conflict."""
    group = seeds.group
    first = group.searchsorted(group)
    several = np.bincount(group, label != label[first]) > 0
    unlike = np.bincount(group, (seeds.lead != seeds.lead[first]) | ~seeds.plain) > 0
    found: Flags = (several & unlike)[group]
    return found


def _can_show_outliers(a: Floats, b: Floats) -> Flags:
    """Whether clusters of these sizes can tell an odd member from the rest."""
    small, large = np.minimum(a, b), np.maximum(a, b)
    worth: Flags = (small * _FEW >= 1) | ((small > 1) & (large >= 10 * small))
    return worth


def _move_all_but_outliers(
    seeds: Clusters, label: Ints, source: int, target: int, most_outliers: float
) -> bool:
    """If few enough of the source's mentions conflict with the target, give it the others."""
    movers = np.flatnonzero(label == source)
    host = _all_of(seeds, np.flatnonzero(label == target).tolist())
    odd = np.array([bool(seeds.constraints[row].conflict(host)) for row in movers.tolist()])
    if seeds.size[movers[odd]].sum() > most_outliers:
        return False
    label[movers[~odd]] = target
    return True


def _all_of(seeds: Clusters, rows: Sequence[int]) -> Constraints:
    """The constraints of these seeds as one cluster."""
    parts = list({seeds.constraints[row] for row in rows})
    # Joined in pairs, as one by one would copy a collaboration's many slots over and over.
    while len(parts) > 1:
        parts = [some[0].joined(some[-1]) for some in chunked(parts, 2)]
    return parts[0]
