"""Word vectors derived from the very texts that are compared, so that nothing is downloaded.

They factorise the words' positive pointwise mutual information, which is what skip-gram training
approximates (Levy and Goldberg, 2014).
"""

from collections.abc import Sequence

import numpy as np
from scipy import sparse
from sklearn.preprocessing import normalize
from sklearn.utils.extmath import randomized_svd

from streamad.methods.papers.adapter import terms
from streamad.methods.papers.adapter.terms import Matrix

_DIMENSIONS = 100
_MOST_WORDS = 2_000


def embed(texts: Sequence[Sequence[str]]) -> Matrix:
    """A unit vector for each text: the TF-IDF-weighted sum of its words' vectors."""
    weights = terms.tfidf(texts)
    commonest = np.argsort(-np.bincount(weights.indices, minlength=1), kind="stable")
    weights = weights[:, commonest[:_MOST_WORDS]]
    present = weights.sign()
    together = (present.T @ present).tocoo()
    if not together.nnz:
        return np.zeros((len(texts), 1))
    totals = together.sum(axis=1)
    expected = totals[together.row] * totals[together.col] / totals.sum()
    # The floor keeps a block whose texts are all alike from having no vectors at all.
    information = np.maximum(np.log(together.data / expected), 1e-3)
    matrix = sparse.csr_array((information, together.coords), together.shape)
    vectors, strength, _ = randomized_svd(matrix, min(_DIMENSIONS, len(totals)), random_state=0)
    embedded: Matrix = normalize(weights @ normalize(vectors * np.sqrt(strength)))
    return embedded
