"""Scores pairs of clusters, and holds the scores to the constraints."""

from math import log, log1p
from typing import NamedTuple

import numpy as np

from streamad.methods.profile.kernel.arrays import Ints
from streamad.methods.profile.kernel.clusters import Clusters
from streamad.methods.profile.kernel.features import FEATURES, MAX_YEARS, pair_features
from streamad.model.scorer import Floats, Scorer

_DIFFERENT_ORCIDS = -7.0
# Pairs this unlikely merge at no threshold that is in use, so their constraints are not checked.
_HOPELESS = -4.0
_RARE_NAME = 1.1
_FEW_PAPERS, _PROLIFIC_WEIGHT = 5, 1.2
_A_LIFETIME_APART = -10.0
_SAME_TITLE = 0.9
_YEAR_GAP = FEATURES.index("year.gap")
_SHARED_COAUTHORS = FEATURES.index("coauthor.mass")
_TITLE_COVER = FEATURES.index("title.cover")
_SMALLER_SIZE = FEATURES.index("small.size")
_NAMESAKES = [FEATURES.index(f"{side}.namesakes") for side in ("small", "large")]
_REGIONAL = [FEATURES.index(f"{side}.regional") for side in ("small", "large")]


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


def log_odds(features: Floats, scorer: Scorer) -> Floats:
    """The scorer's log odds for these pairs, with two rules for what labelled data hardly shows."""
    odds: Floats = scorer.log_odds(features) + _rare_name(features) + _lifetime_apart(features)
    return odds


def _rare_name(features: Floats) -> Floats:
    """A name that hardly anyone has is seldom two people's, least of all two prolific ones."""
    rare = np.clip(1 - features[:, _NAMESAKES].max(axis=1), 0, 1)
    rare *= np.clip(-(1 + features[:, _REGIONAL].max(axis=1)) / 2, 0, 1)
    prolific = np.maximum(features[:, _SMALLER_SIZE] - log(_FEW_PAPERS), 0)
    added: Floats = rare * (_RARE_NAME + _PROLIFIC_WEIGHT * prolific)
    return added


def _lifetime_apart(features: Floats) -> Floats:
    """Nobody is silent for ``MAX_YEARS``. A reprint has the coauthors or the title of old."""
    apart = features[:, _YEAR_GAP] > log1p(MAX_YEARS - 0.5)
    reprint = (features[:, _SHARED_COAUTHORS] > 0) | (features[:, _TITLE_COVER] > _SAME_TITLE)
    added: Floats = np.float32(_A_LIFETIME_APART) * (apart & ~reprint)
    return added


def evidence_odds(clusters: Clusters, a: Ints, b: Ints, scorer: Scorer) -> Floats:
    """The log odds by evidence alone, of the pairs whose lead names are compatible."""
    fits, agreement = clusters.name_agreement(a, b)
    odds = np.full(len(a), -np.inf, np.float32)
    if not fits.any():
        return odds
    chunks = pair_features(clusters, a[fits], b[fits], agreement[fits])
    odds[fits] = np.concatenate([log_odds(chunk, scorer) for chunk in chunks])
    return odds


def score_pairs(clusters: Clusters, a: Ints, b: Ints, scorer: Scorer) -> Floats:
    """The log odds that each pair is one person; minus infinity where a rule forbids it."""
    odds = evidence_odds(clusters, a, b, scorer)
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
