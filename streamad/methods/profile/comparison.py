"""Compares two groups of mentions that need not share a block."""

from collections.abc import Sequence
from itertools import product, starmap
from typing import NamedTuple

import numpy as np
from msgspec.structs import replace

from streamad.domain.aliases import is_renamed_from
from streamad.domain.constraints import Constraints
from streamad.domain.mentions import Mention
from streamad.domain.packed_evidence import (
    ORCID,
    SAME_PAPER,
    own_identifiers,
    own_orcid,
    unpack_identifiers,
    with_identifiers,
)
from streamad.domain.revisions import resembles
from streamad.methods.profile.doubts import Doubts, doubted_identifiers
from streamad.methods.profile.kernel.clusters import BlockInput, build_clusters
from streamad.methods.profile.kernel.features import SHARED, pair_features
from streamad.methods.profile.kernel.scoring import different_orcids, log_odds
from streamad.methods.profile.kernel.seeds import NO_MUST_LINK, Seed, must_link
from streamad.methods.profile.online.cached_author import CachedAuthor
from streamad.methods.profile.volumes import find_volumes
from streamad.methods.protocol import RecordLookup
from streamad.model import Model
from streamad.model.scorer import probability

OTHER_SPELLING = -2.0
"""Added to the log odds across blocks, so that a rare name alone never links two spellings."""

# Two groups have work in common if what they share adds this much to their log odds.
_SHARED_WORK = 3.0
_FEW_PAPERS = 2


class _Verdict(NamedTuple):
    """What identifiers say of a pair: a probability for each case, or None to take the score."""

    with_shared_work: float | None = None
    without: float | None = None


def compare_groups(
    pairs: Sequence[tuple[Sequence[Mention], Sequence[Mention]]], lookup: RecordLookup, model: Model
) -> list[float]:
    """The probability that each pair of groups is one person.

    A pair is scored as if both groups had the commoner name, in a block of their own. Labelled data
    hardly has spellings that differ this much, so the scorer cannot have learnt what they are
    worth. Whether the names may be one person at all is for the caller to check.
    """
    chances = [0.0] * len(pairs)
    doubts = doubted_identifiers((m for pair in pairs for side in pair for m in side), lookup)
    volumes = find_volumes([[*first, *second] for first, second in pairs], lookup)
    to_score: list[tuple[int, _Verdict, float]] = []
    inputs = []
    for index, pair in enumerate(pairs):
        first, second = (_without_doubted(side, doubts) for side in pair)
        if not first or not second:
            continue
        a, b = _seed(first, second), _seed(second, first)
        if a.constraints.conflict_besides_names(b.constraints):
            continue
        if dois := volumes.dois[index]:
            a.identifiers = [each for each in a.identifiers if each not in dois]
            if must_link(a, b) == NO_MUST_LINK and not a.constraints.accepts_names(b.constraints):
                continue  # Only the DOI suggested that such names are one person's.
        verdict = _by_identifiers(a, b, first, second)
        if verdict.without == 1:
            chances[index] = 1.0
            continue
        name = max(a.lead, b.lead, key=lambda n: (model.background.namesakes(n), n.full))
        offset = OTHER_SPELLING * (a.lead.focus != b.lead.focus)
        if a.constraints.orcids_differ(b.constraints):
            offset += different_orcids(model.background.namesakes(name))
        to_score.append((index, verdict, offset))
        constraints = Constraints(frozenset((name,)))
        seeds = sorted((a, b), key=lambda seed: seed.sample[0].key)
        inputs.append(BlockInput([replace(s, lead=name, constraints=constraints) for s in seeds]))
    if to_score:
        for (index, verdict, offset), (odds, gain) in zip(
            to_score, _scores(inputs, volumes.evidence, lookup, model), strict=True
        ):
            chance = verdict.with_shared_work if gain >= _SHARED_WORK else verdict.without
            scored = float(probability(np.array(odds + offset, np.float32)))
            chances[index] = scored if chance is None else chance
    return chances


def _by_identifiers(
    a: Seed, b: Seed, first: Sequence[Mention], second: Sequence[Mention]
) -> _Verdict:
    """The less the names are alike, the more it takes to believe an identifier."""
    if is_renamed_from(first, second) or is_renamed_from(second, first):
        return _Verdict(1, 1)
    if (link := must_link(a, b)) == NO_MUST_LINK:
        return _Verdict()
    names_fit = a.constraints.accepts_names(b.constraints)
    if link == SAME_PAPER and not names_fit:
        # One misprint must not join two careers.
        return _Verdict(1, 1) if min(a.size, b.size) <= _FEW_PAPERS else _Verdict()
    if link != ORCID:
        return _Verdict(1, 1)
    shared = a.constraints.orcids & b.constraints.orcids
    usual = _is_usual(shared, first) and _is_usual(shared, second)
    if not a.constraints.accepts_names(b.constraints, across_blocks=True):
        # Colleagues share work too, so the ORCID of one on another's name must not join them.
        alike = any(starmap(resembles, product(_spellings(first), _spellings(second))))
        return _Verdict(float(usual and alike), 0)
    return _Verdict(1, 1 if usual else None if names_fit else 0)


def _spellings(mentions: Sequence[Mention]) -> list[Mention]:
    return list({mention.name: mention for mention in mentions}.values())


def _is_usual(orcids: frozenset[int], mentions: Sequence[Mention]) -> bool:
    """Whether these ORCIDs are the group's own, and not on one stray mention of it."""
    having = sum(own_orcid(mention.own) in orcids for mention in mentions)
    return having > 1 or 2 * having >= len(mentions)


def _scores(
    inputs: list[BlockInput], evidence: dict[str, bytes], lookup: RecordLookup, model: Model
) -> list[tuple[float, float]]:
    """For each block of two seeds: their log odds, and how much of that is for what they share."""
    clusters, rows = build_clusters(inputs, evidence, lookup.evidence, model.background)
    a, b = rows[::2], rows[1::2]
    features = np.concatenate(list(pair_features(clusters, a, b, clusters.name_agreement(a, b)[1])))
    odds = log_odds(features, model.scorer)
    features[:, :SHARED] = 0
    return list(zip(odds.tolist(), (odds - log_odds(features, model.scorer)).tolist(), strict=True))


def _without_doubted(mentions: Sequence[Mention], doubts: Doubts) -> Sequence[Mention]:
    def cleared(m: Mention) -> Mention:
        kept = [each for each in own_identifiers(m.own) if each not in doubts[m.key]]
        return replace(m, own=with_identifiers(m.own, kept))

    return [cleared(m) if m.key in doubts else m for m in mentions] if doubts else mentions


def _seed(mentions: Sequence[Mention], others: Sequence[Mention]) -> Seed:
    """A group as a seed, with all its identifiers, and free to join a group of another author."""
    group = CachedAuthor.of("", mentions)
    seed = group.seed({mention.record for mention in others}, ())
    constraints = seed.constraints._replace(fixed_author=None, authors=group.constraints.authors)
    return replace(seed, constraints=constraints, identifiers=unpack_identifiers(group.identifiers))
