"""The decision on arrival: each new mention joins its best candidate, or is parked."""

from itertools import islice
from math import exp
from typing import NamedTuple

from streamad.domain.decisions import Match
from streamad.domain.mentions import Key
from streamad.methods.profile.kernel.seeds import MUST_LINK_REASONS, NO_MUST_LINK, must_link
from streamad.methods.profile.online.cached_author import CachedAuthor
from streamad.methods.profile.online.retrieval import CandidateSet
from streamad.methods.profile.online.scoring import Odds

# In log odds: how far above the threshold, and above the runner-up, a match must be. Parking costs
# only time, so an arrival needs more than a merge in a rebuild does.
_CAUTION = 0.5
_MARGIN = 0.7


class _Option(NamedTuple):
    """An author that a newcomer could join. The best option sorts first."""

    must_link: int
    negated_odds: float
    tie_break: Key
    author: CachedAuthor


def match_newcomers(candidates: CandidateSet, odds: Odds, least: float) -> dict[Key, Match]:
    """A match for each new mention. The surest choose first, which may constrain the others."""
    options = [
        sorted(
            _Option(must_link(seed, candidates.authors[author]), -score, author.sort_key(), author)
            for author, score in zip(shortlist, scores, strict=True)
        )
        for seed, shortlist, scores in zip(
            candidates.newcomers, candidates.shortlists, odds, strict=True
        )
    ]
    constraints = {author: seed.constraints for author, seed in candidates.authors.items()}
    matches: dict[Key, Match] = {}
    for index in sorted(range(len(options)), key=lambda i: [best[:2] for best in options[i][:1]]):
        seed = candidates.newcomers[index]
        allowed = (
            o for o in options[index] if not constraints[o.author].conflict(seed.constraints)
        )
        best = list(islice(allowed, 2))
        match = _decide(best, least)
        if match.author is not None:
            constraints[best[0].author] = constraints[best[0].author].joined(seed.constraints)
        matches.update((mention.key, match) for mention in seed.members)
    return matches


def _decide(best: list[_Option], least: float) -> Match:
    """Decide from the best option and the runner-up, as far as there are any."""
    if not best:
        return Match(None, None, "no_candidate")
    if best[0].must_link != NO_MUST_LINK:
        return Match(best[0].author.author, 1.0, MUST_LINK_REASONS[best[0].must_link])
    odds = -best[0].negated_odds
    chance = 1 / (1 + exp(-max(odds, -30)))
    if odds < least + _CAUTION:
        return Match(None, chance, "low_score")
    if len(best) > 1 and odds + best[1].negated_odds < _MARGIN:
        return Match(None, chance, "ambiguous")
    return Match(best[0].author.author, chance, "score")
