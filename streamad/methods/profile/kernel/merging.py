"""Agglomerative clustering in rounds, the surest merges first, in all groups at once.

A round scores each cluster against its candidates, merges the best pairs that reach the round's
threshold, and sums their profiles. A group in which nothing merged is finished, and leaves the
arrays. The rows that merging starts from are the *seeds*.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple, TypeAlias

import numpy as np

from streamad.domain.constraints import Constraints
from streamad.methods.profile.kernel.arrays import Flags, Ints, run_starts
from streamad.methods.profile.kernel.candidates import candidate_pairs
from streamad.methods.profile.kernel.clusters import Clusters
from streamad.methods.profile.kernel.disjoint_sets import root_of
from streamad.methods.profile.kernel.repair import repair
from streamad.methods.profile.kernel.scoring import Pairs, score_pairs
from streamad.model.scorer import Floats, Scorer

# All in log odds. A round merges what is this far above the final threshold, or else what is within
# _SLACK of its group's best pair.
_ROUND_MARGINS = (3.5, 3.0, 2.5, 2.0, 1.5, 1.0, 0.5, *[0.0] * 9)
_SLACK = 1.0
_SURE = 3.0
# Clusters that had one author before stay together a little more readily, so that ids last.
_HYSTERESIS = 0.4
# A large group does not pay for another round if fewer than this share of its clusters merged.
_FEW_MERGES = 0.01

Watcher: TypeAlias = Callable[[Clusters, Ints, Pairs], None]
"""Shown each round's clusters, the row that each seed is in (or -1), and the scored pairs."""


class Merged(NamedTuple):
    """For each seed: a label for its cluster, and the log odds that its place is right (or NaN)."""

    label: Ints
    odds: Floats


class _Merges(NamedTuple):
    """One round's merges, with a value for each row."""

    root: Ints
    """The row that it was merged into, or itself."""
    odds: Floats
    """The log odds of the first merge that it took part in, or NaN."""
    constraints: list[Constraints]
    """For a root, those of its whole new cluster."""


def merge_clusters(
    seeds: Clusters, scorer: Scorer, least: float, watch: Watcher | None = None
) -> Merged:
    """Merge until no pair's log odds reach ``least``. A group's result depends on it alone."""
    clusters = seeds
    row_of_seed = np.arange(len(seeds))  # -1 once its group is finished.
    label_of_seed, label_of_row = row_of_seed.copy(), row_of_seed.copy()
    confidence = np.full(len(seeds), np.nan, np.float32)
    for number, margin in enumerate(_ROUND_MARGINS, 1):
        if not len(clusters):
            break
        a, b = candidate_pairs(clusters)
        pairs = Pairs(a, b, score_pairs(clusters, a, b, scorer))
        if watch:
            watch(clusters, row_of_seed, pairs)
        best, thresholds = _best_pairs(clusters, pairs, least, least + margin)
        merges = _merge_best(clusters, best, thresholds)
        goes_on = _needs_another_round(clusters.group, merges.root, not margin)
        goes_on &= number < len(_ROUND_MARGINS)

        active = np.flatnonzero(row_of_seed >= 0)
        rows = row_of_seed[active]
        label_of_seed[active] = label_of_row[merges.root[rows]]
        confidence[active] = _confidence(confidence[active], rows, merges, best, goes_on)

        clusters, new_row, old_row = _next_round(clusters, merges, goes_on)
        row_of_seed[active], label_of_row = new_row[rows], label_of_row[old_row]
    repair(seeds, label_of_seed, scorer, least)
    return Merged(label_of_seed, confidence)


def _best_pairs(
    clusters: Clusters, pairs: Pairs, least: float, most: float
) -> tuple[Pairs, Floats]:
    """Each cluster ``a`` with its best partner, best first; and the threshold for each cluster."""
    a, b, odds = pairs
    before = clusters.previous
    odds = odds + np.float32(_HYSTERESIS) * ((before[a] == before[b]) & (before[a] >= 0))
    a, b, odds = np.concatenate([a, b]), np.concatenate([b, a]), np.concatenate([odds, odds])
    highest = np.full(len(clusters), -np.inf, np.float32)
    np.maximum.at(highest, a, odds)
    best = np.flatnonzero((odds == highest[a]) & (odds > -np.inf))
    best = best[np.lexsort((b[best], a[best], -odds[best]))]
    best = best[np.sort(np.unique(a[best], return_index=True)[1])]  # Of equals, the first.
    starts = run_starts(clusters.group)
    highest_in_group = np.maximum.reduceat(highest, np.flatnonzero(starts))[np.cumsum(starts) - 1]
    return Pairs(a[best], b[best], odds[best]), np.clip(highest_in_group - _SLACK, least, most)


