"""Keywords by TextRank (Mihalcea and Tarau, 2004): PageRank over neighbouring words."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np

_DAMPING = 0.85
_MOST_WORDS = 400


def rank_words(tokens: Sequence[str]) -> dict[str, float]:
    """Each word's score in the undirected graph that links adjacent words."""
    index = {word: i for i, word in enumerate(dict.fromkeys(tokens))}
    coded = np.array([index[word] for word in tokens], np.intp)
    links = np.zeros((len(index), len(index)))
    links[coded[:-1], coded[1:]] = links[coded[1:], coded[:-1]] = 1
    np.fill_diagonal(links, 0)
    system = np.eye(len(index)) - _DAMPING * links / np.maximum(links.sum(axis=0), 1)
    scores = np.linalg.solve(system, np.full(len(index), 1 - _DAMPING))
    return dict(zip(index, scores.tolist(), strict=True))


@lru_cache(maxsize=8_192)
def keywords(tokens: tuple[str, ...]) -> tuple[str, ...]:
    """The best third of the words, and no fewer than ten: a title has no noise to remove."""
    scores = rank_words(tokens[:_MOST_WORDS])
    ranked = sorted(scores, key=lambda word: -round(scores[word], 9))
    return tuple(ranked[: max(len(ranked) // 3, 10)])
