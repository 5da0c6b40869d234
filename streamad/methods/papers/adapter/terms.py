"""Words, term matrices, and the overlap of their rows.

A comparison takes ``rows`` and gives the first ``rows`` items against all, so that a few new
mentions cost in proportion to their block and not to its square.

``counts`` and ``tfidf`` give the weights that scikit-learn's vectorisers would. Those cost over ten
times as much on a small block, and sort the columns, which changes the word vectors of ``dp-ap``.
"""

import re
from collections.abc import Hashable, Iterable, Sequence
from functools import lru_cache
from itertools import pairwise
from typing import Any, TypeAlias

import numpy as np
import Stemmer
from numpy.typing import NDArray
from scipy import sparse
from sklearn.feature_extraction.text import ENGLISH_STOP_WORDS

from streamad.names import fold

Matrix: TypeAlias = NDArray[np.floating[Any]]
Labels: TypeAlias = NDArray[np.integer[Any]]
Mask: TypeAlias = NDArray[np.bool_]
Sparse: TypeAlias = Any

_LONGEST_TEXT = 5_000
_WORD = re.compile(r"[^\W\d_]\w+")


@lru_cache(maxsize=8_192)
def _words(text: str, stem: bool) -> tuple[str, ...]:
    plain = text.lower() if text.isascii() else fold(text)
    found = [word for word in _WORD.findall(plain) if word not in ENGLISH_STOP_WORDS]
    # A stemmer must not be shared between threads, and costs next to nothing to make.
    return tuple(Stemmer.Stemmer("english", 0).stemWords(found) if stem else found)


def words(text: str, stem: bool = True) -> tuple[str, ...]:
    """The folded words at the start of a text, in order, without stop words."""
    return _words(text[:_LONGEST_TEXT], stem)


def bigrams(tokens: Sequence[str]) -> list[str]:
    return [f"{first} {second}" for first, second in pairwise(tokens)]


def counts(documents: Iterable[Iterable[Hashable]]) -> Sparse:
    """A row for each document and a column for each term, in order of first appearance."""
    vocabulary: dict[Hashable, int] = {}
    columns: list[int] = []
    starts = [0]
    for document in documents:
        columns += [vocabulary.setdefault(term, len(vocabulary)) for term in document]
        starts.append(len(columns))
    shape = len(starts) - 1, max(len(vocabulary), 1)
    ones = np.ones(len(columns), np.float32)
    matrix = sparse.csr_array(
        (ones, np.array(columns, np.int32), np.array(starts, np.int32)), shape
    )
    matrix.sum_duplicates()
    return matrix


def sets(documents: Iterable[Iterable[Hashable]]) -> Sparse:
    matrix = counts(documents)
    matrix.data[:] = 1
    return matrix


def tfidf(documents: Iterable[Iterable[Hashable]]) -> Sparse:
    """Unit rows. The IDF is smoothed, or all that two papers share would weigh nothing."""
    matrix = counts(documents)
    size = matrix.shape[0]
    frequency = np.bincount(matrix.indices, minlength=matrix.shape[1])
    matrix.data *= (np.log((1 + size) / (1 + frequency)) + 1)[matrix.indices]
    row = np.repeat(np.arange(size), np.diff(matrix.indptr))
    matrix.data /= np.sqrt(np.bincount(row, matrix.data**2, size))[row]
    return matrix


def overlap(matrix: Sparse, rows: int) -> Matrix:
    """Dot products: shared terms for ``sets``, the cosine for ``tfidf``."""
    if not matrix.nnz:
        return np.zeros((rows, matrix.shape[0]), np.float32)
    products: Matrix = (matrix[:rows] @ matrix.T).toarray()
    return products


def jaccard(matrix: Sparse, rows: int) -> Matrix:
    shared, sizes = overlap(matrix, rows), np.diff(matrix.indptr).astype(np.float32)
    index: Matrix = shared / np.maximum(sizes[:rows, None] + sizes - shared, 1)
    return index


def equal(values: Sequence[Hashable], rows: int) -> Matrix:
    """1 where two values are equal, 0 where they differ, and NaN where either is empty."""
    codes: dict[Hashable, int] = {}
    coded = np.array([codes.setdefault(v, len(codes)) if v else np.nan for v in values], np.float32)
    same: Matrix = 1 - np.minimum(np.abs(coded[:rows, None] - coded), 1)
    return same
