"""The features of a pair of clusters. Deciding, training and explaining all come through here.

A feature describes the two clusters, their block, or how common a word or a name is. None describes
the collection: a scorer would learn from its size which kind of data set it is in.
"""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from streamad.domain.packed_evidence import Field
from streamad.methods.profile.kernel import profiles as columns
from streamad.methods.profile.kernel.arrays import Ints, ranges
from streamad.methods.profile.kernel.clusters import Clusters
from streamad.methods.profile.kernel.name_table import NAME_FEATURES
from streamad.methods.profile.kernel.profiles import FIELDS, Profiles
from streamad.model.scorer import Floats
from streamad.names import AGREEMENT_FEATURES

# For each field: the cosine of the two profiles; the mean cosine of their mentions; the summed
# rarity of the shared tokens; the same, as far as nobody else in the group has them; and the share
# of the smaller profile that the larger covers.
_MEASURES = ("cosine", "mean", "mass", "exclusive", "cover")
_LISTED = (
    Field.COAUTHOR,
    Field.COAUTHOR_NAME,
    Field.TEXT,
    Field.VENUE,
    Field.AFFILIATION,
    Field.KEYWORD,
)
_COHERENT = (Field.COAUTHOR, Field.TEXT, Field.VENUE, Field.AFFILIATION)
# Where all words look rare, they are of a language or a field that too few records have to be
# counted. Sharing them then says far less than their rarity suggests.
_WORDY = (Field.TEXT, Field.VENUE, Field.AFFILIATION)
_PLACES = [columns.FIRST, columns.LAST, columns.LOG_AUTHORS]
_SIDE = (
    "size",
    "single",
    "share",
    "kin_mentions",
    "kin_clusters",
    "authors",
    "first_author",
    "last_author",
    "years",
    *(f"{field.name.lower()}_tokens" for field in _LISTED),
    *(f"{field.name.lower()}_coherence" for field in _COHERENT),
    *(f"{field.name.lower()}_rarity" for field in _WORDY),
    *NAME_FEATURES,
)
# These names are stored in model files. There, "kin" are the clusters that share a name's form.
FEATURES = (
    *(f"{field.name.lower()}.{measure}" for measure in _MEASURES for field in Field),
    "coauthor.regions",
    *(f"{side}.{feature}" for side in ("small", "large") for feature in _SIDE),
    *(f"name.{feature}" for feature in AGREEMENT_FEATURES),
    "block.kins",
    "place.first",
    "place.last",
    "place.authors",
    "year.known",
    "year.gap",
    "year.distance",
)
SHARED = len(_MEASURES) * FIELDS + 1
"""The first so many features measure shared evidence. More of it never lowers a score."""

_CHUNK = 8192
# Beyond these, more of the same says nothing new, and would leave the range seen in training.
_MAX_SIZE, _MAX_FORM_COUNT = 300, 400
MAX_YEARS = 50


def pair_features(clusters: Clusters, a: Ints, b: Ints, agreement: Floats) -> Iterator[Floats]:
    """A row for each pair, some thousands at a time. ``agreement`` is that of their names."""
    profiles, sides = clusters.profiles, _sides(clusters)
    totals = profiles.totals
    forms = np.log(np.clip(clusters.form_counts, 1, _MAX_FORM_COUNT))[
        clusters.name_table.block[clusters.lead]
    ]
    norms = 1 / np.sqrt(np.maximum(profiles.squares, 1e-6))
    shares = 1 / np.maximum(totals[:, columns.PRESENT], 1)
    regions = totals[:, columns.REGIONS]
    regions = np.sqrt(regions / np.maximum(regions.sum(axis=1, keepdims=True), 1e-3))
    places = totals[:, _PLACES] / totals[:, [columns.SAMPLED]]
    dated = totals[:, columns.DATED] > 0
    year = totals[:, columns.YEARS] / np.maximum(totals[:, columns.DATED], 1)
    first, last = profiles.span[:, 0], -profiles.span[:, 1]
    swap = clusters.size[a] > clusters.size[b]
    a, b = np.where(swap, b, a), np.where(swap, a, b)
    for start in range(0, len(a), _CHUNK):
        small, large = a[start : start + _CHUNK], b[start : start + _CHUNK]
        dot, mass, exclusive, cover = _overlap(profiles, small, large)
        known = dated[small] & dated[large]
        gap = np.maximum(first[small] - last[large], first[large] - last[small])
        norm = norms.take(small, axis=0)
        yield np.concatenate(
            [
                np.sqrt(dot * norm * norms.take(large, axis=0)),
                np.sqrt(dot * shares.take(small, axis=0) * shares.take(large, axis=0)),
                np.log1p(mass),
                np.log1p(exclusive),
                cover * norm * norm,
                (regions.take(small, axis=0) * regions.take(large, axis=0)).sum(axis=1)[:, None],
                sides.take(small, axis=0),
                sides.take(large, axis=0),
                agreement[start : start + _CHUNK],
                np.stack(
                    [
                        forms[small],
                        *abs(places[small] - places[large]).T,
                        known,
                        known * np.log1p(np.clip(gap, 0, MAX_YEARS)),
                        known * np.log1p(np.minimum(abs(year[small] - year[large]), MAX_YEARS)),
                    ],
                    axis=1,
                ),
            ],
            axis=1,
        )


