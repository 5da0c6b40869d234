"""Clusters labelled blocks with a method, and scores the outcome."""

import time
from collections.abc import Mapping, Sequence

import msgspec
import numpy as np
from more_itertools import chunked

from streamad.domain.enforcement import enforce
from streamad.domain.mentions import Key
from streamad.evaluation.dataset import Dataset, LabelledBlock
from streamad.evaluation.folds import Trial
from streamad.methods.accuracy import Scores, score_block, score_overall
from streamad.methods.papers.adapter.terms import Labels
from streamad.methods.protocol import Method, RecordLookup

FORMAT_VERSION = 1
_BLOCKS_AT_ONCE = 100


class Result(msgspec.Struct, frozen=True):
    """One method's scores, overall and by block.

    ``fit`` says what a method that learns had learnt from. CPU time leaves that fitting out.
    """

    method: str
    fit: str
    cpu_seconds: float | None
    overall: Scores
    blocks: dict[str, Scores]


class Report(msgspec.Struct, frozen=True, kw_only=True):
    """The JSON report: how the evaluation was set up, and each method's result."""

    version: int = FORMAT_VERSION
    blocking: str
    folds: int
    rules: bool
    unmatched_labels: int
    results: list[Result]


def cluster_blocks(
    method: Method, blocks: Sequence[LabelledBlock], lookup: RecordLookup, rules: bool
) -> dict[str, Labels]:
    """For each block, a cluster number for each of its mentions."""
    found = {}
    for some in chunked(blocks, _BLOCKS_AT_ONCE):
        answers = method.rebuild([block.fresh() for block in some], lookup)
        for block, clusters in zip(some, answers, strict=True):
            numbered = enumerate(enforce(clusters) if rules else clusters)
            number = {placed.mention.key: i for i, cluster in numbered for placed in cluster}
            found[block.name] = np.array([number[mention.key] for mention in block.mentions])
    return found


def score_clusters(
    blocks: Sequence[LabelledBlock], found: Mapping[str, Labels], accuracy: bool = True
) -> tuple[Scores, dict[str, Scores]]:
    """Overall and by block. Cluster numbers are local: no author spans two blocks."""
    each = {b.name: score_block(b.people, found[b.name], accuracy) for b in blocks}
    authors = np.concatenate([found[b.name] * len(blocks) + i for i, b in enumerate(blocks)])
    people = np.concatenate([block.people for block in blocks])
    return score_overall(people, authors, list(each.values())), each


def score_trials(
    name: str, fit: str, trials: Sequence[Trial], dataset: Dataset, rules: bool
) -> Result:
    found: dict[str, Labels] = {}
    started = time.process_time()
    for trial in trials:
        found |= cluster_blocks(trial.method, trial.blocks, dataset.papers, rules)
    seconds = round(time.process_time() - started, 3)
    return Result(name, fit, seconds, *score_clusters(dataset.blocks, found))


def score_assignments(name: str, author_ids: Mapping[Key, str], dataset: Dataset) -> Result:
    """A mention without an author id counts as an author of its own."""
    numbers: dict[object, int] = {}
    found = [
        [numbers.setdefault(author_ids.get(m.key, m.key), len(numbers)) for m in block.mentions]
        for block in dataset.blocks
    ]
    each = {b.name: score_block(b.people, f) for b, f in zip(dataset.blocks, found, strict=True)}
    people = np.concatenate([block.people for block in dataset.blocks])
    overall = score_overall(people, np.concatenate(found), list(each.values()))
    return Result(name, "", None, overall, each)
