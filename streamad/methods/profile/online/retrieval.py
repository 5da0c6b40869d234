"""Candidate generation on arrival: the existing authors that each new mention could be."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from streamad.domain.blocks import Block
from streamad.domain.mentions import Mention
from streamad.methods.profile.doubts import Doubts, doubted_identifiers
from streamad.methods.profile.kernel.clusters import BlockInput, Fetch
from streamad.methods.profile.kernel.seeds import Seed, join_seeds, mention_seeds
from streamad.methods.profile.online.author_index import AuthorIndex
from streamad.methods.profile.online.cached_author import CachedAuthor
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
    """Each block's candidates, and the evidence that scoring them needs, from one fetch."""
    doubts = doubted_identifiers((m for _, mentions in arrivals for m in mentions), lookup)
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
    candidate_sets = [_shortlisted(block, evidence, background) for block in blocks]
    cached = {
        record: packed
        for candidates in candidate_sets
        for author in candidates.authors
        for record, packed in author.evidence.items()
    }
    return candidate_sets, cached | evidence


def warm_up(blocks: Sequence[Block], fetch: Fetch) -> None:
    """Do now what ``retrieve`` would have to do if every author of these blocks published again."""
    indexes = [AuthorIndex.of(block) for block in blocks]
    for index in indexes:
        for name in {author.lead for author in index.authors.values()}:
            index.by_name(name)
    _fetch_for([author for index in indexes for author in index.authors.values()], set(), fetch)
    for index in indexes:
        index.index_evidence()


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


def _shortlisted(
    block: _ByName, evidence: dict[str, bytes], background: Background
) -> CandidateSet:
    index, newcomers = block.author_index, block.newcomers
    if index.unindexed:
        index.index_evidence()
    crowded = [seed for seed in newcomers if block.found[seed.lead] is None]
    searched = iter(index.search(crowded, evidence, background) if crowded else ())
    shortlists = [
        next(searched) if (found := block.found[seed.lead]) is None else found for seed in newcomers
    ]
    # An author's seed need hold only the identifiers of the newcomers that it is compared with.
    sought: dict[CachedAuthor, set[int]] = {}
    for seed, shortlist in zip(newcomers, shortlists, strict=True):
        for author in shortlist:
            sought.setdefault(author, set()).update(seed.identifiers)
    authors = {
        author: author.seed(block.records, sought[author])
        for author in sorted(sought, key=CachedAuthor.sort_key)
    }
    return CandidateSet(index, newcomers, shortlists, authors)
