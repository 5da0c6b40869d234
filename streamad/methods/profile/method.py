"""The profile method's answers to the stages."""

from collections.abc import Sequence
from dataclasses import replace
from math import isnan, log

import numpy as np

from streamad.domain.blocks import Block
from streamad.domain.decisions import Cluster, Match, Placed
from streamad.domain.mentions import Mention
from streamad.errors import UsageError
from streamad.methods.profile.comparison import compare_groups
from streamad.methods.profile.doubts import add_stray_orcids, add_volume_dois, doubted_identifiers
from streamad.methods.profile.explanation import Explanation, explain_mention
from streamad.methods.profile.kernel.clusters import BlockInput, build_clusters
from streamad.methods.profile.kernel.features import FEATURES
from streamad.methods.profile.kernel.merging import merge_clusters
from streamad.methods.profile.kernel.seeds import join_seeds, mention_seeds
from streamad.methods.profile.online.decision import match_newcomers
from streamad.methods.profile.online.retrieval import retrieve
from streamad.methods.profile.online.scoring import score_shortlists
from streamad.methods.protocol import RecordLookup
from streamad.model import Model
from streamad.model.scorer import probability


class ProfileMethod:
    """The default ``Method``. ``threshold`` is the least probability at which clusters merge."""

    links_blocks = True
    reads_summaries = True

    def __init__(self, model: Model, threshold: float = 0.5) -> None:
        if not set(model.scorer.features) <= set(FEATURES):
            raise UsageError("the model was fitted by another version of streamad; train it again")
        self._model = self._adapted = replace(model, scorer=model.scorer.reading(FEATURES))
        self._least = log(threshold / (1 - threshold))

    def assign(
        self, arrivals: Sequence[tuple[Block, Sequence[Mention]]], lookup: RecordLookup
    ) -> list[list[Match]]:
        model = self._model_for(lookup)
        blocks, evidence = retrieve(arrivals, lookup, model.background)
        scores = score_shortlists(blocks, evidence, lookup.evidence, model)
        answers = []
        for candidates, odds, (_, mentions) in zip(blocks, scores, arrivals, strict=True):
            matches = match_newcomers(candidates, odds, self._least)
            answers.append([matches[mention.key] for mention in mentions])
        return answers

    def rebuild(self, blocks: Sequence[Block], lookup: RecordLookup) -> list[list[Cluster]]:
        shared = [block for block in blocks if block.size > 1]
        doubts = doubted_identifiers((mention for block in shared for mention in block), lookup)
        evidence = add_stray_orcids(doubts, shared, lookup, self._model_for(lookup).background)
        evidence |= add_volume_dois(doubts, shared, lookup)
        inputs = [BlockInput(join_seeds(mention_seeds(block, doubts))) for block in shared]
        found = iter(self._cluster(inputs, evidence, lookup))
        return [
            [cluster for _, cluster in next(found)]
            if block.size > 1
            else [[Placed(mention, None)] for mention in block]
            for block in blocks
        ]

    def settle(
        self, blocks: Sequence[Block], lookup: RecordLookup
    ) -> list[list[tuple[str | None, Cluster]]]:
        parked = [(block, list(block.parked.values())) for block in blocks]
        found, evidence = retrieve(parked, lookup, self._model_for(lookup).background)
        block_inputs = [
            c.block_input(join_seeds([*c.authors.values(), *c.newcomers])) for c in found
        ]
        return self._cluster(block_inputs, evidence, lookup)

    def compare(
        self, pairs: Sequence[tuple[Sequence[Mention], Sequence[Mention]]], lookup: RecordLookup
    ) -> list[float]:
        """The probability that two groups of mentions, of any blocks, are one person."""
        return compare_groups(pairs, lookup, self._model_for(lookup))

    def explain(self, mention: Mention, block: Block, lookup: RecordLookup) -> Explanation:
        """How the mention compares, now, with the rest of its author and with the runners-up."""
        return explain_mention(mention, block, lookup, self._model_for(lookup))

    def _model_for(self, lookup: RecordLookup) -> Model:
        """The model, with the collection's present counts."""
        if (counts := lookup.collection()) is not self._adapted.background.collection:
            self._adapted = replace(self._model, background=self._model.background.within(counts))
        return self._adapted

    def _cluster(
        self, block_inputs: Sequence[BlockInput], evidence: dict[str, bytes], lookup: RecordLookup
    ) -> list[list[tuple[str | None, Cluster]]]:
        """Each block's clusters that have members, with the author that each must have, if any."""
        clusters, rows = build_clusters(
            block_inputs, evidence, lookup.evidence, self._model_for(lookup).background
        )
        merged = merge_clusters(clusters, self._model.scorer, self._least)
        # A seed without a row had nobody to be compared with: a label of its own, and no score.
        labels = np.where(rows < 0, -1 - np.arange(len(rows)), np.append(merged.label, 0)[rows])
        chances = np.append(probability(merged.odds), np.nan)[rows].astype(float).round(4)
        outcomes = zip(labels.tolist(), chances.tolist(), strict=True)
        answers = []
        for block_input in block_inputs:
            found: dict[int, Cluster] = {}
            authors = {}
            for seed, (label, chance) in zip(block_input.seeds, outcomes, strict=False):
                if seed.constraints.fixed_author:
                    authors[label] = seed.constraints.fixed_author
                must_linked = len(seed.sample) > 1
                score = 1.0 if must_linked else None if isnan(chance) else chance
                for mention in seed.members:
                    found.setdefault(label, []).append(Placed(mention, score))
            answers.append([(authors.get(label), cluster) for label, cluster in found.items()])
        return answers
