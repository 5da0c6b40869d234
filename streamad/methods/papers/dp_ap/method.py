"""An and Ling's ensemble: density peaks choose the preferences of affinity propagation."""

import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Annotated, Literal, NamedTuple

import msgspec
import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from sklearn.cluster import affinity_propagation

from streamad.methods.papers.adapter import terms
from streamad.methods.papers.adapter.citations import Citation, Library
from streamad.methods.papers.adapter.linkage import Linkage
from streamad.methods.papers.adapter.published import Distance, Options
from streamad.methods.papers.adapter.terms import Labels, Mask, Matrix
from streamad.methods.papers.dp_ap import word_vectors
from streamad.names import compatible

Kernel = Literal["gaussian", "cutoff"]

_NEIGHBOURS = 0.02
_HHC_THRESHOLDS = {"title": 0.3, "venue": 0.5}
_FIELDS: dict[str, Callable[[Citation], str]] = {
    "title": lambda c: c.record.title,
    "abstract": lambda c: c.record.abstract,
    "keywords": lambda c: " ".join(c.record.keywords),
    "affiliation": lambda c: " ".join(c.affiliations),
    "venue": lambda c: c.record.venue,
}


class Variant(Options, frozen=True, kw_only=True):
    """The options of ``--method dp-ap``, which docs/methods.md explains."""

    clustering: Literal["dp-ap", "dp", "ap", "hhc"] = "dp-ap"
    kernel: Kernel = "gaussian"
    gamma: Literal["product", "sum"] = "product"
    levels: Annotated[int, msgspec.Meta(ge=1, le=2)] = 1
    text: Literal["counts", "vectors"] = "counts"
    threshold: Distance = 0.7


class Peaks(NamedTuple):
    """The density-peak measures of each point.

    ``above`` is its nearest denser point, and -1 for the densest.
    """

    density: Matrix
    separation: Matrix
    above: Labels


def density_peaks(distance: Matrix, kernel: Kernel, cutoff: float | None = None) -> Peaks:
    """Rodriguez and Laio's rho and delta. By default 2% of all pairs lie within the cutoff."""
    size = len(distance)
    if cutoff is None:
        cutoff = float(np.quantile(distance[np.triu_indices(size, 1)], _NEIGHBOURS)) + 1e-6
    near = np.exp(-((distance / cutoff) ** 2)) if kernel == "gaussian" else distance < cutoff
    density = np.where(np.eye(size, dtype=bool), 0.0, near).sum(axis=1)
    rank = np.argsort(np.argsort(-density, kind="stable"))
    to_denser = np.where(rank < rank[:, None], distance, np.inf)
    separation = np.where(rank == 0, distance.max(axis=1), to_denser.min(axis=1))
    return Peaks(density, separation, np.where(rank == 0, -1, to_denser.argmin(axis=1)))


def initial_clusters(citations: Sequence[Citation]) -> Labels:
    """Papers that share a coauthor, where the full names do not conflict."""
    shared = terms.overlap(terms.sets(c.coauthors for c in citations), len(citations)) > 0
    labels: Labels = connected_components(shared & _names_agree(citations), directed=False)[1]
    return labels


def propagate(similarity: Matrix, preference: Matrix | None) -> Labels:
    """Affinity propagation; without preferences, each is the median similarity."""
    size = len(similarity)
    if preference is None:
        preference = np.full(size, np.median(similarity[np.triu_indices(size, 1)]))
    with warnings.catch_warnings():
        # It warns of equal similarities and of not converging, and still gives its best answer.
        warnings.simplefilter("ignore")
        exemplars, labels = affinity_propagation(
            similarity, preference=preference, damping=0.7, convergence_iter=25, random_state=0
        )
    if not len(exemplars):
        return np.arange(size)
    return _follow(np.asarray(exemplars)[labels], similarity)


def fuse(products: Sequence[Matrix], thresholds: Sequence[float], allowed: Mask) -> Labels:
    """HHC's second step: fuse clusters while the cosine of any one field passes its threshold.

    ``products`` are each field's dot products between clusters, which add up as clusters fuse.
    """
    dots, limits = np.array(products, np.float64), np.array(thresholds)[:, None]
    allowed, labels = allowed.copy(), np.arange(len(allowed))
    np.fill_diagonal(allowed, False)
    waiting = list(range(len(labels)))
    while waiting:
        i = waiting.pop()
        lengths = np.sqrt(np.maximum(np.diagonal(dots, axis1=1, axis2=2), 1e-12))
        margin = (dots[:, i] / (lengths * lengths[:, i, None]) - limits).max(axis=0) * allowed[i]
        if margin[j := margin.argmax()] > 0:
            dots[:, i] += dots[:, j]
            dots[:, :, i] += dots[:, :, j]
            allowed[i] = allowed[:, i] = np.logical_and(allowed[i], allowed[j])
            allowed[j] = allowed[:, j] = False
            labels[labels == j] = i
            waiting.append(i)
    return labels


