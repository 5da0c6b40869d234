"""Candidate generation on arrival: the existing authors that each new mention could be."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from streamad.domain.blocks import Block, Outline
from streamad.domain.mentions import Mention
from streamad.domain.packed_evidence import SAME_PAPER, kind_of
from streamad.methods.profile.doubts import Doubts, add_volume_dois, doubted_identifiers
from streamad.methods.profile.kernel.clusters import BlockInput, Fetch
from streamad.methods.profile.kernel.seeds import Seed, join_seeds, mention_seeds
from streamad.methods.profile.online.author_index import AuthorIndex
from streamad.methods.profile.online.cached_author import CachedAuthor
from streamad.methods.profile.volumes import find_volumes
from streamad.methods.protocol import RecordLookup
from streamad.model.background import Background
from streamad.names import Name


class CandidateSet(NamedTuple):
    """One block's new mentions as seeds, a shortlist for each, and the listed authors as seeds."""

    author_index: AuthorIndex
    newcomers: list[Seed]
    shortlists: list[list[CachedAuthor]]
    authors: dict[CachedAuthor, Seed]

    def block_input(self, seeds: Sequence[Seed]) -> BlockInput:
        """These seeds, which stand for the authors and newcomers, as a part of their block."""
        return self.author_index.block_input(seeds, self.authors)


class _ByName(NamedTuple):
    """One block's new mentions, and what ``AuthorIndex.by_name`` found for each of their names."""

    author_index: AuthorIndex
    newcomers: list[Seed]
    records: set[str]
    found: dict[Name, list[CachedAuthor] | None]


def retrieve(
    arrivals: Sequence[tuple[Block, Sequence[Mention]]],
    lookup: RecordLookup,
    background: Background,
) -> tuple[list[CandidateSet], dict[str, bytes]]:
    """Each block's candidates, and the evidence that scoring them needs."""
    doubts = doubted_identifiers((m for _, mentions in arrivals for m in mentions), lookup)
    in_volumes = add_volume_dois(doubts, [mentions for _, mentions in arrivals], lookup)
    # First by name alone, which tells whose evidence is needed.
    blocks = [_by_name(block, mentions, doubts) for block, mentions in arrivals]
    authors: list[CachedAuthor] = []
    records: set[str] = set()
    for block in blocks:
        authors += block.author_index.unindexed.union(*filter(None, block.found.values()))
        if any(found != [] for found in block.found.values()):
            records |= block.records
    evidence = _fetch_for(authors, records, lookup.evidence)
    # Then by evidence, for the names that too many authors have.
    shortlists = [_shortlists(block, evidence, background) for block in blocks]
    # Of a large block, only now are any mentions read: those of the authors on a shortlist.
    summarised: list[CachedAuthor] = []
    for (source, _), block, lists in zip(arrivals, blocks, shortlists, strict=True):
        if isinstance(source, Outline):
            listed = set().union(*lists)
            block.author_index.read_samples(source, listed)
            summarised += listed
            lists[:] = [[author for author in found if author.sample] for found in lists]
    _fetch_for(summarised, set(), lookup.evidence)
    in_volumes |= _drop_volume_dois(blocks, shortlists, lookup)
    candidate_sets = list(map(_candidate_set, blocks, shortlists))
    cached = {
        record: packed
        for candidates in candidate_sets
        for author in candidates.authors
        for record, packed in author.evidence.items()
    }
    return candidate_sets, cached | evidence | in_volumes


def _by_name(block: Block, mentions: Sequence[Mention], doubts: Doubts) -> _ByName:
    index, newcomers = (
        AuthorIndex.of(block),
        join_seeds(mention_seeds(mentions, doubts, every_slot=True)),
    )
    found = {name: index.by_name(name) for name in {seed.lead for seed in newcomers}}
    return _ByName(index, newcomers, {mention.record for mention in mentions}, found)


def _fetch_for(
    authors: Iterable[CachedAuthor], records: set[str], fetch: Fetch
) -> dict[str, bytes]:
    """Give the authors the evidence that they lack. Returns that, and these records' too."""
    lacking = [(author, missing) for author in authors if (missing := author.missing_evidence())]
    wanted = list(records.union(*[missing for _, missing in lacking]))
    evidence = dict(zip(wanted, fetch(wanted), strict=True)) if wanted else {}
    for author, missing in lacking:
        author.evidence.update([(record, evidence[record]) for record in missing])
    return evidence


def _shortlists(
    block: _ByName, evidence: dict[str, bytes], background: Background
) -> list[list[CachedAuthor]]:
    index, newcomers = block.author_index, block.newcomers
    if index.unindexed:
        index.index_evidence()
    crowded = [seed for seed in newcomers if block.found[seed.lead] is None]
    searched = iter(index.search(crowded, evidence, background) if crowded else ())
    return [
        next(searched) if (found := block.found[seed.lead]) is None else found for seed in newcomers
    ]


def _drop_volume_dois(
    blocks: list[_ByName], shortlists: list[list[list[CachedAuthor]]], lookup: RecordLookup
) -> dict[str, bytes]:
    """Take from each newcomer a DOI that a candidate has on another paper of its sample.

    Returns those papers' evidence.
    """
    seeds, groups = [], []
    for block, lists in zip(blocks, shortlists, strict=True):
        for seed, shortlist in zip(block.newcomers, lists, strict=True):
            papers = [each for each in seed.identifiers if kind_of(each) == SAME_PAPER]
            if holders := [author for author in shortlist if any(map(author.holds, papers))]:
                seeds.append(seed)
                groups.append([*seed.members, *(m for author in holders for m in author.sample)])
    volumes = find_volumes(groups, lookup)
    for seed, dois in zip(seeds, volumes.dois, strict=True):
        seed.identifiers = [each for each in seed.identifiers if each not in dois]
    return volumes.evidence


def _candidate_set(block: _ByName, shortlists: list[list[CachedAuthor]]) -> CandidateSet:
    index, newcomers = block.author_index, block.newcomers
    # An author's seed need hold only the identifiers of the newcomers that it is compared with.
    sought: dict[CachedAuthor, set[int]] = {}
    for seed, shortlist in zip(newcomers, shortlists, strict=True):
        for author in shortlist:
            sought.setdefault(author, set()).update(seed.identifiers)
    authors = {
        author: author.seed(block.records, sought[author])
        for author in sorted(sought, key=lambda author: author.sort_key())
    }
    return CandidateSet(index, newcomers, shortlists, authors)
