"""Bottom-up clustering in rounds, the surest merges first, in all groups at once."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple, TypeAlias

import numpy as np

from streamad.methods.profile.kernel.arrays import Flags, Ints, run_starts
from streamad.methods.profile.kernel.candidates import candidate_pairs
from streamad.methods.profile.kernel.clusters import Clusters
from streamad.methods.profile.kernel.outliers import evict, worth_a_look
from streamad.methods.profile.kernel.scoring import Pairs, apply_rules, evidence_odds
from streamad.methods.profile.kernel.traits import Traits
from streamad.model.scorer import Floats, Scorer

# All in log odds. A round merges what is within _SLACK of its group's best, or above its bar.
_BARS = (3.5, 3.0, 2.5, 2.0, 1.5, 1.0, 0.5, *[0.0] * 9)
_SLACK = 1.0
_SURE = 3.0
# Clusters that had one author before stay together a little more readily, so that ids last.
_HYSTERESIS = 0.4
_QUIET = 0.01

Watcher: TypeAlias = Callable[[Clusters, Ints, Pairs], None]
"""Shown each round's clusters, the cluster that each first row is in (or -1), and the scores."""


class Merged(NamedTuple):
    """For each row: a label for its cluster, and the log odds that its place is right (or NaN)."""

    label: Ints
    odds: Floats


def merge_clusters(
    clusters: Clusters, scorer: Scorer, least: float, watch: Watcher | None = None
) -> Merged:
    """Merge until no pair's log odds reach ``least``. A group's result depends on it alone."""
    now = np.arange(len(clusters))
    label, names = now.copy(), now.copy()
    sureness = np.full(len(clusters), np.nan, np.float32)
    first, blocked = clusters, list[tuple[int, int]]()
    for step, bar in enumerate(_BARS, 1):
        if not len(clusters):
            break
        a, b = candidate_pairs(clusters)
        unruled = evidence_odds(clusters, a, b, scorer)
        pairs = Pairs(a, b, apply_rules(clusters, a, b, unruled))
        if watch:
            watch(clusters, now, pairs)
        best, bars = _best_pairs(clusters, pairs, least, least + bar)
        root, odds, traits = _unite(clusters, best, bars)

        live = np.flatnonzero(now >= 0)
        rows = now[live]
        label[live] = names[root[rows]]
        # A place is as sure as the weakest merge that moved it; a first merge counts for both.
        moved = live[(root[rows] != rows) | np.isnan(sureness[live])]
        sureness[moved] = np.fmin(sureness[moved], odds[now[moved]])

        going = _still_going(clusters.group, root, bar == _BARS[-1]) & (step < len(_BARS))
        alone = live[~going[rows] & np.isnan(sureness[live])]
        sureness[alone] = -np.maximum(_per_row(best, len(clusters))[now[alone]], -30)
        sizable = worth_a_look(clusters.size[a], clusters.size[b])
        held = np.flatnonzero(np.isinf(pairs.odds) & (unruled > least + 1) & sizable & ~going[a])
        held = held[np.argsort(-unruled[held], kind="stable")]
        blocked += zip(names[root[a[held]]].tolist(), names[root[b[held]]].tolist(), strict=True)
        clusters, parent = _next_round(clusters, root, going, traits)
        now[live] = parent[rows]
        kept = np.flatnonzero(going & (root == np.arange(len(root))))
        names = names[kept][np.argsort(parent[kept])]
    for one, other in blocked:
        evict(label, one, other, first.traits, first.size)
    return Merged(label, sureness)


