"""The disambiguation of the CORE aggregator: an SVM's probability as the distance of HAC."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import expit
from sklearn.linear_model import LogisticRegression
from sklearn.svm import LinearSVC

from streamad.domain.packed_evidence import EMAIL, kind_of, own_identifiers
from streamad.evidence.identifiers import normal_doi
from streamad.methods.accuracy import score_block
from streamad.methods.papers.adapter import learning, terms
from streamad.methods.papers.adapter.citations import Citation, Library
from streamad.methods.papers.adapter.linkage import LINKAGES, Linkage, cut_at, tree
from streamad.methods.papers.adapter.published import Distance, Example, Options
from streamad.methods.papers.adapter.terms import Labels, Matrix
from streamad.names import fold

FEATURES = (
    "shared_coauthors",
    "coauthor_ratio",
    "author_count_ratio",
    "text",
    "repository",
    "email",
    "cites",
    "first_name",
    "middle_names",
    "year",
)
_MOST_COAUTHORS = 8
_MOST_YEARS = 50
_PAIRS_PER_CLASS = 4_400
_TITLE_WORDS = 5
_THRESHOLDS = (0.01, 0.02, 0.03, *(step / 20 for step in range(1, 20)))


class Variant(Options, frozen=True, kw_only=True):
    """The options of ``--method core``, which docs/methods.md explains."""

    linkage: Linkage = "average"
    threshold: Distance | None = None


class Fitted(learning.Fitted, frozen=True, kw_only=True):
    """A linear SVM with its logistic calibration folded in. ``means`` stand in for the missing."""

    means: list[float]
    weights: list[float]
    bias: float
    thresholds: dict[str, float]


def pair_features(citations: Sequence[Citation], rows: int) -> Iterator[Matrix]:
    """One matrix for each of FEATURES, from 0 to 1, with NaN for a missing value."""
    records = [citation.record for citation in citations]
    coauthors = terms.sets(citation.coauthors for citation in citations)
    yield np.minimum(terms.overlap(coauthors, rows), _MOST_COAUTHORS) / _MOST_COAUTHORS
    yield terms.jaccard(coauthors, rows)
    sizes = np.array([max(len(citation.authors), 1) for citation in citations], np.float32)
    yield np.minimum(sizes[:rows, None], sizes) / np.maximum(sizes[:rows, None], sizes)
    texts = (terms.words(f"{r.title} {r.abstract} {r.fulltext}") for r in records)
    yield terms.overlap(terms.tfidf(texts), rows)
    yield terms.equal([record.repository for record in records], rows)
    yield _emails(citations, rows)
    yield _cites(citations, rows)
    names = [citation.name for citation in citations]
    yield terms.equal([() if name.initials_only else name.given[:1] for name in names], rows)
    yield _middle_names([name.given[1:] for name in names], rows)
    years = np.array([record.year or np.nan for record in records], np.float32)
    yield np.minimum(np.abs(years[:rows, None] - years), _MOST_YEARS) / _MOST_YEARS


def _emails(citations: Sequence[Citation], rows: int) -> Matrix:
    """Only a hash of an address is kept, so a shared affiliation stands for a shared domain."""
    addresses = [
        [key for key in own_identifiers(c.mention.own) if kind_of(key) == EMAIL] for c in citations
    ]
    known = np.array([1 if found else np.nan for found in addresses], np.float32)
    same = terms.overlap(terms.sets(addresses), rows) > 0
    near = terms.overlap(terms.sets(map(fold, c.affiliations) for c in citations), rows) > 0
    similarity: Matrix = np.maximum(same, near * np.float32(0.5)) * known[:rows, None] * known
    return similarity


def _cites(citations: Sequence[Citation], rows: int) -> Matrix:
    """A reference names a paper by its id or DOI, or holds the first five words of its title."""
    cites = np.zeros((len(citations), len(citations)), np.float32)
    if any(citation.record.references for citation in citations):
        called: dict[object, list[int]] = {}
        for i, record in enumerate(citation.record for citation in citations):
            opening = tuple(fold(record.title).split()[:_TITLE_WORDS])
            for key in filter(None, (record.id, normal_doi(record.doi), opening)):
                called.setdefault(key, []).append(i)
        for i, citation in enumerate(citations):
            for reference in citation.record.references:
                words = tuple(fold(reference[:500]).split())
                runs = [
                    words[at : at + _TITLE_WORDS] for at in range(len(words) - _TITLE_WORDS + 1)
                ]
                for cited in filter(
                    None, map(called.get, (reference, normal_doi(reference), *runs))
                ):
                    cites[i, cited] = cites[cited, i] = 1
    return cites[:rows]


def _middle_names(middles: Sequence[tuple[str, ...]], rows: int) -> Matrix:
    """1 if equal in full, 0.75 by initial, 0.5 if neither has one, 0 on a conflict."""
    initials = terms.equal([middle and middle[0][0] for middle in middles], rows)
    full = terms.equal([m[0] if m and len(m[0]) > 1 else "" for m in middles], rows)
    none = np.array([not middle for middle in middles])
    return np.where(none[:rows, None] & none, 0.5, np.where(np.isnan(full), 0.75 * initials, full))


def _probability(features: Iterator[Matrix], fitted: Fitted) -> Matrix:
    parts = zip(features, fitted.means, fitted.weights, strict=True)
    total = sum(np.nan_to_num(values, nan=mean) * weight for values, mean, weight in parts)
    probability: Matrix = expit(total + fitted.bias)
    return probability


def fit(examples: Sequence[Example]) -> Fitted:
    """Train on as many pairs of one person as of two, then find each linkage's best threshold."""
    blocks = learning.sample_blocks(examples)
    features = [list(pair_features(citations, len(citations))) for citations, _ in blocks]
    rows = np.concatenate([learning.pairs(np.stack(block, axis=-1)) for block in features])
    same = np.concatenate([learning.same_person(people) for _, people in blocks])
    random = np.random.default_rng(0)
    drawn = np.concatenate(
        [random.choice(np.flatnonzero(same == kind), _PAIRS_PER_CLASS) for kind in (True, False)]
    )
    rows, same = rows[drawn].astype(np.float64), same[drawn]
    means = np.nansum(rows, axis=0) / np.maximum((~np.isnan(rows)).sum(axis=0), 1)
    rows = np.where(np.isnan(rows), means, rows)
    svm = LinearSVC(loss="hinge", max_iter=200_000, tol=1e-2, random_state=0).fit(rows, same)
    platt = LogisticRegression().fit(svm.decision_function(rows)[:, None], same)
    slope = platt.coef_[0, 0]
    fitted = Fitted(
        means=learning.rounded(means),
        weights=learning.rounded(slope * svm.coef_[0]),
        bias=round(float(slope * svm.intercept_[0] + platt.intercept_[0]), 5),
        thresholds={},
    )
    similarities = [_probability(iter(block), fitted) for block in features]
    for linkage in LINKAGES:
        quality = np.zeros(len(_THRESHOLDS))
        for similarity, (_, people) in zip(similarities, blocks, strict=True):
            merges = tree(similarity, linkage)
            scores = [score_block(people, cut_at(merges, t), accuracy=False) for t in _THRESHOLDS]
            quality += [len(people) * score.pairwise_f1 for score in scores]
        fitted.thresholds[linkage] = _THRESHOLDS[quality.argmax()]
    return fitted


@dataclass(frozen=True)
class Core:
    """CORE's approach: hierarchical clustering on an SVM's probability for each pair."""

    options: Variant
    fitted: Fitted

    @property
    def threshold(self) -> float:
        given = self.options.threshold
        return self.fitted.thresholds[self.options.linkage] if given is None else given

    @property
    def linkage(self) -> Linkage:
        return self.options.linkage

    def similarity(self, citations: Sequence[Citation], rows: int, library: Library) -> Matrix:
        """Between two pinned mentions, the curator's word replaces the SVM's."""
        probability = _probability(pair_features(citations, rows), self.fitted)
        pins = terms.equal([c.mention.pinned and c.mention.author for c in citations], rows)
        return np.where(np.isnan(pins), probability, pins)

    def cluster(self, citations: Sequence[Citation], similarity: Matrix) -> Labels:
        return cut_at(tree(similarity, self.options.linkage), self.threshold)

    def refit(self, examples: Sequence[Example]) -> "Core":
        return Core(self.options, fit(examples))


def load(options: Variant) -> Core:
    return Core(options, learning.read_fitted("core", Fitted))
