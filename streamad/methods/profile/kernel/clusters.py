"""The clusters of a batch of blocks, held as arrays so that all are scored at once."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import chain
from typing import TypeAlias

import numpy as np

from streamad.evidence.tokens import name_tokens
from streamad.methods.profile.kernel.arrays import Flags, Ints
from streamad.methods.profile.kernel.name_table import Census, NameTable
from streamad.methods.profile.kernel.profiles import Profiles, read_profiles
from streamad.methods.profile.kernel.seeds import Seed
from streamad.methods.profile.kernel.traits import Traits
from streamad.model.background import Background
from streamad.model.scorer import Floats
from streamad.names import parse_name

Fetch: TypeAlias = Callable[[Sequence[str]], list[bytes]]


@dataclass(frozen=True, slots=True)
class BlockInput:
    """One block's seeds. ``absent`` counts the rest of the block, for the kin of these seeds, and
    ``other_kins`` is the number of kin keys that only the rest has.
    """

    seeds: Sequence[Seed]
    absent: Census = field(default_factory=dict)
    other_kins: int = 0


@dataclass(frozen=True)
class Clusters:
    """Each array has a row for each cluster, in the order of their ``lead`` names in the roster.

    ``previous`` numbers the author that a cluster had, or is -1. ``absent`` has a row for each kin,
    and ``kins`` one for each block.
    """

    name_table: NameTable
    absent: Floats
    kins: Floats
    profiles: Profiles
    lead: Ints
    size: Floats
    previous: Ints
    traits: list[Traits]
    plain: Flags

    def __len__(self) -> int:
        return len(self.lead)

    @property
    def group(self) -> Ints:
        return self.name_table.group[self.lead]


def build_clusters(
    block_inputs: Sequence[BlockInput],
    evidence: dict[str, bytes],
    fetch: Fetch,
    background: Background,
) -> tuple[Clusters, Ints]:
    """The clusters, and each seed's row among them: -1 for one with nobody to be compared with.

    What ``evidence`` lacks is fetched in one call, and added to it.
    """
    name_table = NameTable(
        ({seed.lead for seed in block_input.seeds} for block_input in block_inputs), background
    )
    seeds = [seed for block_input in block_inputs for seed in block_input.seeds]
    leads = np.array(
        [
            n[seed.lead]
            for n, block_input in zip(name_table.numbers, block_inputs, strict=True)
            for seed in block_input.seeds
        ],
        np.int64,
    )
    order = np.argsort(leads, kind="stable")
    groups = name_table.group[leads[order]]
    order = order[np.bincount(groups)[groups] > 1]
    rows = np.full(len(seeds), -1)
    rows[order] = np.arange(len(order))
    seeds, lead = [seeds[index] for index in order.tolist()], leads[order]

    mentions = [mention for seed in seeds for mention in seed.sample]
    if missing := list({mention.record for mention in mentions}.difference(evidence)):
        evidence.update(zip(missing, fetch(missing), strict=True))
    owner = np.repeat(np.arange(len(seeds)), [len(seed.sample) for seed in seeds])
    selves = chain.from_iterable([_self_tokens(m.name, m.given, m.family) for m in mentions])
    profiles = read_profiles(
        mentions,
        np.fromiter(selves, np.uint32, 2 * len(mentions)).reshape(-1, 2),
        evidence,
        owner,
        name_table.group[lead][owner],
        background,
    )

    absent = np.zeros((name_table.kin_count, 2), np.float32)
    for kins, block_input in zip(name_table.kins, block_inputs, strict=True):
        for key, counts in block_input.absent.items():
            absent[kins[key]] = counts
    kin_counts = [
        len(k) + block_input.other_kins
        for k, block_input in zip(name_table.kins, block_inputs, strict=True)
    ]
    authors: dict[str | None, int] = {None: -1}
    clusters = Clusters(
        name_table,
        absent,
        np.array(kin_counts, np.float32),
        profiles,
        lead,
        np.array([seed.size for seed in seeds], np.float32),
        np.array([authors.setdefault(seed.previous, len(authors)) for seed in seeds], np.int64),
        [seed.traits for seed in seeds],
        np.array([seed.traits.plain for seed in seeds], bool),
    )
    return clusters, rows


@lru_cache(maxsize=20_000)
def _self_tokens(name: str, given: str, family: str) -> tuple[int, int]:
    parsed = parse_name(name, given, family)
    return name_tokens(parsed) if parsed else (0, 0)
