"""Profiles: the summed evidence of many clusters, as one sparse matrix.

A row is a cluster. A column is one token within one group of clusters that may be compared, so
any number of blocks share the matrix without meeting. An entry is a complex number, which lets one
sparse operation sum two things: the token's weight (real), and how many mentions have it
(imaginary). A token that only one cluster has can match nothing, and is kept only in its norm.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import coo_array, csc_array, csr_array

from streamad.domain.mentions import Mention
from streamad.domain.packed_evidence import (
    FIELD_SHIFT,
    NO_EVIDENCE,
    Field,
    own_tokens,
    split_header,
)
from streamad.methods.profile.kernel.arrays import Flags, Ints, bounds, run_starts
from streamad.model.background import Background
from streamad.model.scorer import Floats

FIELDS = len(Field)

# The columns of ``totals``, each a sum over a row's mentions: their number; the logarithm of the
# author count; first and last authorships; known years, and those years. Then by field: mentions
# that have it, its tokens, their squared rarities, and the squared weight of the tokens that have
# no column. Last, the coauthors' surnames by region.
SAMPLED, LOG_AUTHORS, FIRST, LAST, DATED, YEARS = range(6)
PRESENT = slice(6, 6 + FIELDS)
TOKENS = slice(PRESENT.stop, PRESENT.stop + FIELDS)
RARITIES = slice(TOKENS.stop, TOKENS.stop + FIELDS)
UNSHARED = slice(RARITIES.stop, RARITIES.stop + FIELDS)
REGIONS = slice(UNSHARED.stop, None)
_YEAR_ZERO = 2000
_NO_YEAR = 9999
_FIRST_AFTER_COAUTHORS = (Field.COAUTHOR_NAME + 1) << FIELD_SHIFT
_LEFT_OUT = 0xFFFFFFFF

Tokens: TypeAlias = NDArray[np.uint32]


@dataclass(frozen=True)
class Columns:
    """What each column stands for. ``spread`` counts the group's mentions that have the token."""

    token: Tokens
    field: NDArray[np.uint8]
    rarity: Floats
    spread: Floats

    def select(self, keep: Flags) -> "Columns":
        kept = np.flatnonzero(keep)
        return Columns(self.token[kept], self.field[kept], self.rarity[kept], self.spread[kept])


@dataclass(frozen=True)
class Profiles:
    """The matrix, by row and by column, and what else is known of each row.

    ``totals`` are summed on a merge. ``squares`` is each field's squared norm, and ``span`` the
    first year and the negated last year.
    """

    by_row: csr_array
    by_column: csc_array
    columns: Columns
    totals: Floats
    squares: Floats
    span: Floats

    def merged(self, parent: Ints) -> "Profiles":
        """Add each row to its parent's. A row whose parent is -1 is dropped."""
        return _merge(self.by_column, self.columns, self.totals, self.span, parent)


def read_profiles(
    mentions: Sequence[Mention],
    selves: Tokens,
    evidence: Mapping[str, bytes],
    owner: Ints,
    group: Ints,
    background: Background,
) -> Profiles:
    """The profiles of the rows that own these mentions, which are in the order of their groups.

    ``selves`` holds each mention's two tokens as a coauthor, which are no evidence for itself.
    """
    count = len(mentions)
    packed = [(evidence[m.record] or NO_EVIDENCE) + own_tokens(m.own) for m in mentions]
    tokens, rows, headers = _by_token(packed, selves, background)
    year, authors = split_header(headers)
    firsts = np.flatnonzero(run_starts(tokens, group.take(rows)))
    spread = np.diff(firsts, append=len(tokens))
    token = tokens[firsts]
    field = (token >> FIELD_SHIFT).astype(np.uint8)
    columns = Columns(token, field, background.rarity(token), spread.astype(np.float32))

    # Each field of each mention is a unit vector, so that a long abstract does not outvote a title.
    weight, cell = np.repeat(columns.rarity, spread), rows * FIELDS
    cell += np.repeat(field, spread)
    squares = _sums(cell, weight * weight, count)
    weight /= np.sqrt(squares).take(cell)
    regions = _coauthor_regions(columns, spread, rows, count, background)
    totals = np.zeros((count, UNSHARED.stop + regions.shape[1]), np.float32)
    totals[:, REGIONS] = regions
    position = np.array([mention.position for mention in mentions])
    totals[:, FIRST], totals[:, LAST] = position == 0, (position > 0) & (position + 1 >= authors)
    totals[:, SAMPLED], totals[:, LOG_AUTHORS] = 1, np.log(np.maximum(authors, 1))
    totals[:, DATED] = dated = year > 0
    totals[:, YEARS] = years = (year.astype(np.float32) - _YEAR_ZERO) * dated
    totals[:, PRESENT], totals[:, TOKENS] = squares > 0, _sums(cell, None, count)
    totals[:, RARITIES] = squares
    span = np.where(dated[:, None], np.stack([years, -years], axis=1), np.float32(_NO_YEAR))

    shared = spread > 1
    alone = firsts[~shared]
    totals[:, UNSHARED] = _sums(cell[alone], weight[alone] ** 2, count)
    kept = np.flatnonzero(np.repeat(shared, spread))
    matrix = csc_array(
        (
            weight.take(kept) + np.complex64(1j),
            rows.take(kept).astype(np.int32),
            bounds(spread[shared]).astype(np.int32),
        ),
        shape=(count, int(shared.sum())),
    )
    return _merge(matrix, columns.select(shared), totals, span, owner)


