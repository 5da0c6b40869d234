"""Topic and web correlation: an SVM matches pairs, and connected components are the authors.

The formulas of CSM, MSF, TSM and MNDF are rebuilt from the paper's prose.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Annotated, Literal

import msgspec
import numpy as np
from scipy.special import expit
from sklearn.svm import SVC

from streamad.methods.accuracy import score_block
from streamad.methods.papers.adapter import learning, terms
from streamad.methods.papers.adapter.citations import Citation, Library
from streamad.methods.papers.adapter.linkage import Linkage
from streamad.methods.papers.adapter.published import Distance, Example, Options
from streamad.methods.papers.adapter.terms import Labels, Matrix, Sparse
from streamad.methods.papers.topic_web.bridges import components_without_bridges
from streamad.methods.papers.topic_web.libraries import is_digital_library
from streamad.methods.papers.topic_web.topics import Network, TopicSimilarity, build_network

TOPIC, WEB = 6, 7
"""The columns after CSM and MSF of coauthors, title and venue."""

_SHIFT = 4
_GAMMA = 8
_BRIDGE_SIDE = 5
_PENALTIES = (1, 4, 8, 16, 64, 256)
_TRAINING_PAIRS = 4_000
# Rounding leaves few distinct rows among a block's pairs, and the kernel is far wider than a step.
_STEPS = 50
_BITS = 6
_ROWS_AT_ONCE = 1_024


class Variant(Options, frozen=True, kw_only=True):
    """The options of ``--method topic-web``, which docs/methods.md explains."""

    correlations: Literal["both", "topic", "web", "none"] = "both"
    bridge: Annotated[int, msgspec.Meta(ge=0)] = _BRIDGE_SIDE
    threshold: Distance = 0.5


class Machine(msgspec.Struct, frozen=True):
    """An RBF SVM over some columns. Its support vectors are packed rows of features."""

    columns: list[int]
    penalty: int
    vectors: list[int]
    coefficients: list[float]
    intercept: float


class Fitted(learning.Fitted, frozen=True, kw_only=True):
    """What ``topic-web`` has learnt: the topic network and its SVMs."""

    network: Network
    machines: list[Machine]


def msf(shared: Matrix) -> Matrix:
    """1 / (1 + exp(4 - shared features)), and 0 where there are none."""
    return np.where(shared > 0, expit(shared - _SHIFT), 0)


def mndf(pages: Sparse, rows: int) -> Matrix:
    """The citations on a pair's fullest shared page, over those on the block's fullest page."""
    frequency = np.bincount(pages.indices, minlength=pages.shape[1])
    similarity = np.zeros((rows, pages.shape[0]), np.float32)
    listed = pages.tocsc()
    for page in sorted(np.flatnonzero(frequency > 1), key=frequency.__getitem__):
        on_page = listed.indices[listed.indptr[page] : listed.indptr[page + 1]]
        similarity[np.ix_(on_page[on_page < rows], on_page)] = frequency[page] / frequency.max()
    return similarity


def pair_features(
    citations: Sequence[Citation], rows: int, topics: TopicSimilarity
) -> Iterator[Matrix]:
    for documents in (
        [citation.coauthor_blocks for citation in citations],
        [terms.words(citation.record.title) for citation in citations],
        [terms.words(citation.record.venue) for citation in citations],
    ):
        yield terms.overlap(terms.tfidf(documents), rows)
        yield msf(terms.overlap(terms.sets(documents), rows))
    yield topics([citation.record.venue for citation in citations], rows)
    urls = ([url for url in c.record.urls if not is_digital_library(url)] for c in citations)
    yield mndf(terms.sets(urls), rows)


def _pack(features: Iterator[Matrix]) -> Labels:
    """All the features of a pair in one integer."""
    steps = (np.rint(values * _STEPS).astype(np.int64) for values in features)
    return np.asarray(sum(values << _BITS * column for column, values in enumerate(steps)))


def _unpack(packed: Labels, columns: Sequence[int]) -> Matrix:
    steps = packed[..., None] >> _BITS * np.array(columns) & (1 << _BITS) - 1
    values: Matrix = steps.astype(np.float32) / _STEPS
    return values


def _keep(packed: Labels, columns: Sequence[int]) -> Labels:
    return packed & sum((1 << _BITS) - 1 << _BITS * column for column in columns)


def _decide(machine: Machine, packed: Labels) -> Matrix:
    """The SVM's decision value of each pair: above 0 is a match."""
    distinct, inverse = np.unique(_keep(packed, machine.columns), return_inverse=True)
    vectors = _unpack(np.array(machine.vectors), machine.columns)
    lengths, coefficients = (vectors**2).sum(axis=1), np.array(machine.coefficients, np.float32)
    values = np.empty(len(distinct), np.float32)
    for start in range(0, len(distinct), _ROWS_AT_ONCE):
        rows = _unpack(distinct[start : start + _ROWS_AT_ONCE], machine.columns)
        kernel = rows @ (2 * _GAMMA * vectors.T)
        kernel -= _GAMMA * lengths
        kernel -= _GAMMA * (rows**2).sum(axis=1, keepdims=True)
        values[start : start + _ROWS_AT_ONCE] = np.exp(kernel, out=kernel) @ coefficients
    decisions: Matrix = values[inverse].reshape(packed.shape) + machine.intercept
    return decisions


