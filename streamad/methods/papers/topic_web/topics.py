"""The topic association network: which venue topics the same people publish in."""

import warnings
from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import combinations

import msgspec
import numpy as np
from scipy.sparse.csgraph import connected_components, shortest_path
from sklearn.cluster import spectral_clustering

from streamad.methods.papers.adapter import terms
from streamad.methods.papers.adapter.terms import Matrix

_SUPPORT = 3
_PARTS = 4
_MOST_TOPICS = 300
_KINDS_OF_VENUE = frozenset(
    terms.words(
        "acm annual association conference ieee international joint journal letters meeting "
        "national papers proc proceedings society symposium transactions volume workshop "
        "second fourth seventh eighth ninth tenth th st nd rd"
    )
)


class Network(msgspec.Struct, frozen=True):
    """A topic association network.

    ``topics`` go from rare to common. A rule is (sub-topic, main topic, confidence).
    """

    topics: list[str]
    rules: list[tuple[int, int, float]]


def phrases(venue: str) -> list[str]:
    """A venue's possible topics: its pairs of adjacent words, or its only word."""
    words = [word for word in terms.words(venue) if word not in _KINDS_OF_VENUE]
    return terms.bigrams(words) or words


def mine_rules(transactions: Sequence[set[str]]) -> Network:
    """The rules of the frequent 2-itemsets, each from the rarer topic to the commoner."""
    support = Counter(topic for transaction in transactions for topic in transaction)
    topics = sorted((t for t in support if support[t] >= _SUPPORT), key=lambda t: (support[t], t))
    index = {topic: i for i, topic in enumerate(topics)}
    together = Counter(
        pair
        for transaction in transactions
        for pair in combinations(sorted(index[t] for t in transaction if t in index), 2)
    )
    rules = [
        (sub, main, round(count / support[topics[sub]], 4))
        for (sub, main), count in sorted(together.items())
        if count >= _SUPPORT
    ]
    return Network(topics, rules)


def partition(network: Network, parts: int = _PARTS) -> Network:
    """Split the largest connected piece by normalised cut, and drop the rules that cross."""
    if not network.rules:
        return network
    weights = _weights(network)
    weights = weights + weights.T
    labels = connected_components(weights, directed=False)[1]
    largest = np.flatnonzero(labels == np.bincount(labels).argmax())
    if len(largest) > 2 * parts:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            piece = weights[np.ix_(largest, largest)]
            labels[largest] = -1 - spectral_clustering(piece, n_clusters=parts, random_state=0)
    return Network(network.topics, [r for r in network.rules if labels[r[0]] == labels[r[1]]])


def build_network(venues_by_author: Iterable[Iterable[str]]) -> Network:
    """The topics are the phrases that most authors publish under; an author is a transaction."""
    authors = [[phrases(venue) for venue in set(venues)] for venues in venues_by_author]
    support = Counter(p for author in authors for p in {p for venue in author for p in venue})
    known = set(sorted(support, key=lambda p: (-support[p], p))[:_MOST_TOPICS])
    transactions = [
        {
            max(found, key=lambda p: (support[p], p))
            for venue in author
            if (found := known.intersection(venue))
        }
        for author in authors
    ]
    return partition(mine_rules(transactions))


class TopicSimilarity:
    """The paper's topic similarity measure (TSM), for every pair of topics.

    TSM = 1 - w / (1 + the largest w), where w is the lightest path either way.
    With no path it is 0.
    """

    def __init__(self, network: Network) -> None:
        self._index = {topic: i for i, topic in enumerate(network.topics)}
        # The last row and column are for a citation without a topic.
        self.table = np.zeros((len(self._index) + 1,) * 2, np.float32)
        if network.topics:
            paths = shortest_path(_weights(network))
            paths = np.minimum(paths, paths.T)
            self.table[:-1, :-1] = np.maximum(1 - paths / (1 + paths[paths < np.inf].max()), 0)

    def __call__(self, venues: Sequence[str], rows: int) -> Matrix:
        topics = [max([-1, *(self._index.get(p, -1) for p in phrases(v))]) for v in venues]
        return self.table[np.ix_(topics[:rows], topics)]


def _weights(network: Network) -> Matrix:
    weights = np.zeros((len(network.topics), len(network.topics)))
    for sub, main, confidence in network.rules:
        weights[sub, main] = confidence
    return weights
