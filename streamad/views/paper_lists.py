"""An author's papers, sorted and filtered."""

from collections.abc import Callable, Sequence
from typing import Any, Literal, NamedTuple, TypeAlias

from anyascii import anyascii

from streamad.views.authors import Authorship
from streamad.views.communities import Community

Order: TypeAlias = Literal["group", "newest", "oldest", "title", "doubt"]
Shown: TypeAlias = Literal["all", "confirmed", "unconfirmed"]

_SORT_KEYS: dict[Order, Callable[[Authorship], Any]] = {
    "group": lambda each: 0,
    "newest": lambda each: -(each.paper.year or 0),
    "oldest": lambda each: each.paper.year or 10_000,
    "title": lambda each: each.paper.title.casefold(),
    "doubt": lambda each: (each.mention.confirmed, each.paper.score is None, each.paper.score),
}


class Listed(NamedTuple):
    """A paper, and the number of its community."""

    group: int
    item: Authorship


def list_papers(
    communities: Sequence[Community], order: Order, shown: Shown, words: str, group: int | None
) -> list[Listed]:
    """The papers that pass the filters. Each of the ``words`` must be in some text of a paper."""
    wanted = _searchable(words).split()
    found = [
        Listed(community.number, each)
        for community in communities
        if group in (None, community.number)
        for each in community.papers
        if shown in ("all", "confirmed" if each.mention.confirmed else "unconfirmed")
        if not wanted or all(map(_text_of(each).__contains__, wanted))
    ]
    return sorted(found, key=lambda listed: _SORT_KEYS[order](listed.item))


def _text_of(each: Authorship) -> str:
    paper = each.paper
    parts = (paper.title, paper.venue, paper.name, str(paper.year or ""), *paper.coauthors)
    return _searchable(" ".join((*parts, *each.coauthors, *each.affiliations)))


def _searchable(text: str) -> str:
    return anyascii(text).casefold()