def _merge_best(clusters: Clusters, best: Pairs, thresholds: Floats) -> _Merges:
    """Merge the pairs that reach their thresholds, in order, as far as the constraints allow.

    A score holds for the two clusters as they were. So unless it is sure, a merge waits for the
    next round if either has already been taken into a larger cluster.
    """
    chosen = best.odds >= thresholds[best.a]
    parents = list(range(len(clusters)))
    size, constraints = clusters.size.tolist(), list(clusters.constraints)
    odds = [np.nan] * len(parents)
    has_merged = bytearray(len(parents))
    for a, b, score in zip(*(column[chosen].tolist() for column in best), strict=True):
        outdated = parents[b] != b or has_merged[a] or (has_merged[b] and size[a] > size[b])
        if score < _SURE and outdated:
            continue
        small, large = root_of(parents, a), root_of(parents, b)
        if small == large:
            continue
        if size[small] > size[large]:
            small, large = large, small
        ours, theirs = constraints[small], constraints[large]
        if ours is not theirs:
            # The score has answered to the constraints only as they were before this round.
            grown = has_merged[small] or has_merged[large]
            if grown and (ours.conflict(theirs) or ours.orcids_differ(theirs)):
                continue
            constraints[large] = theirs.joined(ours)
        parents[small] = large
        size[large] += size[small]
        odds[a] = score
        if not has_merged[b]:
            odds[b] = score
        has_merged[a] = has_merged[b] = 1
    root = np.array(parents)
    while not np.array_equal(root, above := root[root]):
        root = above
    return _Merges(root, np.array(odds, np.float32), constraints)


def _needs_another_round(group: Ints, root: Ints, at_final_threshold: bool) -> Flags:
    """For each row, whether its group goes on."""
    before = np.bincount(group)
    merged = np.bincount(group, root != np.arange(len(root)))
    enough = before * _FEW_MERGES if at_final_threshold else 0
    goes_on: Flags = ((merged > enough) & (before - merged > 1))[group]
    return goes_on


def _confidence(before: Floats, rows: Ints, merges: _Merges, best: Pairs, goes_on: Flags) -> Floats:
    """The log odds that the seeds in these rows are rightly placed, after this round.

    A place is as sure as the weakest merge that moved the seed; a first merge counts for both
    sides. A seed that ends alone is as sure as its best partner was unlikely.
    """
    moved = (merges.root[rows] != rows) | np.isnan(before)
    after = np.where(moved, np.fmin(before, merges.odds[rows]), before)
    best_odds = np.full(len(goes_on), np.nan, np.float32)
    best_odds[best.a] = best.odds
    ends_alone = ~goes_on[rows] & np.isnan(after)
    return np.where(ends_alone, -np.maximum(best_odds[rows], -30), after)


def _next_round(clusters: Clusters, merges: _Merges, goes_on: Flags) -> tuple[Clusters, Ints, Ints]:
    """The merged clusters of the groups that go on.

    Also returns each old row's new row (or -1), and each new row's old root.
    """
    root = merges.root
    merged, roots = clusters.regrouped(np.where(goes_on, root, -1))
    row_of_root = np.full(len(root), -1)
    row_of_root[roots] = np.arange(len(roots))
    # A root that had no author takes that of one of its members.
    previous = clusters.previous.copy()
    placed = np.flatnonzero((previous >= 0) & (previous[root] < 0))
    previous[root[placed]] = previous[placed]
    constraints = [merges.constraints[row] for row in roots.tolist()]
    merged = replace(merged, previous=previous[roots], constraints=constraints)
    return merged, row_of_root[root], roots
