"""Scores arriving mentions against their shortlists: at a glance, then in full where in doubt."""

from collections.abc import Iterator, Sequence
from itertools import islice
from typing import TypeAlias

import numpy as np

from streamad.domain.blocks import Block
from streamad.domain.mentions import Mention
from streamad.methods.profile.kernel.arrays import Ints
from streamad.methods.profile.kernel.clusters import Fetch, build_clusters
from streamad.methods.profile.kernel.scoring import score_pairs
from streamad.methods.profile.online.retrieval import CandidateSet, meet, read_in_full
from streamad.model import Model

Odds: TypeAlias = list[list[float]]
"""For each newcomer of a meeting, the log odds of each author on its shortlist."""

# In log odds: how far above the threshold a glance must be to stand.
_SURE = 2.0
# In a flood, nearly every author has some newcomer in doubt, so a glance would save nothing.
_FLOOD_SHARE = 0.25
_SLAB_MENTIONS = 4000


def weigh(
    arrivals: Sequence[tuple[Block, Sequence[Mention]]], fetch: Fetch, model: Model, least: float
) -> list[tuple[CandidateSet, Odds]]:
    hasty = {block.focus for block, new in arrivals if len(new) <= _FLOOD_SHARE * block.size}
    meetings, evidence = meet(arrivals, fetch, model.background, hasty)
    weighed = list(zip(meetings, _score(meetings, evidence, fetch, model), strict=True))
    doubts = [(m, odds, chosen) for m, odds in weighed if (chosen := _in_doubt(m, odds, least))]
    again = [meeting.in_full(chosen) for meeting, _, chosen in doubts]
    evidence |= read_in_full(again, fetch)
    for (_, odds, chosen), better in zip(
        doubts, _score(again, evidence, fetch, model), strict=True
    ):
        for index, scores in zip(chosen, better, strict=True):
            odds[index] = scores
    return weighed


def _in_doubt(meeting: CandidateSet, odds: Odds, least: float) -> list[int]:
    """The newcomers that a glance at their one candidate did not settle."""
    skimmed = {k for k, seed in meeting.authors.items() if len(seed.sample) < len(k.sample)}
    return [
        index
        for index, shortlist in enumerate(meeting.shortlists)
        if not skimmed.isdisjoint(shortlist) and max(odds[index]) < least + _SURE
    ]


def _score(
    meetings: Sequence[CandidateSet], evidence: dict[str, bytes], fetch: Fetch, model: Model
) -> list[Odds]:
    scores: list[float] = []
    for slab in _slabs(meetings):
        block_inputs = [
            m.memo.block_input([*m.authors.values(), *m.newcomers], m.authors) for m in slab
        ]
        clusters, rows = build_clusters(block_inputs, evidence, fetch, model.background)
        scores += score_pairs(clusters, *_shortlisted_pairs(slab, rows), model.scorer).tolist()
    each = iter(scores)
    return [[list(islice(each, len(shortlist))) for shortlist in m.shortlists] for m in meetings]


def _slabs(meetings: Sequence[CandidateSet]) -> Iterator[list[CandidateSet]]:
    """The meetings that have authors, in order, in lots whose profiles take little memory."""
    slab, size = [], 0
    for meeting in meetings:
        if meeting.authors:
            slab.append(meeting)
            size += len(meeting.newcomers) + sum([len(s.sample) for s in meeting.authors.values()])
        if size >= _SLAB_MENTIONS:
            yield slab
            slab, size = [], 0
    if slab:
        yield slab


def _shortlisted_pairs(meetings: Sequence[CandidateSet], rows: Ints) -> tuple[Ints, Ints]:
    """The rows of each newcomer and its shortlist, given lineups of authors, then newcomers."""
    a: list[int] = []
    b: list[int] = []
    start = 0
    for meeting in meetings:
        number = {known: start + index for index, known in enumerate(meeting.authors)}
        start += len(number)
        for shortlist in meeting.shortlists:
            a += [start] * len(shortlist)
            b += [number[known] for known in shortlist]
            start += 1
    return rows[np.array(a, np.int64)], rows[np.array(b, np.int64)]