@dataclass(frozen=True)
class DpAp:
    """An and Ling's approach: affinity propagation over clusters that share coauthors."""

    options: Variant

    @property
    def threshold(self) -> float:
        return self.options.threshold

    @property
    def linkage(self) -> Linkage:
        return "average"

    def similarity(self, citations: Sequence[Citation], rows: int, library: Library) -> Matrix:
        """Paper against paper: 1 if they would share an initial cluster, else their cosine."""
        vectors = [self._vectors(citations, field) for field in _FIELDS]
        total = sum(_products(field, rows) for field in vectors)
        lengths = np.sqrt(np.maximum(sum((field * field).sum(axis=1) for field in vectors), 1e-12))
        shared = terms.overlap(terms.sets(c.coauthors for c in citations), rows) > 0
        joined = shared & _names_agree(citations)[:rows]
        similarity: Matrix = np.clip(total / (lengths[:rows, None] * lengths), joined, 1)
        return similarity

    def cluster(self, citations: Sequence[Citation], similarity: Matrix) -> Labels:
        labels = initial_clusters(citations)
        if self.options.clustering == "hhc":
            members = _members(labels)
            conflicts = members @ (members @ ~_names_agree(citations)).T
            products = [self._between(citations, labels, [field]) for field in _HHC_THRESHOLDS]
            return fuse(products, list(_HHC_THRESHOLDS.values()), conflicts == 0)[labels]
        fields = list(_FIELDS)
        for level in [fields] if self.options.levels == 1 else [fields[:-1], fields[-1:]]:
            if labels.max() > 0:
                dots = self._between(citations, labels, level)
                lengths = np.sqrt(np.maximum(np.diag(dots), 1e-12))
                cosine = np.clip(dots / np.outer(lengths, lengths), 0, 1)
                np.fill_diagonal(cosine, 1)
                labels = np.unique(self._group(cosine), return_inverse=True)[1][labels]
        return labels

    def _group(self, similarity: Matrix) -> Labels:
        if self.options.clustering == "ap":
            return propagate(similarity, None)
        density, separation, above = density_peaks(1 - similarity, self.options.kernel)
        density, separation = _stretch(density / max(density.max(), 1e-12)), _stretch(separation)
        product = self.options.gamma == "product"
        gamma = density * separation if product else (density + separation) / 2
        if self.options.clustering == "dp-ap":
            return propagate(similarity, gamma)
        # The paper reads its centres off a chart. Here a centre stands out by a standard deviation.
        centre = (above < 0) | (gamma > gamma.mean() + gamma.std())
        return _follow(np.where(centre, np.arange(len(gamma)), above), similarity)

    def _between(self, citations: Sequence[Citation], labels: Labels, fields: list[str]) -> Matrix:
        """Dot products of the clusters' summed vectors, in which each field counts alike."""
        members, size = _members(labels), int(labels.max()) + 1
        total = np.zeros((size, size))
        for field in fields:
            summed = members @ self._vectors(citations, field)
            total += _products(summed, size)
        return total

    def _vectors(self, citations: Sequence[Citation], field: str) -> terms.Sparse:
        texts = [terms.words(_FIELDS[field](citation)) for citation in citations]
        if self.options.text == "vectors" and field in ("title", "abstract"):
            return word_vectors.embed(texts)
        return terms.tfidf(texts)


def _stretch(values: Matrix) -> Matrix:
    """From 0 to 1, the range of the similarities that the preferences are weighed against."""
    span = np.ptp(values)
    return (values - values.min()) / span if span > 1e-9 else values


def _members(labels: Labels) -> terms.Sparse:
    """A row for each cluster, which sums its papers' rows."""
    return sparse.csr_array((np.ones(len(labels), np.float32), (labels, np.arange(len(labels)))))


def _products(vectors: terms.Sparse, rows: int) -> Matrix:
    if isinstance(vectors, np.ndarray):
        return vectors[:rows] @ vectors.T
    return terms.overlap(vectors, rows)


def _follow(leader: Labels, similarity: Matrix) -> Labels:
    """Join each point to its leader, unless the two have nothing at all in common."""
    points = np.arange(len(leader))
    links = np.zeros(similarity.shape, bool)
    links[points, leader] = similarity[points, leader] > 0
    labels: Labels = connected_components(links, directed=False)[1]
    return labels


def _names_agree(citations: Sequence[Citation]) -> Mask:
    names = {name: i for i, name in enumerate(dict.fromkeys(c.name for c in citations))}
    table = np.array([[compatible(a, b) for b in names] for a in names])
    codes = [names[citation.name] for citation in citations]
    return table[np.ix_(codes, codes)]


def load(options: Variant) -> DpAp:
    return DpAp(options)
