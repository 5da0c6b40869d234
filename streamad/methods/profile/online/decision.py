"""Matches arriving mentions to existing authors, or parks them."""

from itertools import islice
from math import exp

from streamad.domain.decisions import Match
from streamad.domain.mentions import Key
from streamad.evidence.identifiers import KIND_SHIFT, REASONS
from streamad.methods.profile.kernel.seeds import Seed
from streamad.methods.profile.online.cached_author import CachedAuthor
from streamad.methods.profile.online.cascade import Odds
from streamad.methods.profile.online.retrieval import CandidateSet

# In log odds: how far above the threshold, and above the runner-up, a match must be.
_CAUTION = 0.5
_MARGIN = 0.7
_REPEAT = 0
NO_TIE = max(REASONS) + 1
TIES = {_REPEAT: "repeat", **REASONS}


def match_newcomers(meeting: CandidateSet, odds: Odds, least: float) -> dict[Key, Match]:
    """The surest newcomers choose first."""
    options = [
        sorted(
            [
                (tie(seed, meeting.authors[known]), -score, known.place(), known)
                for known, score in zip(shortlist, scores, strict=True)
            ]
        )
        for seed, shortlist, scores in zip(meeting.newcomers, meeting.shortlists, odds, strict=True)
    ]
    held = {known: seed.traits for known, seed in meeting.authors.items()}
    matches: dict[Key, Match] = {}
    for index in sorted(range(len(options)), key=lambda i: [o[:2] for o in options[i][:1]]):
        seed = meeting.newcomers[index]
        allowed = (o for o in options[index] if not held[o[3]].conflict(seed.traits))
        match, known = _choose([(o[0], -o[1], o[3]) for o in islice(allowed, 2)], least)
        if known:
            held[known] = held[known].joined(seed.traits)
        matches.update((mention.key, match) for mention in seed.members)
    return matches


def tie(a: Seed, b: Seed) -> int:
    """The strongest thing that joins the two outright, as a key of ``TIES``; else ``NO_TIE``."""
    if b.traits.slots and not a.traits.slots.isdisjoint(b.traits.slots):
        return _REPEAT
    if b.identifiers and (shared := set(a.identifiers).intersection(b.identifiers)):
        return min(shared) >> KIND_SHIFT
    return NO_TIE


def _choose(
    best: list[tuple[int, float, CachedAuthor]], least: float
) -> tuple[Match, CachedAuthor | None]:
    if not best:
        return Match(None, None, "no_candidate"), None
    kind, odds, known = best[0]
    if kind != NO_TIE:
        return Match(known.author, 1.0, TIES[kind]), known
    chance = 1 / (1 + exp(-max(odds, -30)))
    # Parking costs only time, so arrival asks for more than a rebuild does.
    if odds < least + _CAUTION:
        return Match(None, chance, "low_score"), None
    if len(best) > 1 and odds - best[1][1] < _MARGIN:
        return Match(None, chance, "ambiguous"), None
    return Match(known.author, chance, "score"), known
