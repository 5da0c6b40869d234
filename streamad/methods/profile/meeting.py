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
    missing: set[str] = set()
    refreshed = []
    for memo, newcomers, (_, mentions) in zip(memos, seeds, arrivals, strict=True):
        wanted = memo.wanted(newcomers)
        if wanted or memo.crowded:
            missing.update(mention.record for mention in mentions)
        for known in wanted:
            if known.unread:
                known.read()
            if lacking := [record for record, packed in known.evidence.items() if not packed]:
                missing.update(lacking)
                refreshed.append((known, lacking))
    records = list(missing)
    evidence = dict(zip(records, fetch(records), strict=True)) if records else {}
    for known, lacking in refreshed:
        known.evidence.update((record, evidence[record]) for record in lacking)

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
