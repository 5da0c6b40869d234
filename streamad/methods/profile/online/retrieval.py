"""Brings new mentions together with the existing authors that they could be."""

from collections.abc import Container, Iterable, Sequence
from typing import NamedTuple

from msgspec.structs import replace

from streamad.domain.blocks import Block
from streamad.domain.mentions import Mention
from streamad.methods.profile.kernel.clusters import Fetch
from streamad.methods.profile.kernel.seeds import Seed, join_seeds, mention_seeds
from streamad.methods.profile.online.author_index import AuthorIndex
from streamad.methods.profile.online.cached_author import SAMPLE, CachedAuthor
from streamad.model.background import Background

GLANCE = 6
"""How many of an author's sampled mentions a first look reads."""


class CandidateSet(NamedTuple):
    """One block's newcomers, a shortlist for each, and the shortlisted authors as seeds."""

    memo: AuthorIndex
    newcomers: list[Seed]
    shortlists: list[list[CachedAuthor]]
    authors: dict[CachedAuthor, Seed]

    def in_full(self, chosen: Sequence[int]) -> "CandidateSet":
        """The meeting of only these newcomers, with their authors' whole samples."""
        shortlists = [self.shortlists[index] for index in chosen]
        present = set().union(*shortlists)
        authors = {k: replace(s, sample=k.sample) for k, s in self.authors.items() if k in present}
        return CandidateSet(self.memo, [self.newcomers[i] for i in chosen], shortlists, authors)


def meet(
    arrivals: Sequence[tuple[Block, Sequence[Mention]]],
    fetch: Fetch,
    background: Background,
    hasty: Container[str] = (),
) -> tuple[list[CandidateSet], dict[str, bytes]]:
    """The meetings, and the evidence that they need, which takes one fetch.

    In the ``hasty`` blocks, an author without a rival shows only a glance of its sample.
    """
    invited = []
    wanted: list[tuple[CachedAuthor, int]] = []
    records: set[str] = set()
    for block, mentions in arrivals:
        memo, newcomers = (
            AuthorIndex.of(block),
            join_seeds(mention_seeds(mentions, every_slot=True)),
        )
        few = memo.candidates({seed.lead for seed in newcomers})
        brief = dict.fromkeys(memo.unrivalled(few), GLANCE) if block.focus in hasty else {}
        invited.append((memo, newcomers, few, brief))
        found = memo.wanted(few)
        wanted += [(known, brief.get(known, SAMPLE)) for known in found]
        if found or memo.crowded:
            records.update([mention.record for mention in mentions])
    evidence = _read(wanted, records, fetch)

    meetings = []
    for (memo, newcomers, few, brief), (_, mentions) in zip(invited, arrivals, strict=True):
        shortlists = memo.shortlists(newcomers, few, evidence, background)
        sought: dict[CachedAuthor, set[int]] = {}
        for seed, shortlist in zip(newcomers, shortlists, strict=True):
            for known in shortlist:
                sought.setdefault(known, set()).update(seed.identifiers)
        arriving = {mention.record for mention in mentions}
        authors = {
            known: known.seed(arriving, sought[known], brief.get(known, SAMPLE))
            for known in sorted(sought, key=CachedAuthor.place)
        }
        meetings.append(CandidateSet(memo, newcomers, shortlists, authors))
    return meetings, _held(meetings) | evidence


def read_in_full(meetings: Sequence[CandidateSet], fetch: Fetch) -> dict[str, bytes]:
    """The evidence of the authors' whole samples, for meetings made by ``in_full``."""
    _read([(known, SAMPLE) for meeting in meetings for known in meeting.authors], set(), fetch)
    return _held(meetings)


def prepare_meetings(blocks: Sequence[Block], fetch: Fetch) -> None:
    """Do now what ``meet`` would have to do if every author of these blocks published again."""
    memos = [AuthorIndex.of(block) for block in blocks]
    wanted = [memo.wanted(memo.candidates({k.lead for k in memo.known.values()})) for memo in memos]
    _read([(known, SAMPLE) for found in wanted for known in found], set(), fetch)
    for memo in memos:
        memo.index_stale()


def _read(
    wanted: Iterable[tuple[CachedAuthor, int]], records: set[str], fetch: Fetch
) -> dict[str, bytes]:
    """Give the authors the evidence that they lack. Returns that, and these records' too."""
    refreshed = []
    for known, depth in wanted:
        if known.unread:
            known.read()
        has = known.evidence.get
        if lacking := [m.record for m in known.sample[:depth] if not has(m.record)]:
            refreshed.append((known, lacking))
    missing = list(records.union(*[lacking for _, lacking in refreshed]))
    evidence = dict(zip(missing, fetch(missing), strict=True)) if missing else {}
    for known, lacking in refreshed:
        known.evidence.update([(record, evidence[record]) for record in lacking])
    return evidence


def _held(meetings: Sequence[CandidateSet]) -> dict[str, bytes]:
    evidence: dict[str, bytes] = {}
    for meeting in meetings:
        for known in meeting.authors:
            evidence.update(known.evidence)
    return evidence
