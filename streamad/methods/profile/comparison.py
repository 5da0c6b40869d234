"""Compares two groups of mentions that need not share a block."""

from collections.abc import Sequence

import numpy as np
from msgspec.structs import replace

from streamad.domain.constraints import Constraints
from streamad.domain.mentions import Mention
from streamad.evidence.packing import unpack_identifiers
from streamad.methods.profile.kernel.clusters import BlockInput, Fetch, build_clusters
from streamad.methods.profile.kernel.scoring import DIFFERENT_ORCIDS, score_pairs
from streamad.methods.profile.kernel.seeds import NO_MUST_LINK, Seed, must_link
from streamad.methods.profile.online.cached_author import CachedAuthor
from streamad.model import Model
from streamad.model.scorer import probability

OTHER_SPELLING = -2.0
"""Added to the log odds across blocks, so that a rare name alone never links two spellings."""


def compare_groups(
    pairs: Sequence[tuple[Sequence[Mention], Sequence[Mention]]], fetch: Fetch, model: Model
) -> list[float]:
    """The probability that each pair of groups is one person.

    A pair is scored as if both groups had the commoner name, in a block of their own.
    Labelled data hardly has spellings that differ this much, so the scorer cannot have learnt what
    they are worth. Whether the names may be one person at all is for the caller to check.
    """
    chances = [0.0] * len(pairs)
    scored, block_inputs, offsets = [], [], []
    for index, (first, second) in enumerate(pairs):
        if not first or not second:
            continue
        a, b = _seed(first, second), _seed(second, first)
        if a.constraints.conflict_besides_names(b.constraints):
            continue
        if must_link(a, b) != NO_MUST_LINK:
            chances[index] = 1.0
            continue
        offset = OTHER_SPELLING * (a.lead.focus != b.lead.focus)
        offsets.append(offset + DIFFERENT_ORCIDS * a.constraints.orcids_differ(b.constraints))
        name = max(a.lead, b.lead, key=lambda n: (model.background.commonness(n).namesakes, n.full))
        constraints = Constraints(frozenset((name,)))
        seeds = sorted((a, b), key=lambda seed: seed.sample[0].key)
        block_inputs.append(
            BlockInput([replace(seed, lead=name, constraints=constraints) for seed in seeds])
        )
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
    """A group as a seed, with all its identifiers, and free to join a group of another author."""
    group = CachedAuthor.of("", mentions)
    seed = group.seed({mention.record for mention in others}, ())
    constraints = seed.constraints._replace(fixed_author=None, authors=group.constraints.authors)
    return replace(seed, constraints=constraints, identifiers=unpack_identifiers(group.identifiers))
