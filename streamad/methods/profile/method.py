"""The profile method's answers to the stages."""

from collections.abc import Sequence
from math import log

import numpy as np

from streamad.blocks import Block
from streamad.deciding import Cluster, Match, Papers, Placed
from streamad.errors import UsageError
from streamad.mentions import Mention
from streamad.methods.profile.arrival import match_newcomers
from streamad.methods.profile.clusters import Lineup, line_up
from streamad.methods.profile.comparison import compare_groups
from streamad.methods.profile.explanation import Explanation, explain_mention
from streamad.methods.profile.features import FEATURES
from streamad.methods.profile.meeting import meet, prepare_meetings
from streamad.methods.profile.merging import merge_clusters
from streamad.methods.profile.seeds import join_seeds, mention_seeds
from streamad.methods.profile.weighing import weigh
from streamad.model import Model
from streamad.model.scorer import probability


class ProfileMethod:
    """``threshold`` is the least probability at which two clusters are merged."""

    def __init__(self, model: Model, threshold: float = 0.5) -> None:
        if model.scorer.features != FEATURES:
            raise UsageError("the model was fitted by another version of streamad; train it again")
        self._model = model
        self._least = log(threshold / (1 - threshold))

    def assign(
        self, arrivals: Sequence[tuple[Block, Sequence[Mention]]], papers: Papers
    ) -> list[list[Match]]:
        weighed = weigh(arrivals, papers.evidence, self._model, self._least)
        answers = []
        for (meeting, odds), (_, mentions) in zip(weighed, arrivals, strict=True):
            matches = match_newcomers(meeting, odds, self._least)
            answers.append([matches[mention.key] for mention in mentions])
        return answers

    def prepare(self, blocks: Sequence[Block], papers: Papers) -> None:
        """Fill the blocks' memos, so that the next ``assign`` to them is quick."""
        prepare_meetings(blocks, papers.evidence)

    def rebuild(self, blocks: Sequence[Block], papers: Papers) -> list[list[Cluster]]:
        busy = [Lineup(join_seeds(mention_seeds(block))) for block in blocks if block.size > 1]
        found = iter(self._cluster(busy, {}, papers))
        return [
            [cluster for _, cluster in next(found)]
            if block.size > 1
            else [[Placed(mention, None)] for mention in block]
            for block in blocks
        ]

    def settle(
        self, blocks: Sequence[Block], papers: Papers
    ) -> list[list[tuple[str | None, Cluster]]]:
        parked = [(block, list(block.parked.values())) for block in blocks]
        meetings, evidence = meet(parked, papers.evidence, self._model.background)
        lineups = [
            m.memo.lineup(join_seeds([*m.authors.values(), *m.newcomers]), m.authors)
            for m in meetings
        ]
        return self._cluster(lineups, evidence, papers)

    def compare(
        self, pairs: Sequence[tuple[Sequence[Mention], Sequence[Mention]]], papers: Papers
    ) -> list[float]:
        """The probability that two groups of mentions, of any blocks, are one person."""
        return compare_groups(pairs, papers.evidence, self._model)

    def explain(self, mention: Mention, block: Block, papers: Papers) -> Explanation:
        """How the mention compares, now, with the rest of its author and with the runners-up."""
        return explain_mention(mention, block, papers, self._model)

    def _cluster(
        self, lineups: Sequence[Lineup], evidence: dict[str, bytes], papers: Papers
    ) -> list[list[tuple[str | None, Cluster]]]:
        """Each lineup's clusters that have members, with the author that they are tied to."""
        clusters, rows = line_up(lineups, evidence, papers.evidence, self._model.background)
        merged = merge_clusters(clusters, self._model.scorer, self._least)
        labels = np.where(rows < 0, -1 - np.arange(len(rows)), np.append(merged.label, 0)[rows])
        chances = np.append(probability(merged.odds), np.nan)[rows].astype(float).round(4)
        outcomes = zip(labels.tolist(), chances.tolist(), strict=True)
        answers = []
        for lineup in lineups:
            found: dict[int, Cluster] = {}
            pins = {}
            for seed, (label, chance) in zip(lineup.seeds, outcomes, strict=False):
                if seed.traits.pin:
                    pins[label] = seed.traits.pin
                joined_outright = len(seed.sample) > 1
                score = 1.0 if joined_outright else chance if chance == chance else None
                for mention in seed.members:
                    found.setdefault(label, []).append(Placed(mention, score))
            answers.append([(pins.get(label), cluster) for label, cluster in found.items()])
        return answers
