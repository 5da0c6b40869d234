"""A mention: one author slot on one record, and where it is placed."""

from collections.abc import Iterable, Iterator
from itertools import starmap
from operator import attrgetter
from typing import Literal, TypeAlias

from msgspec import Struct

from streamad.names import Name, parse_stored_name

Key: TypeAlias = tuple[str, int]
Status: TypeAlias = Literal["assigned", "parked", "pinned", "not_person", "deleted"]
Printed: TypeAlias = tuple[str, str, str]
"""A name as its source gave it: whole, and as given name and surname."""

printed_name = attrgetter("name", "given", "family")


class Mention(Struct, frozen=True, array_like=True, gc=False):
    """One author slot on one record, with its author and the reason for that.

    The field order is part of stored formats: add fields at the end, with a default.
    ``slot`` is the position, or the first position of an author that the source plainly repeated.
    ``own`` is the packed evidence of this slot alone (affiliation, e-mail, ORCID). ``barred`` holds
    the authors that a curator said this mention is not. ``subblock_keys`` are those of
    ``streamad.names``, or empty where they have not been noted. ``held`` is set on a mention that
    was pinned with a whole group, without a look at each paper; it is that group's label.
    """

    record: str
    position: int
    name: str
    given: str = ""
    family: str = ""
    slot: int = 0
    own: bytes = b""
    author: str | None = None
    pinned: bool = False
    barred: tuple[str, ...] = ()
    score: float | None = None
    reason: str = ""
    seq: int = 0
    subblock_keys: str = ""
    held: str = ""

    @property
    def key(self) -> Key:
        return self.record, self.position

    @property
    def confirmed(self) -> bool:
        """Whether it was pinned for itself, and not merely held with a group."""
        return self.pinned and not self.held

    @property
    def parsed(self) -> Name:
        """The parsed name. A store may hold names that today's rules would take for no person."""
        return parse_stored_name(self.name, self.given, self.family)


def parse_all(printed: Iterable[Printed]) -> Iterator[Name]:
    return starmap(parse_stored_name, printed)


def names_of(mentions: Iterable[Mention]) -> set[Name]:
    """The distinct parsed names, at less cost than asking each mention for its own."""
    return set(parse_all(set(map(printed_name, mentions))))


def status_of(mention: Mention) -> Status:
    """The status of a live mention of a person."""
    if mention.author is None:
        return "parked"
    return "pinned" if mention.pinned else "assigned"
