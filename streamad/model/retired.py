"""Features that models of format 2 read, and that are no longer computed.

They told the scorer how large the collection is. Such a model now gets, whatever the collection,
about the values that they had in one of 5,000 records.
"""

from math import log
from typing import NamedTuple

from streamad.model.scorer import Scorer


class _StandIn(NamedTuple):
    """A retired feature's value: ``constant``, plus ``factor`` times another ``feature``."""

    constant: float
    factor: float = 0.0
    feature: str = ""


_STAND_INS = {"collection.groups": _StandIn(log(100))}
for _side in ("small", "large"):
    _STAND_INS |= {
        f"{_side}.prominence": _StandIn(-log(5000), 1, f"{_side}.kin_mentions"),
        f"{_side}.local": _StandIn(-2.5, 1, f"{_side}.regional"),
        f"{_side}.local_family": _StandIn(0, 0.5, f"{_side}.family"),
    }


def without_retired_features(scorer: Scorer) -> Scorer:
    """The scorer with the stand-ins folded into its first layer."""
    names = scorer.features
    kept = [index for index, name in enumerate(names) if name not in _STAND_INS]
    if len(kept) == len(names):
        return scorer
    weights, biases = (array.copy() for array in scorer.layers[0])
    for index, name in enumerate(names):
        if stand_in := _STAND_INS.get(name):
            biases += stand_in.constant * weights[index]
            if stand_in.feature:
                weights[names.index(stand_in.feature)] += stand_in.factor * weights[index]
    features = tuple(names[index] for index in kept)
    return Scorer(features, ((weights[kept], biases), *scorer.layers[1:]))
