"""Brings new mentions together with the existing authors that they could be."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from streamad.blocks import Block
from streamad.mentions import Mention
from streamad.methods.profile.clusters import Fetch
from streamad.methods.profile.known import Known
from streamad.methods.profile.memo import Memo
from streamad.methods.profile.seeds import Seed, join_seeds, mention_seeds
from streamad.model.background import Background

_SLAB_MENTIONS = 4000


class Meeting(NamedTuple):
    """One block's newcomers, a shortlist for each, and the shortlisted authors as seeds."""

    memo: Memo
    newcomers: list[Seed]
    shortlists: list[list[Known]]
    authors: dict[Known, Seed]


def meet(
    arrivals: Sequence[tuple[Block, Sequence[Mention]]], fetch: Fetch, background: Background
) -> tuple[list[Meeting], dict[str, bytes]]:
    """The meetings, and the evidence that they need, which takes one fetch."""
    memos = [Memo.of(block) for block, _ in arrivals]
    seeds = [join_seeds(mention_seeds(mentions, every_slot=True)) for _, mentions in arrivals]
    wanted: list[Known] = []
    arriving_records: set[str] = set()
    for memo, newcomers, (_, mentions) in zip(memos, seeds, arrivals, strict=True):
        wanted += (found := memo.wanted({seed.lead for seed in newcomers}))
        if found or memo.crowded:
            arriving_records.update([mention.record for mention in mentions])
    evidence = _read(wanted, arriving_records, fetch)

    meetings = []
    cached: dict[str, bytes] = {}
    for memo, newcomers, (_, mentions) in zip(memos, seeds, arrivals, strict=True):
        shortlists = memo.shortlists(newcomers, evidence, background)
        sought: dict[Known, set[int]] = {}
        for seed, shortlist in zip(newcomers, shortlists, strict=True):
            for known in shortlist:
                sought.setdefault(known, set()).update(seed.identifiers)
        arriving = {mention.record for mention in mentions}
        authors = {k: k.seed(arriving, sought[k]) for k in sorted(sought, key=Known.place)}
        for known in authors:
            cached.update(known.evidence)
        meetings.append(Meeting(memo, newcomers, shortlists, authors))
    return meetings, cached | evidence


def prepare_meetings(blocks: Sequence[Block], fetch: Fetch) -> None:
    """Do now what ``meet`` would have to do if every author of these blocks published again."""
    memos = [Memo.of(block) for block in blocks]
    wanted = [memo.wanted({known.lead for known in memo.known.values()}) for memo in memos]
    _read([known for found in wanted for known in found], set(), fetch)
    for memo in memos:
        memo.index_stale()


def _read(authors: list[Known], records: set[str], fetch: Fetch) -> dict[str, bytes]:
    """Give the authors the evidence that they lack. Returns that, and these records' too."""
    refreshed = []
    for known in authors:
        if known.unread:
            known.read()
        if lacking := [record for record, packed in known.evidence.items() if not packed]:
            refreshed.append((known, lacking))
    missing = list(records.union(*[lacking for _, lacking in refreshed]))
    evidence = dict(zip(missing, fetch(missing), strict=True)) if missing else {}
    for known, lacking in refreshed:
        known.evidence.update([(record, evidence[record]) for record in lacking])
    return evidence


def slabs(meetings: Sequence[Meeting]) -> Iterator[list[Meeting]]:
    """The meetings that have authors, in order, in lots whose profiles take little memory."""
    slab, size = [], 0
    for meeting in meetings:
        if meeting.authors:
            slab.append(meeting)
            size += len(meeting.newcomers) + sum([len(s.sample) for s in meeting.authors.values()])
        if size >= _SLAB_MENTIONS:
            yield slab
            slab, size = [], 0
    if slab:
        yield slab
