"""The likeliest other ways to group a block: authors to merge, and groups to split off.

Each is scored in its whole block, by the scorer that decides. A group is scored against the rest of
its author, so that its papers cannot vouch for each other.
"""

import heapq
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple, TypeAlias

import numpy as np
from more_itertools import map_reduce
from msgspec import structs
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from streamad.domain.blocks import Block
from streamad.domain.constraints import Constraints
from streamad.domain.mentions import Key
from streamad.domain.packed_evidence import Field
from streamad.methods.profile.doubts import doubted_identifiers
from streamad.methods.profile.kernel.arrays import Ints
from streamad.methods.profile.kernel.candidates import among_largest, candidate_pairs
from streamad.methods.profile.kernel.clusters import BlockInput, Clusters, build_clusters
from streamad.methods.profile.kernel.merging import merge_clusters
from streamad.methods.profile.kernel.scoring import different_orcids, evidence_odds
from streamad.methods.profile.kernel.seeds import Seed, join_seeds, mention_seeds
from streamad.methods.profile.method import ProfileMethod
from streamad.methods.protocol import RecordLookup
from streamad.model.scorer import Scorer

# Besides their nearest, the largest authors of a name are all compared with each other.
_LARGEST = 12
_GROUPS_EACH = 5
# A stray spelling can make two authors' names conflict, and a curator may overrule that.
_CONFLICTING_NAMES = -1.0

_Rows: TypeAlias = tuple[int, ...]


class Merge(NamedTuple):
    """Two authors of a block, and the log odds that they are one person."""

    authors: tuple[str, str]
    odds: float


class Split(NamedTuple):
    """Some of an author's mentions, and the log odds that they and the rest are one person."""

    author: str
    group: list[Key]
    odds: float


class Reviewer(ProfileMethod):
    """The profile method, which also says how else a block might be grouped."""

    def alternatives(
        self, blocks: Sequence[Block], lookup: RecordLookup
    ) -> tuple[list[Merge], list[Split]]:
        """The blocks' alternatives. Whether a correction forbids one is not checked."""
        model = self._model_for(lookup)
        inputs = _seeds([block for block in blocks if block.size - len(block.parked) > 1], lookup)
        clusters, rows = build_clusters(inputs, {}, lookup.evidence, model.background)
        if not len(clusters):
            return [], []
        every = [seed for each in inputs for seed in each.seeds]
        seeds = [every[index] for index in np.argsort(rows)[-len(clusters) :].tolist()]
        # An author is scored apart in each group of names that it has.
        parts = clusters.group.astype(np.int64) << 32 | clusters.previous
        _, first, author_of = np.unique(parts, return_index=True, return_inverse=True)
        ids = [seeds[row].previous or "" for row in first.tolist()]
        merges = [
            Merge((ids[a], ids[b]), odds)
            for a, b, odds in _merges(clusters, author_of, model.scorer)
        ]
        splits = [
            Split(ids[author_of[group[0]]], [m.key for r in group for m in seeds[r].members], odds)
            for group, odds in _splits(clusters, author_of, model.scorer)
        ]
        return merges, splits


def _seeds(blocks: Sequence[Block], lookup: RecordLookup) -> list[BlockInput]:
    """Each author's seeds. Corrections are left out, so that a held group can be divided."""
    doubts = doubted_identifiers((mention for block in blocks for mention in block), lookup)
    inputs = []
    for block in blocks:
        by_author: dict[str | None, list[Seed]] = {}
        free = (
            structs.replace(m, pinned=False, barred=()) if m.pinned or m.barred else m
            for m in block
            if m.author
        )
        for seed in mention_seeds(free, doubts):
            by_author.setdefault(seed.previous, []).append(seed)
        inputs.append(BlockInput([s for some in by_author.values() for s in join_seeds(some)]))
    return inputs


def _regrouped(seeds: Clusters, label: Ints) -> tuple[Clusters, Ints]:
    """The seeds added up by label, and each label's row. Seeds with the label -1 are left out."""
    clusters, labels = seeds.regrouped(label)
    row_of_label = np.full(label.max() + 1, -1)
    row_of_label[labels] = np.arange(len(labels))
    return clusters, row_of_label