def _coauthor_regions(
    columns: Columns, spread: Ints, rows: Ints, count: int, background: Background
) -> Floats:
    """For each mention, its coauthors' surnames by region. A long list counts for little more."""
    width = int(columns.field.searchsorted(Field.COAUTHOR, "right"))  # They are the first columns.
    starts = bounds(spread[:width])
    has = csc_array((np.ones(starts[-1], np.float32), rows[: starts[-1]], starts), (count, width))
    sums: Floats = has @ background.world_names.regions_of(columns.token[:width])
    sums /= np.sqrt(np.maximum(sums.sum(axis=1, keepdims=True), 1))
    return sums


def _by_token(
    packed: Sequence[bytes], selves: Tokens, background: Background
) -> tuple[Tokens, Ints, Tokens]:
    """All tokens in order, the row of each, and each row's header."""
    lengths = np.fromiter(map(len, packed), np.int64, len(packed)) // 4
    words, starts = np.frombuffer(b"".join(packed), "<u4"), bounds(lengths)[:-1]
    row = np.repeat(np.arange(len(packed), dtype=np.uint32), lengths)
    # Each (row, token) sorts as one integer. What is left out is made to sort last.
    entries = np.stack([row, words], axis=1, dtype="<u4")
    coauthors = np.flatnonzero(words < _FIRST_AFTER_COAUTHORS)
    own = (selves[row[coauthors]] == words[coauthors, None]).any(axis=1)
    entries[starts, 1] = entries[coauthors[own], 1] = _LEFT_OUT
    entries[background.is_ignored(words), 1] = _LEFT_OUT
    ordered = entries.view("<u8").ravel()
    ordered.sort()
    entries = entries[: ordered.searchsorted(np.uint64(_LEFT_OUT << 32))]
    return entries[:, 1].copy(), entries[:, 0].astype(np.int64), words[starts]


def _merge(
    old: csc_array, columns: Columns, totals: Floats, span: Floats, parent: Ints
) -> Profiles:
    """Sum the rows that have one parent, and drop the columns that only one row is left in."""
    count, width = int(parent.max(initial=-1)) + 1, old.shape[1]
    # Dropped rows gather in a spare last row, which is then cut off.
    parent = np.where(parent < 0, count, parent).astype(np.int32)
    column = np.repeat(np.arange(width, dtype=np.int32), np.diff(old.indptr))
    summed = coo_array((old.data, (parent.take(old.indices), column)), (count + 1, width)).tocsr()
    end = summed.indptr[count]
    values, column, lengths = summed.data[:end], summed.indices[:end], np.diff(summed.indptr[:-1])

    members = csr_array(
        (np.ones(len(parent), np.float32), (parent, np.arange(len(parent)))),
        (count + 1, len(parent)),
    )
    totals = (members @ totals)[:count]
    years = np.full((2, count + 1), _NO_YEAR, np.float32)
    for side in range(2):
        np.minimum.at(years[side], parent, span[:, side])

    cell = np.repeat(np.arange(count) * FIELDS, lengths) + columns.field.take(column)
    energy = values.real**2
    squares = totals[:, UNSHARED] + _sums(cell, energy, count)
    shared = np.bincount(column, minlength=width) > 1
    if not shared.all():
        keep = shared.take(column)
        lost, kept = np.flatnonzero(~keep), np.flatnonzero(keep)
        totals[:, UNSHARED] += _sums(cell[lost], energy[lost], count)
        lengths = lengths - np.bincount(cell[lost] // FIELDS, minlength=count)
        values, column = values[kept], (np.cumsum(shared, dtype=np.int32) - 1).take(column[kept])
        columns = columns.select(shared)
    starts = bounds(lengths).astype(np.int32)
    by_row = csr_array((values, column, starts), (count, len(columns.field)))
    by_row.has_canonical_format = True
    return Profiles(by_row, by_row.tocsc(), columns, totals, squares, years.T[:count])


def _sums(cell: NDArray[Any], weights: Floats | None, rows: int) -> Floats:
    return np.bincount(cell, weights, rows * FIELDS).astype(np.float32).reshape(rows, FIELDS)
