"""Recognising a listed person who has no known paper, by name and affiliation."""

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, NamedTuple

from streamad.domain.mentions import Mention, names_of
from streamad.domain.packed_evidence import own_tokens
from streamad.domain.people import Listing, Person, Place
from streamad.evidence.identifiers import orcid_of
from streamad.names import compatible
from streamad.stages.people.survey import Survey, place_of

if TYPE_CHECKING:
    from streamad.model.background import Background

# Shares of the shorter affiliation's words, weighted by their rarity.
_SAME_PLACE_FROM, _OTHER_PLACE_BELOW = 0.8, 0.3


class _Fit(NamedTuple):
    """How an author fits a listing. ``overlap`` is None unless both have an affiliation."""

    spelled_out: bool
    overlap: float | None
    mention: Mention

    @property
    def same_place(self) -> bool:
        return self.overlap is not None and self.overlap >= _SAME_PLACE_FROM

    @property
    def other_place(self) -> bool:
        return self.overlap is not None and self.overlap < _OTHER_PLACE_BELOW


def recognise(
    person: Person,
    rivals: Sequence[Person],
    survey: Survey,
    background: "Background",
    is_free: Callable[[str], bool],
) -> tuple[Place | None, list[str]]:
    """A mention of the author that is surely this person, or else the authors that might be.

    ``rivals`` are the people of the same scheme who also have no author yet.
    """
    if not (listing := person.listing):
        return None, []
    members: dict[str, dict[Mention, str]] = {}
    for focus, author, mentions in survey.authors(person):
        members.setdefault(author, {}).update(dict.fromkeys(mentions, focus))
    fits = {a: fit for a, found in members.items() if (fit := _fit(listing, [*found], background))}
    free = sorted(
        filter(is_free, fits), key=lambda a: (-(fits[a].overlap or 0), -len(members[a]), a)
    )
    sure = [author for author in free if fits[author].spelled_out and fits[author].same_place]
    if not sure and len(fits) == len(free) == 1:
        fit = fits[free[0]]
        rare = not any(map(background.is_common, listing.parsed))
        if rare and (fit.same_place or (fit.spelled_out and not fit.other_place)):
            sure = free
    if len(sure) != 1:
        return None, free
    fit, found = fits[sure[0]], members[sure[0]]
    for rival in rivals:
        theirs = _fit(rival.listing, [*found], background) if rival.listing else None
        if theirs and not (fit.same_place and theirs.overlap is not None and not theirs.same_place):
            return None, free
    return place_of(fit.mention, found[fit.mention]), []


def _fit(listing: Listing, mentions: list[Mention], background: "Background") -> _Fit | None:
    """None if the names or the ORCIDs rule the author out."""
    ours, theirs = listing.parsed, names_of(mentions)
    # An initial on one paper must not let in an author whose other papers spell another name.
    fullest = [name for name in theirs if not name.initials_only] or list(theirs)
    pairs = [(a, b) for a in ours for b in fullest if compatible(a, b)]
    if not pairs:
        return None
    orcids = set(filter(None, map(orcid_of, mentions)))
    if listing.orcid and orcids and listing.orcid not in orcids:
        return None
    wanted = own_tokens(listing.own)
    places = {own_tokens(mention.own) for mention in mentions} - {b""} if wanted else set()
    overlaps = {place: _overlap(wanted, place, background) for place in places}
    best = max(mentions, key=lambda m: (overlaps.get(own_tokens(m.own), 0), typicality(m)))
    spelled_out = any(not (a.initials_only or b.initials_only) for a, b in pairs)
    return _Fit(spelled_out, max(overlaps.values(), default=None), best)


def typicality(mention: Mention) -> tuple[bool, bool, float, str]:
    """A sort key that is highest for the mention that best stands for its author."""
    return mention.pinned, not mention.parsed.initials_only, mention.score or 0, mention.record


def _overlap(first: bytes, second: bytes, background: "Background") -> float:
    import numpy as np  # Commands that score nothing start without it.

    a, b = np.frombuffer(first, "<u4"), np.frombuffer(second, "<u4")
    shared, *totals = (float(background.rarity(t).sum()) for t in (np.intersect1d(a, b), a, b))
    return shared / (min(totals) or 1)
