"""Clusters the cases with a scorer, and labels the pairs that it meets on the way.

The scorer thus learns from the very states that its own merging reaches, mistakes included.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from msgspec.structs import replace
from scipy.sparse import csr_array

from streamad.methods.profile.kernel.arrays import Ints
from streamad.methods.profile.kernel.clusters import BlockInput, Clusters, build_clusters
from streamad.methods.profile.kernel.features import FEATURES, pair_features
from streamad.methods.profile.kernel.merging import merge_clusters
from streamad.methods.profile.kernel.scoring import Pairs
from streamad.methods.profile.kernel.seeds import Seed, join_seeds, mention_seeds
from streamad.model import Model
from streamad.model.scorer import Floats
from streamad.training.cases import Case

_BATCH = 20_000
_KEPT = 0.5


class Examples(NamedTuple):
    """``same`` is the share of a pair's labelled mention pairs that are one person."""

    features: Floats
    same: Floats
    weight: Floats
    case: Ints


def join_examples(parts: Sequence[Examples]) -> Examples:
    nothing = np.zeros(0, np.float32)
    empty = Examples(nothing.reshape(0, len(FEATURES)), nothing, nothing, np.zeros(0, np.int64))
    return Examples(*(np.concatenate(column) for column in zip(empty, *parts, strict=True)))


def collect(
    cases: Sequence[Case],
    model: Model,
    least: float,
    random: np.random.Generator,
    *,
    everything: bool,
) -> Examples:
    """A sample of the labelled pairs, weighted to stand for them all; or ``everything``."""
    found: list[Examples] = []
    for first, batch in _batches(cases):
        clusters, rows, seeds = _as_clusters(batch, model)
        people: dict[tuple[int, str], int] = {}
        known = [
            (row, people.setdefault((number, person), len(people)), first + number)
            for row, (number, seed) in zip(rows.tolist(), seeds, strict=True)
            for mention in seed.members
            if row >= 0 and (person := _person(batch[number], mention.record, mention.position))
        ]
        watcher = _Labeller(
            np.array(known, np.int64).reshape(-1, 3), np.inf if everything else _KEPT, random, found
        )
        merge_clusters(clusters, model.scorer, least, watcher)
    return join_examples(found)


def cluster_cases(
    cases: Sequence[Case], model: Model, least: float
) -> Iterator[tuple[Case, str, int]]:
    """Each labelled mention's case, person and cluster. Clusters are numbered across all cases."""
    offset = 0
    for _, batch in _batches(cases):
        clusters, rows, seeds = _as_clusters(batch, model)
        label = merge_clusters(clusters, model.scorer, least).label.tolist()
        for index, (row, (number, seed)) in enumerate(zip(rows.tolist(), seeds, strict=True)):
            for mention in seed.members:
                if person := _person(batch[number], mention.record, mention.position):
                    yield (
                        batch[number],
                        person,
                        offset + (label[row] if row >= 0 else len(rows) + index),
                    )
        offset += 2 * len(rows)


@dataclass(frozen=True)
class _Labeller:
    """``known`` has a row for each labelled mention: its first row, its person and its case."""

    known: Ints
    kept: float
    random: np.random.Generator
    found: list[Examples]

    def __call__(self, clusters: Clusters, now: Ints, pairs: Pairs) -> None:
        row, person, case = self.known[now[self.known[:, 0]] >= 0].T
        if not len(row):
            return
        row = now[row]
        counts = csr_array((np.ones(len(row)), (row, person)), (len(clusters), person.max() + 1))
        labelled = np.bincount(row, minlength=len(clusters))
        top = np.full(len(clusters), -np.inf, np.float32)
        np.maximum.at(top, np.concatenate(pairs[:2]), np.tile(pairs.odds, 2))
        # Merging acts on each cluster's best pair, and errs where the score is middling.
        is_best = (pairs.odds == top[pairs.a]) | (pairs.odds == top[pairs.b])
        smaller = np.minimum(clusters.size[pairs.a], clusters.size[pairs.b])
        stake = smaller * np.where(is_best, 1, 0.3)
        chance = np.minimum(self.kept * stake * np.where(abs(pairs.odds) < 3.5, 2, 0.6), 1)
        usable = (labelled[pairs.a] > 0) & (labelled[pairs.b] > 0) & np.isfinite(pairs.odds)
        chosen = np.flatnonzero(usable & (self.random.random(len(usable)) < chance))
        if not len(chosen):
            return
        a, b = pairs.a[chosen], pairs.b[chosen]
        agreement = clusters.name_agreement(a, b)[1]
        cases = np.zeros(len(clusters), np.int64)
        cases[row] = case
        same = counts[a].multiply(counts[b]).sum(axis=1) / (labelled[a] * labelled[b])
        features = np.concatenate(list(pair_features(clusters, a, b, agreement)))
        weight = (stake / chance)[chosen].astype(np.float32)
        self.found.append(Examples(features, same.astype(np.float32), weight, cases[a]))


def _batches(cases: Sequence[Case]) -> Iterator[tuple[int, Sequence[Case]]]:
    """Runs of cases that share a collection, each with the number of its first case."""
    first = size = 0
    for number, case in enumerate(cases, 1):
        size += len(case.mentions)
        if size >= _BATCH or number == len(cases) or cases[number].counts is not case.counts:
            yield first, cases[first:number]
            first, size = number, 0


def _as_clusters(
    cases: Sequence[Case], model: Model
) -> tuple[Clusters, Ints, list[tuple[int, Seed]]]:
    """Record ids get their case's number, as variants of a case share records but not evidence."""
    block_inputs, evidence = [], {}
    for number, case in enumerate(cases):
        mentions = [replace(m, record=f"{number}:{m.record}") for m in case.mentions]
        evidence.update({f"{number}:{record}": data for record, data in case.evidence.items()})
        block_inputs.append(BlockInput(join_seeds(mention_seeds(mentions))))
    clusters, rows = build_clusters(
        block_inputs,
        evidence,
        lambda ids: [b""] * len(ids),
        model.background.within(cases[0].counts),
    )
    seeds = [
        (number, seed)
        for number, block_input in enumerate(block_inputs)
        for seed in block_input.seeds
    ]
    return clusters, rows, seeds


def _person(case: Case, numbered_record: str, position: int) -> str | None:
    return case.people.get((numbered_record.partition(":")[2], position))
