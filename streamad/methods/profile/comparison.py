"""Compares two groups of mentions that need not share a block."""

from collections.abc import Sequence

import numpy as np
from msgspec.structs import replace

from streamad.domain.mentions import Mention
from streamad.methods.profile.kernel.clusters import BlockInput, Fetch, build_clusters
from streamad.methods.profile.kernel.scoring import DIFFERENT_ORCIDS, score_pairs
from streamad.methods.profile.kernel.seeds import Seed
from streamad.methods.profile.kernel.traits import Traits
from streamad.methods.profile.online.cached_author import CachedAuthor
from streamad.methods.profile.online.decision import NO_TIE, tie
from streamad.model import Model
from streamad.model.scorer import probability

OTHER_SPELLING = -2.0
"""Added to the log odds across blocks, so that a rare name alone never links two spellings."""


def compare_groups(
    pairs: Sequence[tuple[Sequence[Mention], Sequence[Mention]]], fetch: Fetch, model: Model
) -> list[float]:
    """Each pair is scored as if both groups had the commoner name, in a block of their own.

    Labelled data hardly has spellings that differ this much, so the scorer cannot have learnt what
    they are worth. Whether the names may be one person at all is for the caller to check.
    """
    chances = [0.0] * len(pairs)
    scored, block_inputs, offsets = [], [], []
    for index, (first, second) in enumerate(pairs):
        if not first or not second:
            continue
        a, b = _seed(first, second), _seed(second, first)
        if a.traits.conflict(b.traits._replace(names=frozenset())):
            continue
        if tie(a, b) != NO_TIE:
            chances[index] = 1.0
            continue
        offset = OTHER_SPELLING * (a.lead.focus != b.lead.focus)
        offsets.append(offset + DIFFERENT_ORCIDS * a.traits.orcids_differ(b.traits))
        name = max(a.lead, b.lead, key=lambda n: (model.background.commonness(n).namesakes, n.full))
        traits = Traits(frozenset((name,)))
        seeds = sorted((a, b), key=lambda seed: seed.sample[0].key)
        block_inputs.append(BlockInput([replace(seed, lead=name, traits=traits) for seed in seeds]))
        scored.append(index)
    if scored:
        clusters, rows = build_clusters(block_inputs, {}, fetch, model.background)
        odds = score_pairs(clusters, rows[::2], rows[1::2], model.scorer)
        for index, chance in zip(
            scored, probability(odds + np.array(offsets, np.float32)), strict=True
        ):
            chances[index] = float(chance)
    return chances


def _seed(mentions: Sequence[Mention], others: Sequence[Mention]) -> Seed:
    known = CachedAuthor.of("", {mention.key: mention for mention in mentions})
    known.read()
    seed = known.seed({mention.record for mention in others}, set())
    authors = frozenset(mention.author for mention in mentions if mention.author)
    return replace(
        seed,
        traits=seed.traits._replace(pin=None, authors=authors),
        identifiers=np.frombuffer(known.identifiers, "<u8").tolist(),
    )
