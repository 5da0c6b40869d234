"""Scores each new mention against the authors on its shortlist."""

from collections.abc import Iterator, Sequence
from itertools import islice
from typing import TypeAlias

import numpy as np

from streamad.methods.profile.kernel.arrays import Ints
from streamad.methods.profile.kernel.clusters import Fetch, build_clusters
from streamad.methods.profile.kernel.scoring import score_pairs
from streamad.methods.profile.online.retrieval import CandidateSet
from streamad.model import Model

Odds: TypeAlias = list[list[float]]
"""For each newcomer of a block, the log odds of each author on its shortlist."""

_MENTIONS_AT_ONCE = 4000


def score_shortlists(
    blocks: Sequence[CandidateSet], evidence: dict[str, bytes], fetch: Fetch, model: Model
) -> list[Odds]:
    scores: list[float] = []
    for batch in _batches(blocks):
        inputs = [each.block_input([*each.authors.values(), *each.newcomers]) for each in batch]
        clusters, rows = build_clusters(inputs, evidence, fetch, model.background)
        scores += score_pairs(clusters, *_shortlisted_pairs(batch, rows), model.scorer).tolist()
    remaining = iter(scores)
    return [[list(islice(remaining, len(found))) for found in each.shortlists] for each in blocks]


def _batches(blocks: Sequence[CandidateSet]) -> Iterator[list[CandidateSet]]:
    """The blocks that have candidates, in order, in batches whose profiles take little memory."""
    batch, size = [], 0
    for block in blocks:
        if block.authors:
            batch.append(block)
            size += len(block.newcomers) + sum([len(s.sample) for s in block.authors.values()])
        if size >= _MENTIONS_AT_ONCE:
            yield batch
            batch, size = [], 0
    if batch:
        yield batch


def _shortlisted_pairs(blocks: Sequence[CandidateSet], rows: Ints) -> tuple[Ints, Ints]:
    """The rows of each newcomer and its shortlist. A block's authors precede its newcomers."""
    a: list[int] = []
    b: list[int] = []
    start = 0
    for block in blocks:
        number = {author: start + index for index, author in enumerate(block.authors)}
        start += len(number)
        for shortlist in block.shortlists:
            a += [start] * len(shortlist)
            b += [number[author] for author in shortlist]
            start += 1
    return rows[np.array(a, np.int64)], rows[np.array(b, np.int64)]
