"""The distinct names of a batch of blocks, and which of them can be compared.

A *sub-block* is a set of spelled-out names that are connected by their given-name keys, such as
Bill and William. A block's initials-only names form one more, which may match any of the others. A
*group* is what gets clustered together: the whole block if it has such names, and else each
sub-block alone. A name's *form* is its first given name, or all its initials.
"""

from collections.abc import Iterable, Sequence
from functools import lru_cache

import numpy as np
from msgspec.msgpack import encode

from streamad.methods.profile.kernel.arrays import Flags, Ints
from streamad.methods.profile.kernel.disjoint_sets import root_of
from streamad.model.background import Background
from streamad.model.names import COMMONNESS_FEATURES
from streamad.model.scorer import Floats
from streamad.names import (
    AGREEMENT_FEATURES,
    Name,
    agreement,
    compatible,
    given_form,
    lacks_given_name,
)

NAME_FEATURES = (*COMMONNESS_FEATURES, "initials_only", "given_parts", "east_asian")
_INCOMPATIBLE = (0.0,) * (1 + len(AGREEMENT_FEATURES))


class NameTable:
    """Numbers the names of many blocks, with an array for each property of a name.

    Names are numbered block by block and sub-block by sub-block, those with only initials last.
    ``block``, ``group``, ``subblock`` and ``form`` are numbered across the whole table. ``middle``
    is the code of the middle initial or 0, and ``rank`` is lower for a name that says more.
    """

    def __init__(
        self, blocks: Iterable[Iterable[Name]], undivided: Sequence[bool], background: Background
    ) -> None:
        """A block that is ``undivided`` is one group, whatever its names."""
        self.names: list[Name] = []
        self.numbers: list[dict[Name, int]] = []
        """For each block, the number of each name."""
        self.forms: list[dict[str, int]] = []
        """For each block, the number of each form."""
        rows: list[tuple[int, ...]] = []
        group = subblock = self.form_count = 0
        for block, names in enumerate(blocks):
            found = _subblocks(names)
            one_group = bool(found) and (lacks_given_name(found[-1][0]) or undivided[block])
            numbers: dict[Name, int] = {}
            forms: dict[str, int] = {}
            for members in found:
                for name in members:
                    form = forms.setdefault(given_form(name), self.form_count + len(forms))
                    numbers[name] = len(rows)
                    middle = ord(name.given[1][0]) if len(name.given) > 1 else 0
                    rank = 100 * name.initials_only - len(name.given)
                    rows.append(
                        (block, group, subblock, form, lacks_given_name(name), middle, rank)
                    )
                self.names += members
                subblock += 1
                group += not one_group
            group += one_group
            self.form_count += len(forms)
            self.numbers.append(numbers)
            self.forms.append(forms)
        table = np.array(rows, np.int32).reshape(-1, 7).T.copy()
        self.block, self.group, self.subblock, self.form, lacking, self.middle, self.rank = table
        self.lacks_given: Flags = lacking > 0
        shapes = [(n.initials_only, min(len(n.given), 3), n.east_asian) for n in self.names]
        self.features: Floats = np.hstack(
            [background.names.describe(self.names), np.array(shapes, np.float32).reshape(-1, 3)]
        )
        self._pairs: dict[int, tuple[float, ...]] = {}

    def agree(self, a: Ints, b: Ints) -> tuple[Flags, Floats]:
        """For pairs of names: whether they are compatible, and how they agree."""
        codes = np.minimum(a, b).astype(np.int64) << 32 | np.maximum(a, b)
        codes, inverse = np.unique(codes, return_inverse=True)
        known = self._pairs
        rows = [known.get(code) or self._agree(code) for code in codes.tolist()]
        table = np.array(rows, np.float32).reshape(-1, 1 + len(AGREEMENT_FEATURES))[inverse]
        return table[:, 0] > 0, table[:, 1:]

    def _agree(self, code: int) -> tuple[float, ...]:
        a, b = self.names[code >> 32], self.names[code & 0xFFFFFFFF]
        fits = a is b or compatible(a, b)
        row = self._pairs[code] = (1.0, *agreement(a, b)) if fits else _INCOMPATIBLE
        return row


@lru_cache(maxsize=20_000)
def fullness(name: Name) -> tuple[bool, int, int, str, bytes]:
    """A sort key that puts first the name that says the most. That name leads its cluster."""
    details = name.generation, name.born, name.died, name.native, name.wife, name.readings
    rest = encode(details, order="deterministic")
    return name.initials_only, -len(name.given), -len(name.full), name.full, rest


def _subblocks(names: Iterable[Name]) -> list[list[Name]]:
    ordered = list(names)
    if len(ordered) == 1:
        return [ordered]
    ordered.sort(key=lambda name: (given_form(name), fullness(name)))
    spelled = [name for name in ordered if not lacks_given_name(name)]
    parents = list(range(len(spelled)))
    first_with_key: dict[str, int] = {}
    for index, name in enumerate(spelled):
        for key in name.given_keys:
            parents[root_of(parents, index)] = root_of(
                parents, first_with_key.setdefault(key, index)
            )
    found: dict[int, list[Name]] = {}
    for index, name in enumerate(spelled):
        found.setdefault(root_of(parents, index), []).append(name)
    initials = [name for name in ordered if lacks_given_name(name)]
    return [*found.values(), initials] if initials else list(found.values())