def _train(packed: Labels, same: terms.Mask, columns: list[int], penalty: int) -> Machine:
    """Equal rows become one weighted row, which gives the same SVM with fewer vectors."""
    rows, weights = np.unique(_keep(packed, columns) * 2 + same, return_counts=True)
    svm = SVC(gamma=_GAMMA, class_weight={0: penalty, 1: 1})
    svm.fit(_unpack(rows >> 1, columns), rows & 1, sample_weight=weights)
    vectors, coefficients = (rows[svm.support_] >> 1).tolist(), learning.rounded(svm.dual_coef_[0])
    return Machine(columns, penalty, vectors, coefficients, round(float(svm.intercept_[0]), 5))


def fit(examples: Sequence[Example], only: Variant | None = None) -> Fitted:
    """An SVM for each choice of correlations, with the penalty that clusters most accurately."""
    venues = defaultdict(list)
    for block, (citations, people) in enumerate(examples):
        for citation, person in zip(citations, people, strict=True):
            venues[block, person].append(citation.record.venue)
    network = build_network(venues.values())
    topics, blocks = TopicSimilarity(network), learning.sample_blocks(examples)
    squares = [_pack(pair_features(citations, len(citations), topics)) for citations, _ in blocks]
    packed = np.concatenate([square[np.triu_indices(len(square), 1)] for square in squares])
    same = np.concatenate([learning.same_person(people) for _, people in blocks])
    random = np.random.default_rng(0)
    drawn = random.permutation(len(same))[:_TRAINING_PAIRS]
    drawn = np.union1d(drawn, [same.argmax(), same.argmin()])
    web = bool(_keep(packed[drawn], [WEB]).any())

    def accuracy(machine: Machine) -> float:
        return sum(
            len(people) * score_block(people, components_without_bridges(m, _BRIDGE_SIDE)).accuracy
            for (_, people), square in zip(blocks, squares, strict=True)
            for m in [_decide(machine, square) > 0]
        )

    kinds = [only.correlations] if only else ["both", "topic", "web", "none"]
    machines = [
        max((_train(packed[drawn], same[drawn], [*columns], p) for p in _PENALTIES), key=accuracy)
        for columns in dict.fromkeys(tuple(_columns(kind, web)) for kind in kinds)
    ]
    return Fitted(network=network, machines=machines)


def _columns(correlations: str, web: bool) -> list[int]:
    topic, web = correlations in ("both", "topic"), web and correlations in ("both", "web")
    return [*range(TOPIC), *[TOPIC] * topic, *[WEB] * web]


@dataclass(frozen=True)
class TopicWeb:
    """The topic-and-web approach: connected components of the pairs that an SVM matches."""

    options: Variant
    fitted: Fitted

    @property
    def threshold(self) -> float:
        return self.options.threshold

    @cached_property
    def _topics(self) -> TopicSimilarity:
        return TopicSimilarity(self.fitted.network)

    @property
    def linkage(self) -> Linkage:
        return "single"

    def similarity(self, citations: Sequence[Citation], rows: int, library: Library) -> Matrix:
        """The logistic of the SVM's decision, so that 0.5 is its boundary."""
        web = any(WEB in machine.columns for machine in self.fitted.machines)
        columns = _columns(self.options.correlations, web)
        machine = next(m for m in self.fitted.machines if m.columns == columns)
        packed = _pack(pair_features(citations, rows, self._topics))
        similarity: Matrix = expit(_decide(machine, packed))
        if not web and self.options.correlations in ("both", "web"):
            # An SVM that never saw a page cannot weigh one, so MNDF then speaks for itself.
            similarity = np.maximum(similarity, _unpack(packed, [WEB])[..., 0])
        return similarity

    def cluster(self, citations: Sequence[Citation], similarity: Matrix) -> Labels:
        return components_without_bridges(1 - similarity <= self.threshold, self.options.bridge)

    def refit(self, examples: Sequence[Example]) -> "TopicWeb":
        return TopicWeb(self.options, fit(examples, self.options))


def load(options: Variant) -> TopicWeb:
    return TopicWeb(options, learning.read_fitted("topic-web", Fitted))
