"""How common each name is: in the world of scholarship, and in the user's collection.

Counts are of distinct names, so that one prolific person counts once. Surnames and given names go
together by region: Jorge Rodriguez is far more common than the counts of its parts suggest, and
Percy Liang far less. So each part also has its share in some regions, learnt without labels.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from zlib import crc32

import numpy as np
from numpy.typing import NDArray

from streamad.model.scorer import Floats
from streamad.names import Name

COMMONNESS_FEATURES = ("family", "given", "namesakes", "regional")
REGION_STEPS = 15
"""A name's share in a region is stored in this many steps."""

# The counts of a surname and a given name whose product expects one namesake.
_ONE_NAMESAKE = 2000
# A name that was seen this often says as much of its region as the world at large does.
_REGION_PRIOR = 0.7
# Some people have a surname of one region and a given name of another.
_MIXED = 0.03
# A sample with fewer names is taken to have this many, so that a short list makes no name common.
_LEAST_NAMES = 2000
# A name's share of the sample is turned into its bearers among this many people.
_PEOPLE = 100_000


@dataclass(frozen=True, eq=False)
class NameCounts:
    """A table of surnames and given names, with a row for each of the sorted ``hashes``.

    It has with how many names of the other kind each was seen, and its share in each region. A
    model of format 1 has one region, and no ``coauthors``.
    """

    hashes: NDArray[np.uint32]
    counts: NDArray[np.uint16]
    regions: NDArray[np.uint8]
    coauthors: NDArray[np.uint32]
    """The sorted tokens of known focus names, as they stand in a record's evidence."""
    surnames: NDArray[np.uint32]
    """For each of those, the row of its surname."""

    def regions_of(self, tokens: NDArray[np.uint32]) -> Floats:
        """The shares in the regions of each of these coauthor tokens; zeros for an unknown one."""
        if not len(self.coauthors):
            return np.zeros((len(tokens), 1), np.float32)
        at = np.minimum(self.coauthors.searchsorted(tokens), len(self.coauthors) - 1)
        known = (self.coauthors[at] == tokens) / np.float32(REGION_STEPS)
        shares: Floats = self.regions[self.surnames[at]] * known[:, None]
        return shares

    def look_up(self, keys: NDArray[np.uint32]) -> tuple[Floats, Floats]:
        """The count of each key, and its shares in the regions. An unknown one has the world's."""
        if not len(self.hashes):
            return np.zeros(keys.shape, np.float32), np.ones((*keys.shape, 1), np.float32)
        row = np.minimum(self.hashes.searchsorted(keys), len(self.hashes) - 1)
        counts = (self.counts[row] * (self.hashes[row] == keys)).astype(np.float32)
        steps = self.regions[row].sum(-1, keepdims=True)
        own = self.regions[row] / np.maximum(steps, 1)
        trust = (counts / (counts + _REGION_PRIOR))[..., None] * (steps > 0)
        return counts, (trust * own + (1 - trust) * self.world_mix).astype(np.float32)

    def bearers(self, keys: NDArray[np.uint32]) -> Floats:
        """How many of the counted people would be expected to have each of these names."""
        counts, regions = self.look_up(keys.reshape(-1, 2))
        apart: Floats = (counts + 0.5).prod(axis=1) / np.float32(self.total)
        apart *= self.together(regions).sum(axis=1)
        return apart

    def namesakes(self, name: Name) -> float:
        """The feature of that name, for one name."""
        return float(_namesakes(self.look_up(np.array([name_keys(name)], np.uint32))[0])[0])

    @cached_property
    def world_mix(self) -> Floats:
        """Each region's share of all names."""
        totals = self.counts.astype(np.float32) @ self.regions.astype(np.float32) + 1
        mix: Floats = totals / totals.sum()
        return mix

    def together(self, regions: Floats) -> Floats:
        """By region, how much likelier a surname and a given name are together than apart."""
        lift: Floats = regions[:, 0] * regions[:, 1] / self.world_mix + _MIXED * self.world_mix
        return lift

    @cached_property
    def total(self) -> float:
        """About how many distinct names were counted."""
        return max(float(self.counts.sum(dtype=np.int64)) / 2, 10_000)


@dataclass(frozen=True, eq=False)
class LocalNames:
    """The distinct names in a collection's sample, as pairs of keys, and the world's counts."""

    world: NameCounts
    pairs: NDArray[np.uint32]

    def describe(self, names: Sequence[Name]) -> Floats:
        """A row of ``COMMONNESS_FEATURES`` for each name, all of them logarithms.

        ``namesakes`` is how many people the two counts alone would expect. ``regional`` is how many
        once the regions are allowed for, or more if the name's parts are frequent in the sample.
        """
        keys = np.array(list(map(name_keys, names)), np.uint32).reshape(-1, 2)
        counts, _ = self.world.look_up(keys)
        # The name itself is likely to be in the sample, and is no namesake of its own.
        partners = np.maximum(self._partners(keys) - 1, 0)
        share = partners.prod(axis=1) / max(len(self.pairs), _LEAST_NAMES) ** 2
        regional = np.maximum(self.world.bearers(keys), share * _PEOPLE)
        columns = [np.log1p(counts), _namesakes(counts), np.log(regional + 0.001)]
        return np.column_stack(columns).astype(np.float32)

    @cached_property
    def _sorted_keys(self) -> NDArray[np.uint32]:
        return np.sort(self.pairs, axis=None)

    def _partners(self, keys: NDArray[np.uint32]) -> NDArray[np.intp]:
        return self._sorted_keys.searchsorted(keys, "right") - self._sorted_keys.searchsorted(keys)


def _namesakes(counts: Floats) -> Floats:
    return np.log1p(counts[:, 0] * counts[:, 1] / _ONE_NAMESAKE)


def name_keys(name: Name, *, initial: bool = False) -> tuple[int, int]:
    """Hashes of the surname and of the first given name, or of only its initial."""
    given = name.given[0][: 1 if initial else None] if name.given else ""
    return crc32(f"family {name.family}".encode()), crc32(f"given {given}".encode())