def _best_pairs(clusters: Clusters, pairs: Pairs, least: float, bar: float) -> tuple[Pairs, Floats]:
    """Each cluster ``a`` with its best partner, best first; and each cluster's bar."""
    a, b, odds = pairs
    before = clusters.previous
    odds = odds + np.float32(_HYSTERESIS) * ((before[a] == before[b]) & (before[a] >= 0))
    a, b, odds = np.concatenate([a, b]), np.concatenate([b, a]), np.concatenate([odds, odds])
    top = np.full(len(clusters), -np.inf, np.float32)
    np.maximum.at(top, a, odds)
    tops = np.flatnonzero((odds == top[a]) & (odds > -np.inf))
    tops = tops[np.lexsort((b[tops], a[tops], -odds[tops]))]
    tops = tops[np.sort(np.unique(a[tops], return_index=True)[1])]
    starts = run_starts(clusters.group)
    group_top = np.maximum.reduceat(top, np.flatnonzero(starts))[np.cumsum(starts) - 1]
    return Pairs(a[tops], b[tops], odds[tops]), np.clip(group_top - _SLACK, least, bar)


def _unite(clusters: Clusters, best: Pairs, bars: Floats) -> tuple[Ints, Floats, list[Traits]]:
    """Each cluster's root, the log odds of the first merge that it was in, and the roots' traits.

    A score holds for the two clusters as they were. So unless it is sure, a merge waits for the
    next round if its partner has already been taken into a larger cluster.
    """
    chosen = best.odds >= bars[best.a]
    home = list(range(len(clusters)))
    size, traits = clusters.size.tolist(), list(clusters.traits)
    odds = [np.nan] * len(home)
    taken = bytearray(len(home))
    for a, b, score in zip(*(column[chosen].tolist() for column in best), strict=True):
        if score < _SURE and (home[b] != b or taken[a] or (taken[b] and size[a] > size[b])):
            continue
        x, y = a, b
        while home[x] != x:
            x = home[x]
        while home[y] != y:
            y = home[y]
        if x == y:
            continue
        if size[x] > size[y]:
            x, y = y, x
        if traits[x] is not traits[y]:
            changed = taken[x] or taken[y]
            if changed and (traits[x].conflict(traits[y]) or traits[x].orcids_differ(traits[y])):
                continue
            traits[y] = traits[y].joined(traits[x])
        home[x] = y
        size[y] += size[x]
        odds[a] = score
        if not taken[b]:
            odds[b] = score
        taken[a] = taken[b] = 1
    root = np.array(home)
    while not np.array_equal(root, above := root[root]):
        root = above
    return root, np.array(odds, np.float32), traits


def _still_going(group: Ints, root: Ints, last_bar: bool) -> Flags:
    """Whether each cluster's group needs another round."""
    before = np.bincount(group)
    merges = np.bincount(group, root != np.arange(len(root)))
    # A giant group does not pay a whole round for its last few merges.
    enough = before * _QUIET if last_bar else 0
    going: Flags = ((merges > enough) & (before - merges > 1))[group]
    return going


def _per_row(best: Pairs, count: int) -> Floats:
    odds = np.full(count, np.nan, np.float32)
    odds[best.a] = best.odds
    return odds


def _next_round(
    clusters: Clusters, root: Ints, going: Flags, traits: list[Traits]
) -> tuple[Clusters, Ints]:
    """The merged clusters of the groups that go on, and each old row's new row or -1."""
    fullest = np.full(len(root), np.iinfo(np.int64).max)
    rank = clusters.name_table.rank[clusters.lead].astype(np.int64)
    np.minimum.at(fullest, root, rank << 32 | clusters.lead)
    roots = np.flatnonzero(going & (root == np.arange(len(root))))
    lead = fullest[roots] & 0xFFFFFFFF
    order = np.argsort(lead, kind="stable")
    roots, row = roots[order], np.full(len(root), -1)
    row[roots] = np.arange(len(roots))
    parent = row[root]
    previous = clusters.previous.copy()
    placed = np.flatnonzero((previous >= 0) & (previous[root] < 0))
    previous[root[placed]] = previous[placed]
    kept = [traits[index] for index in roots.tolist()]
    merged = replace(
        clusters,
        profiles=clusters.profiles.merged(parent),
        lead=lead[order],
        size=np.bincount(root, clusters.size, len(root))[roots].astype(np.float32),
        previous=previous[roots],
        traits=kept,
        plain=np.array([one.plain for one in kept], bool),
    )
    return merged, parent
