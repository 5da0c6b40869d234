"""How common each token and each name is, in the world at large and in the user's collection."""

from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from math import log, log1p
from typing import TypeAlias

import msgspec
import numpy as np
from numpy.typing import NDArray

from streamad.domain.packed_evidence import FIELD_SHIFT, Field
from streamad.model.general_sources import GENERAL_SOURCES
from streamad.model.names import LocalNames, NameCounts
from streamad.model.scholarly_words import scholarly_pairs, scholarly_tokens
from streamad.names import Name

Tokens: TypeAlias = NDArray[np.uint32]

LEVELS = 16
"""A token's level is its frequency in steps, from 0 (not seen enough to be listed) to the top."""
IGNORED = LEVELS
"""The level of a token that is so common in a collection that it is no evidence at all."""
COMMONEST = 0.25
"""The share of records from which a token has the top level."""

_RAREST = 1.5e-5
_MOST_BEARERS = 3000
# A foreign word that the training data has this often is an English word too, and keeps its level.
_ENGLISH_LEVEL = 7
_FREQUENT_LEVEL = 11
# A collection's level counts only from this far above the model's: about seven times as frequent.
# Smaller differences come and go with the mix of its fields, and would move decisions with it.
_FAR_COMMONER = 3
_TABLE_BITS = 24
_RARITY = np.append(np.linspace(1, 0.06, LEVELS), 0).astype(np.float32)
_COMMON_NAME = 1.0
_FEW_RECORDS = 20


@dataclass(frozen=True, eq=False)
class CollectionCounts:
    """How common tokens and names are in a sample of a collection. The default is no sample.

    It holds nothing about the collection's size or kind, so that neither can sway a decision.
    """

    tokens: Tokens = field(default_factory=lambda: np.zeros(0, np.uint32))
    levels: NDArray[np.uint8] = field(default_factory=lambda: np.zeros(0, np.uint8))
    names: Tokens = field(default_factory=lambda: np.zeros((0, 2), np.uint32))
    """The two keys of each distinct name."""
    records: int = 0

    @property
    def is_too_small(self) -> bool:
        """Whether there are too few records to show which words are on all of them."""
        return self.records < _FEW_RECORDS

    def encode(self) -> bytes:
        arrays = self.tokens.astype("<u4"), self.levels, self.names.astype("<u4")
        return msgspec.msgpack.encode([*(array.tobytes() for array in arrays), self.records])

    @classmethod
    def decode(cls, encoded: bytes) -> "CollectionCounts":
        """The counts that ``encode`` gave; none for empty bytes."""
        if not encoded:
            return cls()
        # Earlier releases stored further figures after these.
        tokens, levels, names, records, *_ = msgspec.msgpack.decode(encoded)
        pairs = np.frombuffer(names, "<u4").reshape(-1, 2)
        return cls(np.frombuffer(tokens, "<u4"), np.frombuffer(levels, np.uint8), pairs, records)


@dataclass(frozen=True, eq=False)
class Background:
    """A model's counts of tokens and names, and those of the collection that it is used on.

    ``slots`` are sorted places in a hash table of tokens, with their ``levels``.
    """

    slots: Tokens
    levels: NDArray[np.uint8]
    world_names: NameCounts
    collection: CollectionCounts = field(default_factory=CollectionCounts)

    def within(self, collection: CollectionCounts) -> "Background":
        """These counts with a collection's own. A token is as common as it is in either."""
        return replace(self, collection=collection)

    def rarity(self, tokens: Tokens) -> NDArray[np.float32]:
        """An inverse document frequency, from 1 for an unseen token to 0 for an ignored one."""
        return _RARITY.take(self._levels_of(tokens))

    def is_ignored(self, tokens: Tokens) -> NDArray[np.bool_]:
        ignored: NDArray[np.bool_] = self._levels_of(tokens) == IGNORED
        return ignored

    def is_discounted(self, tokens: Tokens) -> NDArray[np.bool_]:
        """Whether each token weighs far less in this collection than it would elsewhere."""
        levels = self._levels_of(tokens)
        elsewhere = self.within(CollectionCounts(records=_FEW_RECORDS))._levels_of(tokens)
        found: NDArray[np.bool_] = (levels == IGNORED) | (levels >= np.maximum(elsewhere + 4, 12))
        return found

    @cached_property
    def names(self) -> LocalNames:
        return LocalNames(self.world_names, self.collection.names)

    def namesakes(self, name: Name) -> float:
        """The logarithm of how many people in the world would be expected to have this name."""
        return _namesakes(self.world_names, name)

    def is_common(self, name: Name) -> bool:
        """Whether two people on one paper could well both have this name."""
        return self.namesakes(name) >= _COMMON_NAME

    def _levels_of(self, tokens: Tokens) -> NDArray[np.uint8]:
        levels = self._table.take(table_slots(tokens))
        # Only the collection can say how large a repository is. One that is new may be vast.
        levels[(levels == 0) & (tokens >> FIELD_SHIFT == Field.REPOSITORY)] = IGNORED
        return levels

    @cached_property
    def _table(self) -> NDArray[np.uint8]:
        table = np.zeros(1 << _TABLE_BITS, np.uint8)
        # Where nothing can be counted yet, a word that is frequent anywhere may be on every record.
        ignored_from = _FREQUENT_LEVEL if self.collection.is_too_small else IGNORED
        table[self.slots] = np.where(self.levels < ignored_from, self.levels, IGNORED)
        everyday = table_slots(scholarly_tokens())
        if self.collection.is_too_small:
            table[everyday] = table[table_slots(scholarly_pairs())] = IGNORED
        else:
            table[everyday[table[everyday] < _ENGLISH_LEVEL]] = LEVELS - 1
        tokens, levels = self.collection.tokens, self.collection.levels
        slots = table_slots(tokens)
        counts = (levels >= table[slots] + _FAR_COMMONER) | (levels == IGNORED)
        counts |= tokens >> FIELD_SHIFT == Field.REPOSITORY
        np.maximum.at(table, slots[counts], levels[counts])
        table[table_slots(GENERAL_SOURCES)] = IGNORED
        return table


@lru_cache(maxsize=20_000)
def _namesakes(counts: NameCounts, name: Name) -> float:
    return counts.namesakes(name)


def level_share(frequency: NDArray[np.float64]) -> NDArray[np.float64]:
    """From the share of records that have a token to its level, as a share of the top one."""
    steps: NDArray[np.float64] = np.log(np.clip(frequency, _RAREST, COMMONEST) / _RAREST)
    return steps / log(COMMONEST / _RAREST)


def bearers_share(bearers: NDArray[np.float64]) -> NDArray[np.float64]:
    """From how many people could have a coauthor's name to its level, as a share of the top one."""
    steps: NDArray[np.float64] = np.log1p(np.minimum(2 * bearers, _MOST_BEARERS))
    return steps / log1p(_MOST_BEARERS)


def table_slots(tokens: Tokens) -> Tokens:
    """The table holds no keys: about one unseen token in a hundred takes another's level."""
    return (tokens * np.uint32(0x9E3779B1)) >> np.uint32(32 - _TABLE_BITS)
