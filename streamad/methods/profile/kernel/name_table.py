"""The distinct names of a batch of blocks, and which of them may meet.

A *circle* is a set of spelled-out names that are connected by their given-name keys. A block's
initials-only names form one more circle, which is *open*: it may meet all the others. A *group* is
what gets clustered together: the whole block if it has an open circle, else each circle alone.
"""

from collections.abc import Iterable, Mapping, Sequence
from typing import TypeAlias

import numpy as np

from streamad.methods.profile.kernel.arrays import Flags, Ints
from streamad.methods.profile.kernel.traits import fullness
from streamad.model.background import Background
from streamad.model.scorer import Floats
from streamad.names import (
    AGREEMENT_FEATURES,
    Name,
    agreement,
    compatible,
    given_form,
    lacks_given_name,
)

Census: TypeAlias = Mapping[str, Sequence[int]]
"""For each kin key, numbers of mentions and of clusters."""

NAME_FEATURES = ("family", "given", "namesakes", "initials_only", "given_parts", "east_asian")


class NameTable:
    """Names are numbered block by block and circle by circle; open circles come last."""

    def __init__(self, blocks: Iterable[Iterable[Name]], background: Background) -> None:
        self.names: list[Name] = []
        self.numbers: list[dict[Name, int]] = []
        self.kins: list[dict[str, int]] = []
        rows: list[tuple[int, ...]] = []
        groups = circles = kins = 0
        for block, names in enumerate(blocks):
            found = _circles(names)
            is_open = bool(found) and lacks_given_name(found[-1][0])
            numbers: dict[Name, int] = {}
            kin_numbers: dict[str, int] = {}
            for circle in found:
                for name in circle:
                    kin = kin_numbers.setdefault(given_form(name), kins + len(kin_numbers))
                    numbers[name] = len(rows)
                    middle = ord(name.given[1][0]) if len(name.given) > 1 else 0
                    rank = 100 * name.initials_only - len(name.given)
                    rows.append((block, groups, circles, kin, lacks_given_name(name), middle, rank))
                self.names += circle
                circles += 1
                groups += not is_open
            groups += is_open
            kins += len(kin_numbers)
            self.numbers.append(numbers)
            self.kins.append(kin_numbers)
        table = np.array(rows, np.int32).reshape(-1, 7).T.copy()
        self.block, self.group, self.circle, self.kin, vague, self.middle, self.rank = table
        self.vague: Flags = vague > 0
        self.kin_count = kins
        described = [_describe(name, background) for name in self.names]
        self.features = np.array(described, np.float32).reshape(-1, len(NAME_FEATURES))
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


_INCOMPATIBLE = (0.0,) * (1 + len(AGREEMENT_FEATURES))


def _describe(name: Name, background: Background) -> tuple[float, ...]:
    parts = min(len(name.given), 3)
    return *background.commonness(name), name.initials_only, parts, name.east_asian


def _circles(names: Iterable[Name]) -> list[list[Name]]:
    ordered = list(names)
    if len(ordered) == 1:
        return [ordered]
    ordered.sort(key=lambda name: (given_form(name), fullness(name)))
    home: dict[str, str] = {}

    def find(key: str) -> str:
        while home.setdefault(key, key) != key:
            key = home[key]
        return key

    spelled = [name for name in ordered if not lacks_given_name(name)]
    for name in spelled:
        first, *others = map(find, name.given_keys)
        for other in others:
            home[other] = first
    circles: dict[str, list[Name]] = {}
    for name in spelled:
        circles.setdefault(find(min(name.given_keys)), []).append(name)
    vague = [name for name in ordered if lacks_given_name(name)]
    return [*circles.values(), vague] if vague else list(circles.values())
