"""The scorer: small neural networks from a pair's features to the log odds of one person."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float32]


@dataclass(frozen=True, eq=False)
class Scorer:
    """The mean log odds of some networks over named ``features``.

    ``layers`` are weights and biases, with rectifiers between. The first axis of each array runs
    over the networks, and a lone network may leave it out.
    """

    features: tuple[str, ...]
    layers: tuple[tuple[Floats, Floats], ...]

    def reading(self, features: tuple[str, ...]) -> "Scorer":
        """The same scorer for rows of these features. Those that it never knew have no weight."""
        (weights, biases), *later = self.layers
        *networks, _, width = weights.shape
        widened = np.zeros((*networks, len(features), width), np.float32)
        widened[..., [features.index(name) for name in self.features], :] = weights
        return Scorer(features, ((widened, biases), *later))

    def networks(self) -> list["Scorer"]:
        """Each network as a scorer of its own."""
        first_weights = self.layers[0][0]
        if first_weights.ndim == 2:
            return [self]
        return [
            Scorer(self.features, tuple((weights[n], biases[n]) for weights, biases in self.layers))
            for n in range(len(first_weights))
        ]

    def log_odds(self, rows: Floats) -> Floats:
        for weights, biases in self.layers[:-1]:
            rows = rows @ weights
            rows += biases[..., None, :]
            np.maximum(rows, 0, out=rows)
        weights, biases = self.layers[-1]
        odds: Floats = np.atleast_2d((rows @ weights)[..., 0] + biases).mean(axis=0)
        return odds


def average_of(networks: Sequence[Scorer]) -> Scorer:
    """One scorer from lone networks of the same features and widths."""
    layers = tuple(
        (np.stack([weights for weights, _ in layer]), np.stack([biases for _, biases in layer]))
        for layer in zip(*(network.layers for network in networks), strict=True)
    )
    return Scorer(networks[0].features, layers)


def probability(log_odds: Floats) -> Floats:
    chance: Floats = 1 / (1 + np.exp(-np.clip(log_odds, -30, 30)))
    return chance
