"""Kern, Zechner and Granitzer, "Model Selection Strategies for Author Disambiguation".

Text clusters the block into every number of authors, and coauthors choose among the results.
"""

import warnings
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Annotated, Literal

import msgspec
import numpy as np
from sklearn.cluster import KMeans
from sklearn.exceptions import ConvergenceWarning

from streamad.methods.papers.adapter import terms
from streamad.methods.papers.adapter.citations import Citation, Library
from streamad.methods.papers.adapter.linkage import Linkage, cut_at, cut_into, tree
from streamad.methods.papers.adapter.published import Distance, Options
from streamad.methods.papers.adapter.terms import Labels, Matrix, Sparse
from streamad.methods.papers.model_selection import textrank

Criterion = Literal["entropy", "probability"]
_FEATURES = r"^(all|(authors|title|keywords)(\+(authors|title|keywords))*)$"
_MOST_KMEANS_TERMS = 5_000


class Variant(Options, frozen=True, kw_only=True):
    """The options of ``--method model-selection``, which docs/methods.md explains."""

    features: Annotated[str, msgspec.Meta(pattern=_FEATURES)] = "all"
    stem: bool = True
    clustering: Literal["average", "single", "complete", "kmeans", "growing-kmeans"] = "average"
    criterion: Criterion = "probability"
    threshold: Distance = 0.7


def spread(coauthors: Sparse, labels: Labels, criterion: Criterion) -> float:
    """How badly clusters and coauthors predict each other: 0 when they do so perfectly.

    ``coauthors`` has a row for each paper. Only combinations that occur are counted.
    """
    width = coauthors.shape[1]
    cells = np.repeat(labels.astype(np.int64), np.diff(coauthors.indptr)) * width
    cells, together = np.unique(cells + coauthors.indices, return_counts=True)
    cluster, author = np.divmod(cells, width)
    author_given_cluster = together / np.bincount(cluster, together)[cluster]
    cluster_given_author = together / np.bincount(author, together)[author]
    if criterion == "probability":
        return float(1 - (author_given_cluster.mean() + cluster_given_author.mean()) / 2)
    joint = together / together.sum()
    return float(-(joint * np.log(author_given_cluster * cluster_given_author)).sum() / 2)


@dataclass(frozen=True)
class ModelSelection:
    """The model-selection approach: the text clustering that best agrees with the coauthors."""

    options: Variant

    @property
    def threshold(self) -> float:
        return self.options.threshold

    @property
    def linkage(self) -> Linkage:
        kind = self.options.clustering
        return kind if kind == "single" or kind == "complete" else "average"

    def similarity(self, citations: Sequence[Citation], rows: int, library: Library) -> Matrix:
        return terms.overlap(terms.tfidf(map(self._terms, citations)), rows)

    def cluster(self, citations: Sequence[Citation], similarity: Matrix) -> Labels:
        coauthors = terms.sets(citation.coauthors for citation in citations)
        if not coauthors.nnz:
            return cut_at(tree(similarity, "average"), self.threshold)
        step = 1.25 if "kmeans" in self.options.clustering else 1.02
        found = list(self.clusterings(citations, similarity, _candidates(len(citations), step)))
        values = [round(spread(coauthors, labels, self.options.criterion), 9) for labels in found]
        # Where coauthors cannot tell, the most clusters win: a wrong merge is the worse mistake.
        return found[len(values) - 1 - int(np.argmin(values[::-1]))]

    def clusterings(
        self, citations: Sequence[Citation], similarity: Matrix, sizes: Sequence[int]
    ) -> Iterator[Labels]:
        """One clustering for each number of authors in ``sizes``, which must ascend."""
        kind = self.options.clustering
        if kind == "kmeans" or kind == "growing-kmeans":
            vectors = terms.tfidf(map(self._terms, citations))
            commonest = np.argsort(-np.bincount(vectors.indices, minlength=1), kind="stable")
            return _kmeans(vectors[:, commonest[:_MOST_KMEANS_TERMS]], sizes, kind != "kmeans")
        merges = tree(similarity, kind)
        return (cut_into(merges, size) for size in sizes)

    def _terms(self, citation: Citation) -> list[tuple[str, str]]:
        record, stem = citation.record, self.options.stem
        wanted = self.options.features.replace("all", "authors+title+keywords")
        found = []
        if "authors" in wanted:
            found += [("author", word) for name in citation.authors for word in name.full.split()]
        if "title" in wanted:
            found += [("title", word) for word in terms.words(record.title, stem)]
        if "keywords" in wanted:
            parts = record.title, record.venue, *record.keywords, record.abstract, record.fulltext
            text = terms.words(" ".join(parts), stem)
            found += [("keyword", word) for word in textrank.keywords(text)]
        return found


def _candidates(papers: int, step: float) -> list[int]:
    """Numbers of authors from one to one a paper: all the small ones, then ``step`` apart."""
    sizes = [1]
    while sizes[-1] < papers:
        sizes.append(min(max(sizes[-1] + 1, int(sizes[-1] * step)), papers))
    return sizes


def _kmeans(vectors: Sparse, sizes: Sequence[int], growing: bool) -> Iterator[Labels]:
    """Batch k-means starts afresh for each size. The growing form keeps its centres, and draws
    the next ones as k-means++ does: a paper's chance is its squared distance from its centre."""
    random = np.random.default_rng(0)
    fitted = None
    for size in sizes:
        seeds = "k-means++"
        if growing and fitted is not None:
            chance = fitted.transform(vectors).min(axis=1).astype(np.float64) ** 2 + 1e-12
            more = size - fitted.n_clusters
            drawn = random.choice(len(chance), more, replace=False, p=chance / chance.sum())
            seeds = np.vstack([fitted.cluster_centers_, vectors[drawn].toarray()])  # type: ignore[assignment]
        with warnings.catch_warnings():
            # Identical papers leave fewer clusters than were asked for, which is harmless.
            warnings.simplefilter("ignore", ConvergenceWarning)
            fitted = KMeans(size, init=seeds, n_init=1, max_iter=30, random_state=0).fit(vectors)
        yield fitted.labels_


def load(options: Variant) -> ModelSelection:
    return ModelSelection(options)
