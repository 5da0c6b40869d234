"""Array types, and operations on runs of equal values."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Ints: TypeAlias = NDArray[np.signedinteger[Any]]
Flags: TypeAlias = NDArray[np.bool_]


def run_starts(*columns: NDArray[Any]) -> Flags:
    """True where any of the columns differs from the row before."""
    starts = np.zeros(len(columns[0]), bool)
    starts[:1] = True
    for column in columns:
        starts[1:] |= column[1:] != column[:-1]
    return starts


def place_in_run(starts: Flags) -> Ints:
    places = np.arange(len(starts))
    return places - np.maximum.accumulate(places * starts)


def ranges(starts: Ints, lengths: Ints) -> Ints:
    """The concatenation of ``range(start, start + length)``."""
    offsets = np.repeat(starts - bounds(lengths)[:-1], lengths)
    offsets += np.arange(len(offsets))
    return offsets


def bounds(lengths: Ints) -> Ints:
    """Where runs of these lengths start, and where the last one ends."""
    found = np.zeros(len(lengths) + 1, np.int64)
    np.cumsum(lengths, out=found[1:])
    return found


def distinct(values: Ints) -> Ints:
    ordered = np.sort(values)
    return ordered[run_starts(ordered)]