def _overlap(profiles: Profiles, small: Ints, large: Ints) -> list[Floats]:
    """Per pair and field, sums over the shared tokens. The cost follows the smaller profile."""
    matrix, about = profiles.by_row, profiles.columns
    lengths = np.diff(matrix.indptr)[small]
    entry = ranges(matrix.indptr[small], lengths)
    if not len(entry):
        return [np.zeros((len(small), FIELDS), np.float32)] * 4
    column = matrix.indices.take(entry)
    theirs = _look_up(profiles, large, lengths, column)
    hits = np.flatnonzero(theirs.imag > 0)
    mine, theirs, column = matrix.data.take(entry.take(hits)), theirs.take(hits), column.take(hits)
    cell = np.repeat(np.arange(len(small)) * FIELDS, lengths).take(hits) + about.field.take(column)
    rarity = about.rarity.take(column) ** 2
    # A token that nobody else of the name has says more than one that they all have.
    exclusive = rarity * (mine.imag + theirs.imag) / about.spread.take(column)
    return [
        np.bincount(cell, weights, len(small) * FIELDS).astype(np.float32).reshape(-1, FIELDS)
        for weights in (mine.real * theirs.real, rarity, exclusive, mine.real**2)
    ]


def _look_up(profiles: Profiles, rows: Ints, lengths: Ints, column: Ints) -> NDArray[np.complex64]:
    """The entries at these columns, of which each row has ``lengths``."""
    # scipy bisects a row only when asked for a fair share of the matrix, so cut the matrix down.
    needed, rows = np.unique(rows, return_inverse=True)
    part = profiles.by_row[needed]
    part.has_canonical_format = True
    found: NDArray[np.complex64] = part[np.repeat(rows.astype(np.int32), lengths), column]
    return found


def _sides(clusters: Clusters) -> Floats:
    """What each cluster brings to any pair."""
    totals, size = clusters.profiles.totals, clusters.size
    form, forms = clusters.name_table.form[clusters.lead], clusters.name_table.form_count
    mentions = (np.bincount(form, size, forms) + clusters.absent[:, 0])[form]
    rivals = (np.bincount(form, minlength=forms) + clusters.absent[:, 1])[form]
    sampled, tokens = totals[:, columns.SAMPLED], totals[:, columns.TOKENS]
    present = totals[:, columns.PRESENT][:, _COHERENT]
    pairs = np.maximum(present * (present - 1), 1)
    coherence = np.maximum(clusters.profiles.squares[:, _COHERENT] - present, 0) / pairs
    # Mentions and clusters are scaled down together, which keeps their ratio.
    excess = np.maximum(mentions / _MAX_FORM_COUNT, 1)
    sides: Floats = np.column_stack(
        [
            np.log(np.minimum(sampled, _MAX_SIZE)),
            size == 1,
            np.sqrt(size / mentions),
            np.log(mentions / excess),
            np.log(np.maximum(rivals / excess, 1)),
            np.minimum(totals[:, columns.LOG_AUTHORS] / sampled, 6),
            totals[:, [columns.FIRST, columns.LAST]] / sampled[:, None],
            np.log1p(np.clip(-clusters.profiles.span.sum(axis=1), 0, MAX_YEARS)),
            np.log1p(tokens[:, _LISTED] / sampled[:, None]),
            np.sqrt(coherence) * (present > 1),
            totals[:, columns.RARITIES][:, _WORDY] / np.maximum(tokens[:, _WORDY], 1),
            clusters.name_table.features[clusters.lead],
        ]
    ).astype(np.float32)
    return sides
