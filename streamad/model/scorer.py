"""The scorer: a small neural network from a pair's features to the log odds of one person."""

from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float32]


@dataclass(frozen=True, eq=False)
class Scorer:
    """A network over named ``features``: ``layers`` of weights and biases, with rectifiers."""

    features: tuple[str, ...]
    layers: tuple[tuple[Floats, Floats], ...]

    def reading(self, features: tuple[str, ...]) -> "Scorer":
        """The same scorer for rows of these features. Those that it never knew have no weight."""
        (weights, biases), *later = self.layers
        widened = np.zeros((len(features), weights.shape[1]), np.float32)
        widened[[features.index(name) for name in self.features]] = weights
        return Scorer(features, ((widened, biases), *later))

    def log_odds(self, rows: Floats) -> Floats:
        for weights, biases in self.layers[:-1]:
            rows = rows @ weights
            rows += biases
            np.maximum(rows, 0, out=rows)
        weights, biases = self.layers[-1]
        odds: Floats = (rows @ weights + biases)[:, 0]
        return odds


def probability(log_odds: Floats) -> Floats:
    chance: Floats = 1 / (1 + np.exp(-np.clip(log_odds, -30, 30)))
    return chance
