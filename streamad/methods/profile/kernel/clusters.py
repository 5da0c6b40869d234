"""The clusters of a batch of blocks, held as arrays so that all are scored at once."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from itertools import chain
from typing import TypeAlias

import numpy as np

from streamad.domain.constraints import Constraints
from streamad.evidence.tokens import name_tokens
from streamad.methods.profile.kernel.arrays import Flags, Ints, run_starts
from streamad.methods.profile.kernel.name_table import NAME_FEATURES, NameTable
from streamad.methods.profile.kernel.profiles import Profiles, read_profiles
from streamad.methods.profile.kernel.seeds import Seed
from streamad.model.background import Background
from streamad.model.scorer import Floats
from streamad.names import parse_name

Fetch: TypeAlias = Callable[[Sequence[str]], list[bytes]]
"""Gives the packed evidence of these records, in one round trip."""


@dataclass(frozen=True, slots=True)
class BlockInput:
    """One block's seeds, and counts of the rest of the block if they are only a part of it.

    The scorer looks at how many mentions and clusters share a name's form, and how many forms the
    block has. With the counts, a part scores as it would in the whole.
    """

    seeds: Sequence[Seed]
    absent: Mapping[str, Sequence[int]] = field(default_factory=dict)
    """For each form among the seeds, the numbers of mentions and of clusters that are left out."""
    other_forms: int = 0
    """The number of forms that none of the seeds has."""


@dataclass(frozen=True)
class Clusters:
    """The clusters of many blocks, a row each, in the order of their lead names."""

    name_table: NameTable
    absent: Floats
    """``BlockInput.absent``, with a row for each form in the name table."""
    form_counts: Floats
    """The number of forms in each block."""
    profiles: Profiles
    lead: Ints
    """The number of the cluster's fullest name."""
    size: Floats
    previous: Ints
    """A number for the author that the cluster had, or -1."""
    constraints: list[Constraints]

    def __len__(self) -> int:
        return len(self.lead)

    @property
    def group(self) -> Ints:
        return self.name_table.group[self.lead]

    @cached_property
    def plain(self) -> Flags:
        """Where the lead name is the only constraint."""
        return np.array([each.plain for each in self.constraints], bool)

    @cached_property
    def many_named(self) -> Flags:
        """Where a pin or an alias joins conflicting names, and the lead is only one."""
        found = np.zeros(len(self), bool)
        rows = np.flatnonzero(~self.plain)
        found[rows] = [self.constraints[row].has_conflicting_names for row in rows.tolist()]
        return found

    def namesakes(self, row: int) -> float:
        """The logarithm of how many people in the world would have the row's lead name."""
        return float(self.name_table.features[self.lead[row], NAME_FEATURES.index("namesakes")])

    def name_agreement(self, a: Ints, b: Ints) -> tuple[Flags, Floats]:
        """For pairs of rows: whether their lead names can be one person's, and how they agree.

        A cluster of conflicting names is taken to have the other's. Its constraints then decide.
        """
        lead_a, lead_b = self.lead[a], self.lead[b]
        if self.many_named.any():
            lead_a = np.where(self.many_named[a], lead_b, lead_a)
            lead_b = np.where(self.many_named[b], lead_a, lead_b)
        return self.name_table.agree(lead_a, lead_b)

    def regrouped(self, label: Ints, rank: Ints | None = None) -> tuple["Clusters", Ints]:
        """The rows added up by label, and each new row's label. The label -1 leaves a row out.

        The row of lowest ``rank`` gives the lead name; by default that is the fullest. The new rows
        have no previous author and no constraints.
        """
        rank = self.name_table.rank[self.lead] if rank is None else rank
        kept = np.flatnonzero(label >= 0)
        ordered = kept[np.lexsort((self.lead[kept], rank[kept], label[kept]))]
        leaders = ordered[run_starts(label[ordered])]
        leaders = leaders[np.argsort(self.lead[leaders], kind="stable")]
        row_of_label = np.full(label.max() + 2, -1)
        row_of_label[label[leaders]] = np.arange(len(leaders))
        parent = row_of_label[label]
        clusters = replace(
            self,
            profiles=self.profiles.merged(parent),
            lead=self.lead[leaders],
            size=np.bincount(parent[kept], self.size[kept]).astype(np.float32),
            previous=np.full(len(leaders), -1),
            constraints=[Constraints()] * len(leaders),
        )
        return clusters, label[leaders]


def build_clusters(
    blocks: Sequence[BlockInput], evidence: dict[str, bytes], fetch: Fetch, background: Background
) -> tuple[Clusters, Ints]:
    """The clusters, and each seed's row among them: -1 for one with nobody to be compared with.

    What ``evidence`` lacks is fetched in one call, and added to it.
    """
    table = NameTable(
        ({seed.lead for seed in block.seeds} for block in blocks),
        [any(s.constraints.has_conflicting_names for s in block.seeds) for block in blocks],
        background,
    )
    seeds = [seed for block in blocks for seed in block.seeds]
    numbered = zip(table.numbers, blocks, strict=True)
    leads = np.array([n[seed.lead] for n, block in numbered for seed in block.seeds], np.int64)

    # Sort the seeds by name, and leave out those that are alone in their group.
    order = np.argsort(leads, kind="stable")
    groups = table.group[leads[order]]
    order = order[np.bincount(groups)[groups] > 1]
    rows = np.full(len(seeds), -1)
    rows[order] = np.arange(len(order))
    seeds, lead = [seeds[index] for index in order.tolist()], leads[order]

    absent = np.zeros((table.form_count, 2), np.float32)
    for forms, block in zip(table.forms, blocks, strict=True):
        for form, counts in block.absent.items():
            absent[forms[form]] = counts
    form_counts = [len(f) + block.other_forms for f, block in zip(table.forms, blocks, strict=True)]
    authors: dict[str | None, int] = {None: -1}
    clusters = Clusters(
        table,
        absent,
        np.array(form_counts, np.float32),
        _profiles(seeds, table.group[lead], evidence, fetch, background),
        lead,
        np.array([seed.size for seed in seeds], np.float32),
        np.array([authors.setdefault(seed.previous, len(authors)) for seed in seeds], np.int64),
        [seed.constraints for seed in seeds],
    )
    return clusters, rows


def _profiles(
    seeds: Sequence[Seed],
    group: Ints,
    evidence: dict[str, bytes],
    fetch: Fetch,
    background: Background,
) -> Profiles:
    mentions = [mention for seed in seeds for mention in seed.sample]
    if missing := list({mention.record for mention in mentions}.difference(evidence)):
        evidence.update(zip(missing, fetch(missing), strict=True))
    owner = np.repeat(np.arange(len(seeds)), [len(seed.sample) for seed in seeds])
    own_names = chain.from_iterable([_as_coauthor(m.name, m.given, m.family) for m in mentions])
    selves = np.fromiter(own_names, np.uint32, 2 * len(mentions)).reshape(-1, 2)
    return read_profiles(mentions, selves, evidence, owner, group[owner], background)


@lru_cache(maxsize=20_000)
def _as_coauthor(name: str, given: str, family: str) -> tuple[int, int]:
    parsed = parse_name(name, given, family)
    return name_tokens(parsed) if parsed else (0, 0)
