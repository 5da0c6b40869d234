"""Scores pairs of clusters, and holds the scores to the constraints."""

from typing import NamedTuple

import numpy as np

from streamad.methods.profile.kernel.arrays import Ints
from streamad.methods.profile.kernel.clusters import Clusters
from streamad.methods.profile.kernel.features import pair_features
from streamad.model.scorer import Floats, Scorer

_DIFFERENT_ORCIDS = -7.0
# Pairs this unlikely merge at no threshold that is in use, so their constraints are not checked.
_HOPELESS = -4.0


class Pairs(NamedTuple):
    """Pairs of rows, with the log odds that each is one person."""

    a: Ints
    b: Ints
    odds: Floats


def different_orcids(namesakes: float) -> float:
    """What different ORCIDs add to the log odds. ``namesakes`` is that of the name.

    Some people have two ORCIDs, so overwhelming evidence outweighs this. But the commoner the name,
    the likelier it is that two colleagues have it.
    """
    return _DIFFERENT_ORCIDS - 2 * namesakes


def score_pairs(clusters: Clusters, a: Ints, b: Ints, scorer: Scorer) -> Floats:
    """The log odds that each pair is one person; minus infinity where a rule forbids it."""
    return apply_constraints(clusters, a, b, evidence_odds(clusters, a, b, scorer))


def evidence_odds(clusters: Clusters, a: Ints, b: Ints, scorer: Scorer) -> Floats:
    """The scorer's own view, of the pairs whose lead names are compatible."""
    fits, agreement = clusters.name_agreement(a, b)
    odds = np.full(len(a), -np.inf, np.float32)
    if not fits.any():
        return odds
    chunks = pair_features(clusters, a[fits], b[fits], agreement[fits])
    odds[fits] = np.concatenate([scorer.log_odds(chunk) for chunk in chunks])
    return odds


def apply_constraints(clusters: Clusters, a: Ints, b: Ints, odds: Floats) -> Floats:
    """Rule out the pairs that a constraint forbids, and mark down those with different ORCIDs."""
    odds = odds.copy()
    doubtful = np.flatnonzero((odds > _HOPELESS) & ~(clusters.plain[a] & clusters.plain[b]))
    constraints = clusters.constraints
    odds[doubtful] += [
        -np.inf
        if constraints[i].conflict(constraints[j])
        else different_orcids(clusters.namesakes(i))
        if constraints[i].orcids_differ(constraints[j])
        else 0.0
        for i, j in zip(a[doubtful].tolist(), b[doubtful].tolist(), strict=True)
    ]
    return odds
