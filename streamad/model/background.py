"""How common each token and each name is in the world at large."""

from dataclasses import dataclass, replace
from functools import cached_property
from math import log, log1p
from typing import TYPE_CHECKING, NamedTuple, TypeAlias
from zlib import crc32

import numpy as np
from numpy.typing import NDArray

from streamad.names import Name

if TYPE_CHECKING:
    from streamad.model.collection import CollectionCounts

LEVELS = 16
"""A token's level is its rarity in steps, from 0 (not seen enough to be listed) to most common."""

_COMMON_NAME = 1.0
IGNORED = LEVELS
"""The level of a token that is so common in a collection that it is no evidence at all."""
_COMMONEST, _RAREST = 0.25, 1.5e-5
_TABLE_BITS = 24
_RARITY = np.append(np.linspace(1, 0.06, LEVELS), 0).astype(np.float32)

Tokens: TypeAlias = NDArray[np.uint32]


class Commonness(NamedTuple):
    """Logarithms of counts of distinct names, so that one prolific person counts once."""

    family: float
    given: float
    namesakes: float


@dataclass(frozen=True, eq=False)
class Background:
    """``slots`` are sorted table places with their ``levels``.

    ``name_hashes`` stand for surnames and given names, and ``name_counts`` say with how many
    different names of the other kind each was seen.
    """

    slots: NDArray[np.uint32]
    levels: NDArray[np.uint8]
    name_hashes: NDArray[np.uint32]
    name_counts: NDArray[np.uint16]
    collection: "CollectionCounts | None" = None

    def within(self, collection: "CollectionCounts") -> "Background":
        """These counts with a collection's own. A token is as common as it is in either."""
        return replace(self, collection=collection)

    def rarity(self, tokens: NDArray[np.uint32]) -> NDArray[np.float32]:
        """An inverse document frequency, scaled so that an unseen token has 1."""
        return _RARITY.take(self._table.take(table_slots(tokens)))

    def is_ignored(self, tokens: Tokens) -> NDArray[np.bool_]:
        ignored: NDArray[np.bool_] = self._table.take(table_slots(tokens)) == IGNORED
        return ignored

    def commonness(self, name: Name) -> Commonness:
        family, given = (self._names.get(key, 0) for key in name_keys(name))
        return Commonness(log1p(family), log1p(given), log1p(family * given / 2000))

    def is_common(self, name: Name) -> bool:
        """Whether two people on one paper could well both have this name."""
        return self.commonness(name).namesakes >= _COMMON_NAME

    @cached_property
    def _table(self) -> NDArray[np.uint8]:
        table = np.zeros(1 << _TABLE_BITS, np.uint8)
        table[self.slots] = self.levels
        if self.collection:
            np.maximum.at(table, table_slots(self.collection.tokens), self.collection.levels)
        return table

    @cached_property
    def _names(self) -> dict[int, int]:
        return dict(zip(self.name_hashes.tolist(), self.name_counts.tolist(), strict=True))


def level_share(frequency: NDArray[np.float64]) -> NDArray[np.float64]:
    """From the share of records that have a token to its level, as a share of the highest."""
    steps: NDArray[np.float64] = np.log(np.clip(frequency, _RAREST, _COMMONEST) / _RAREST)
    return steps / log(_COMMONEST / _RAREST)


def table_slots(tokens: NDArray[np.uint32]) -> NDArray[np.uint32]:
    """The table holds no keys: about one unseen token in a hundred takes another's level."""
    return (tokens * np.uint32(0x9E3779B1)) >> np.uint32(32 - _TABLE_BITS)


def name_keys(name: Name, *, initial: bool = False) -> tuple[int, int]:
    """Hashes of the surname and of the first given name, or of only its initial."""
    given = name.given[0][: 1 if initial else None] if name.given else ""
    return crc32(f"family {name.family}".encode()), crc32(f"given {given}".encode())
