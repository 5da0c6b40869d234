"""Aliases: conflicting names that an identifier shows to be one person's.

Two mentions have such an identifier if they share an ORCID, if they hold the same slot on two
copies of a paper, or if one was corrected from the other's name. An alias lifts the name rule for
that pair of names. It does not join them: a method or a link job decides that.
"""

from collections.abc import Hashable, Iterable, Sequence
from functools import lru_cache
from itertools import combinations
from typing import TypeAlias

from msgspec import structs

from streamad.domain.mentions import Mention
from streamad.domain.packed_evidence import (
    FORMER_NAME,
    ORCID,
    SAME_PAPER,
    hashed_identifier,
    kind_of,
    own_identifiers,
    with_identifiers,
)
from streamad.names import Name, compatible

Aliases: TypeAlias = frozenset[frozenset[Name]]
"""Pairs of names."""


@lru_cache(maxsize=20_000)
def former_name_identifier(name: Name) -> int:
    """What a corrected mention keeps of the name that it had: a hash, and no text."""
    return hashed_identifier(FORMER_NAME, name.full)


def former_names(mention: Mention) -> list[int]:
    return [each for each in own_identifiers(mention.own) if kind_of(each) == FORMER_NAME]


def with_former_name(mention: Mention, was: Mention | None, *, renamed: bool = False) -> Mention:
    """The mention with the name that it ``was`` renamed from, or with that one's former name."""
    if was is None or not (
        former := [former_name_identifier(was.parsed)] if renamed else former_names(was)
    ):
        return mention
    others = [each for each in own_identifiers(mention.own) if kind_of(each) != FORMER_NAME]
    return structs.replace(mention, own=with_identifiers(mention.own, [*others, *former]))


def aliases_among(mentions: Iterable[Mention]) -> Aliases:
    holders: dict[Hashable, set[Name]] = {}
    names = set()
    for mention in mentions:
        names.add(name := mention.parsed)
        for each in own_identifiers(mention.own):
            if (kind := kind_of(each)) == SAME_PAPER:
                holders.setdefault((each, mention.position), set()).add(name)
            elif kind in (ORCID, FORMER_NAME):
                holders.setdefault(each, set()).add(name)
    for name in names:
        holders.get(former_name_identifier(name), set()).add(name)
    pairs = (pair for found in holders.values() for pair in combinations(found, 2))
    return frozenset(frozenset(pair) for pair in pairs if not compatible(*pair))


def aliases_between(ours: Sequence[Mention], theirs: Sequence[Mention]) -> Aliases:
    """The aliases that the two groups have only together."""
    return aliases_among([*ours, *theirs]) - aliases_among(ours) - aliases_among(theirs)


def is_renamed_from(ours: Iterable[Mention], theirs: Iterable[Mention]) -> bool:
    """Whether one of our mentions was corrected from a name that one of theirs still has."""
    former = {each for mention in ours for each in former_names(mention)}
    return bool(former) and any(former_name_identifier(m.parsed) in former for m in theirs)
