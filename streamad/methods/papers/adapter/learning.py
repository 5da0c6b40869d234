"""What the two supervised methods share: samples of labelled pairs, and their fitted files."""

from collections.abc import Sequence
from pathlib import Path
from typing import TypeVar

import msgspec
import numpy as np

from streamad.errors import StreamadError
from streamad.methods import PAPER_FOLDERS
from streamad.methods.papers.adapter.published import Example
from streamad.methods.papers.adapter.terms import Labels, Mask, Matrix

FORMAT_VERSION = 1
_MOST_IN_BLOCK = 400
_MOST_IN_ALL = 12_000
_LEAST_PAIRS = 5


class TooFewLabelsError(StreamadError):
    """Raised when the labels lack pairs of one person, or pairs of two."""


class Fitted(msgspec.Struct, frozen=True, kw_only=True):
    """The base of what a method has learnt, as its ``fitted.json`` holds it."""

    version: int = FORMAT_VERSION


F = TypeVar("F", bound=Fitted)


def fitted_path(method: str) -> Path:
    return Path(__file__).parents[1] / PAPER_FOLDERS[method] / "fitted.json"


def read_fitted(method: str, kind: type[F]) -> F:
    path = fitted_path(method)
    try:
        fitted = msgspec.json.decode(path.read_bytes(), type=kind)
    except (OSError, msgspec.MsgspecError) as error:
        raise StreamadError(f"cannot read {path}: {error}; install streamad again") from None
    if fitted.version != FORMAT_VERSION:
        raise StreamadError(f"{path} has format version {fitted.version}; install streamad again")
    return fitted


def sample_blocks(examples: Sequence[Example]) -> list[Example]:
    """A seeded sample that bounds the cost of fitting, and the sway of any one name."""
    random = np.random.default_rng(0)
    usable = [example for example in examples if len(example[0]) > 2]
    sample: list[Example] = []
    room = _MOST_IN_ALL
    for index in random.permutation(len(usable)):
        citations, people = usable[index]
        kept = np.sort(random.permutation(len(citations))[:_MOST_IN_BLOCK])
        sample.append(([citations[i] for i in kept], people[kept]))
        if (room := room - len(kept)) <= 0:
            break
    same = sum(int(same_person(people).sum()) for _, people in sample)
    different = sum(int((~same_person(people)).sum()) for _, people in sample)
    if min(same, different) < _LEAST_PAIRS:
        raise TooFewLabelsError(f"only {same} pairs of one person and {different} of two")
    return sample


def pairs(square: Matrix) -> Matrix:
    """Each pair once, from an array whose first two axes are the papers of a block."""
    return square[np.triu_indices(len(square), 1)]


def same_person(people: Labels) -> Mask:
    first, second = np.triu_indices(len(people), 1)
    same: Mask = people[first] == people[second]
    return same


def rounded(values: Matrix) -> list[float]:
    return [round(float(value), 5) for value in values]