def _merges(seeds: Clusters, author_of: Ints, scorer: Scorer) -> Iterator[tuple[int, int, float]]:
    authors, row_of_author = _regrouped(seeds, author_of)
    largest = among_largest(authors, authors.name_table.subblock[authors.lead], _LARGEST)
    a, b = candidate_pairs(authors, largest)
    odds, author = evidence_odds(authors, a, b, scorer), np.argsort(row_of_author)
    constraints = [Constraints()] * len(authors)
    for own, index in set(zip(seeds.constraints, author_of.tolist(), strict=True)):
        constraints[index] = constraints[index].joined(own)
    fit = np.isfinite(odds)
    for x, y, score in zip(*(c[fit].tolist() for c in (author[a], author[b], odds)), strict=True):
        ours, theirs = constraints[x], constraints[y]
        if ours.orcids_differ(theirs):
            score += different_orcids(authors.namesakes(row_of_author[x]))
        yield x, y, score + _CONFLICTING_NAMES * (not ours.accepts_names(theirs))


def _splits(seeds: Clusters, author_of: Ints, scorer: Scorer) -> Iterator[tuple[_Rows, float]]:
    """Groups of rows with their log odds. Each pass divides every author once."""
    groups, count = _groups(seeds, author_of, scorer), int(author_of.max()) + 1
    for place in range(max(map(len, groups.values()), default=0)):
        chosen = {author: found[place] for author, found in groups.items() if len(found) > place}
        authors, label = np.array(list(chosen)), author_of.copy()
        leaving = np.array([row for group in chosen.values() for row in group])
        label[leaving] += count
        label[~np.isin(seeds.group, seeds.group[leaving])] = -1
        divided, row_of = _regrouped(seeds, label)
        odds = evidence_odds(divided, row_of[authors], row_of[authors + count], scorer)
        scored = zip(chosen.values(), odds.tolist(), strict=True)
        yield from ((group, score) for group, score in scored if score > -np.inf)


def _groups(seeds: Clusters, author_of: Ints, scorer: Scorer) -> dict[int, list[_Rows]]:
    """Each author's largest coauthor communities, and the largest clusters on the way to it."""
    rounds: list[Ints] = []
    afresh = replace(seeds, previous=np.full(len(seeds), -1))
    merged = merge_clusters(afresh, scorer, 0.0, lambda _, rows, __: rounds.append(rows.copy()))
    sources = [
        [labels.tolist() for labels in source]
        for source in ([_communities(seeds, author_of)], [*rounds, merged.label])
    ]
    size = seeds.size.tolist()
    groups: dict[int, list[_Rows]] = {}
    for author, rows in map_reduce(range(len(seeds)), author_of.tolist().__getitem__).items():
        if len(rows) == 1:
            continue
        chosen = groups[author] = []
        for source in sources:
            found: dict[_Rows, float] = {}
            for labels in source:
                parts = map_reduce(rows, labels.__getitem__).values()
                weights = {tuple(part): sum(size[row] for row in part) for part in parts}
                # The largest part is the author itself.
                del weights[max(weights, key=weights.__getitem__)]
                found |= {part: weight for part, weight in weights.items() if part not in chosen}
            chosen += heapq.nlargest(_GROUPS_EACH, found, found.__getitem__)
    return groups


def _communities(seeds: Clusters, author_of: Ints) -> Ints:
    """A label for each row. Rows of one author have the same if coauthors connect them."""
    entries = seeds.profiles.by_row.tocoo()
    kept = seeds.profiles.columns.field[entries.col] == Field.COAUTHOR
    rows = entries.row[kept]
    _, coauthor = np.unique(author_of[rows] << 32 | entries.col[kept], return_inverse=True)
    nodes = len(seeds) + len(rows)
    graph = csr_array((np.ones(len(rows), bool), (rows, len(seeds) + coauthor)), (nodes, nodes))
    labels: Ints = connected_components(graph, directed=False)[1][: len(seeds)]
    return labels
