"""Fits the scorer's networks with Adam.

scikit-learn's networks take neither fractional targets nor constraints on signs. The signs make the
score monotone: every path from a measure of shared evidence to the output is positive, so sharing
more never makes two clusters less likely to be one person, even in data unlike the training data.
"""

from itertools import pairwise

import numpy as np

from streamad.methods.profile.kernel.features import FEATURES, SHARED
from streamad.model.scorer import Floats, Scorer, average_of, probability
from streamad.training.examples import Examples

_WIDTHS = (len(FEATURES), 64, 32, 1)
_BATCH = 256
_RATE, _TUNING_RATE = 4e-3, 1e-4
_DECAY = 1.0
_EMPHASIS_SHAPE = 2.0
# Features of the name and its block are blurred, or the network would learn names by heart.
_OF_THE_NAME = (
    ".kins",
    ".kin_mentions",
    ".kin_clusters",
    ".family",
    ".given",
    ".given_parts",
    ".namesakes",
    ".regional",
)
_NOISE = np.array([0.3 if name.endswith(_OF_THE_NAME) else 0.05 for name in FEATURES], np.float32)


def fit_average(
    examples: Examples, steps: int, random: np.random.Generator, networks: int
) -> Scorer:
    """The average of several networks. Each has its own start, and weighs the cases differently.

    One fit may owe much to its start and to a few large blocks. An average owes little to either.
    """
    fits = []
    for _ in range(networks):
        emphasis = random.gamma(_EMPHASIS_SHAPE, size=examples.case.max() + 1).astype(np.float32)
        reweighted = examples._replace(weight=examples.weight * emphasis[examples.case])
        fits.append(fit_scorer(reweighted, steps, random))
    return average_of(fits)


def fit_scorer(
    examples: Examples, steps: int, random: np.random.Generator, start: Scorer | None = None
) -> Scorer:
    """One network. Examples are drawn by weight. With ``start``, that one is only nudged."""
    signs = _signs()
    if start:
        mean, scale = np.zeros(len(FEATURES), np.float32), np.ones(len(FEATURES), np.float32)
        parameters = [array.copy() for layer in start.layers for array in layer]
    else:
        mean, spread = examples.features.mean(axis=0), examples.features.std(axis=0)
        # A feature that never varies gets no say.
        scale = np.where(spread > 1e-3, 1 / np.maximum(spread, 0.15), 0).astype(np.float32)
        parameters = _initial(signs, random)
    chances = examples.weight.astype(np.float64)
    draws = random.choice(len(chances), (steps, _BATCH), p=chances / chances.sum())
    noise = random.standard_normal((64 * _BATCH, len(FEATURES)), np.float32) * _NOISE * (scale > 0)
    moments = [(np.zeros_like(array), np.zeros_like(array)) for array in parameters]
    for step, rows in enumerate(draws, 1):
        inputs = (examples.features.take(rows, axis=0) - mean) * scale
        if not start:
            offset = random.integers(len(noise) - _BATCH)
            inputs += noise[offset : offset + _BATCH]
        rate = (_TUNING_RATE if start else _RATE) * min(step / 50, 1.01 - step / steps)
        gradients = _gradients(parameters, inputs, examples.same[rows])
        for array, gradient, (first, second) in zip(parameters, gradients, moments, strict=True):
            first += 0.1 * (gradient - first)
            second += 0.01 * (gradient * gradient - second)
            array -= rate * first / (np.sqrt(second / (1 - 0.99**step)) + 1e-6)
        for weights, sign in zip(parameters[::2], signs, strict=True):
            weights *= (weights * sign >= 0) * np.float32(1 - rate * _DECAY)
    parameters[0] *= scale[:, None]
    parameters[1] -= mean @ parameters[0]
    return Scorer(FEATURES, tuple(zip(parameters[::2], parameters[1::2], strict=True)))


def first_guess() -> Scorer:
    """A linear scorer, good enough to reach the first states to learn from."""
    guess = {
        "coauthor.mass": 2,
        "coauthor_name.mass": 2,
        "text.cosine": 6,
        "venue.cosine": 1,
        "affiliation.cosine": 3,
        "large.namesakes": -0.5,
    }
    weights = np.array([[guess.get(name, 0)] for name in FEATURES], np.float32)
    return Scorer(FEATURES, ((weights, np.array([-1.5], np.float32)),))


def _signs() -> list[Floats]:
    """Half of the units rise with shared evidence, and half fall. Zero leaves a weight free."""
    units = [np.where(np.arange(width) % 2, -1, 1) for width in _WIDTHS]
    units[0] = np.arange(_WIDTHS[0]) < SHARED
    return [np.outer(before, after).astype(np.float32) for before, after in pairwise(units)]


def _initial(signs: list[Floats], random: np.random.Generator) -> list[Floats]:
    parameters = []
    for sign in signs:
        weights = random.standard_normal(sign.shape, np.float32) / np.float32(len(sign) ** 0.5)
        parameters.append(np.where(sign == 0, weights, abs(weights) * sign / 2))
        parameters.append(np.zeros(sign.shape[1], np.float32))
    return parameters


def _gradients(parameters: list[Floats], inputs: Floats, targets: Floats) -> list[Floats]:
    """Of the mean cross-entropy."""
    layers = [inputs]
    for weights, biases in zip(parameters[:-2:2], parameters[1:-2:2], strict=True):
        layers.append(np.maximum(layers[-1] @ weights + biases, 0))
    odds = layers[-1] @ parameters[-2] + parameters[-1]
    error = (probability(odds) - targets[:, None]) / len(inputs)
    gradients: list[Floats] = []
    for depth in reversed(range(len(layers))):
        gradients = [layers[depth].T @ error, error.sum(axis=0), *gradients]
        if depth:
            error = (error @ parameters[2 * depth].T) * (layers[depth] > 0)
    return gradients
