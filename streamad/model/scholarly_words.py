"""The everyday words of scholarship in languages that the training data lacks, such as "study".

A large collection shows by itself that they are common. A store of a few records cannot.
"""

from functools import cache
from importlib.resources import files
from itertools import permutations, starmap

import numpy as np
from numpy.typing import NDArray

from streamad.domain.packed_evidence import FIELD_SHIFT, Field
from streamad.evidence.tokens import title_pair
from streamad.evidence.unspaced import with_spaces
from streamad.evidence.words import hashes

WORD_FIELDS = (Field.TITLE, Field.TEXT, Field.VENUE, Field.AFFILIATION)


@cache
def scholarly_tokens() -> NDArray[np.uint32]:
    """The tokens that the words give in any field that is split into words."""
    stems = np.array(sorted(set().union(*_stems_by_language())), np.uint32)
    return np.concatenate([stems | np.uint32(field << FIELD_SHIFT) for field in WORD_FIELDS])


@cache
def scholarly_pairs() -> NDArray[np.uint32]:
    """The tokens of any two of one language's words, side by side in a title."""
    pairs = (pair for stems in _stems_by_language() for pair in permutations(stems, 2))
    return np.fromiter(starmap(title_pair, pairs), np.uint32)


def _stems_by_language() -> list[set[int]]:
    text = files(__package__).joinpath("scholarly_words.txt").read_text("utf-8")
    return [set(hashes(with_spaces(line), spaced=True)) for line in text.splitlines()]
