"""The everyday words of scholarship in languages that the training data lacks, such as "study".

A large collection shows by itself that they are common. A store of a few records cannot.
"""

from functools import cache
from importlib.resources import files

import numpy as np
from numpy.typing import NDArray

from streamad.domain.packed_evidence import FIELD_SHIFT, Field
from streamad.evidence.unspaced import with_spaces
from streamad.evidence.words import hashes

WORD_FIELDS = (Field.TITLE, Field.TEXT, Field.VENUE, Field.AFFILIATION)


@cache
def scholarly_tokens() -> NDArray[np.uint32]:
    """The tokens that the words give in any field that is split into words."""
    text = files(__package__).joinpath("scholarly_words.txt").read_text("utf-8")
    stems = np.array(sorted(set(hashes(with_spaces(text), spaced=True))), np.uint32)
    return np.concatenate([stems | np.uint32(field << FIELD_SHIFT) for field in WORD_FIELDS])
