"""What the user says about people: their own ids for them, and the names that they prefer."""

from collections.abc import Iterable

from msgspec import Struct

from streamad.names import Name, parse_name
from streamad.records.person_ids import scheme_of

REASON = "person"
"""The reason of a pin that was made for a person's id, and that goes when its ground does."""


class Listing(Struct, frozen=True, omit_defaults=True):
    """A person as an imported list describes them.

    Records are the record ids or DOIs of their papers. Own is packed as a mention's evidence is,
    so an e-mail address is only a hash.
    """

    names: tuple[str, ...]
    orcid: str = ""
    own: bytes = b""
    records: tuple[str, ...] = ()

    @property
    def parsed(self) -> list[Name]:
        return [name for text in self.names if (name := parse_name(text))]


class Place(Struct, frozen=True, array_like=True, gc=False):
    """A mention, named in a way that outlasts a reordering of its record's authors."""

    record: str
    block: str
    name: str


class Claim(Struct, frozen=True, array_like=True, gc=False):
    """A slot that carries a person's id, in one revision of its record."""

    place: Place
    position: int
    revision: int


class Person(Struct, frozen=True, omit_defaults=True):
    """One of the user's ids, what is known of its bearer, and the author that has it.

    The pins keep that author apart from every other pinned one. The anchor is the pin of a person
    who has no known paper. Problems and candidates say what could not be decided.

    An author's preferred name is kept as a person too, whose id is the author's own.
    """

    id: str
    listing: Listing | None = None
    preferred_name: str = ""
    claims: tuple[Claim, ...] = ()
    author: str | None = None
    pins: tuple[Place, ...] = ()
    anchor: Place | None = None
    problems: tuple[str, ...] = ()
    candidates: tuple[str, ...] = ()
    version: int = 0

    @property
    def scheme(self) -> str:
        """Empty for a preferred name."""
        return scheme_of(self.id) if ":" in self.id else ""

    @property
    def keys(self) -> set[str]:
        """The blocks, and the ORCID, under which a change may concern this person."""
        places = (*self.pins, *(claim.place for claim in self.claims), self.anchor)
        keys = {place.block for place in places if place}
        if listing := self.listing:
            keys.update(key for name in listing.parsed for key in (name.focus, *name.alternates))
            keys.update([f"orcid:{listing.orcid}"] if listing.orcid else [])
        return keys


def clashing_ids(people: Iterable[Person]) -> tuple[str, str] | None:
    """Two different ids of one scheme among these people, who therefore cannot be one."""
    seen: dict[str, str] = {}
    for person in people:
        if person.scheme and seen.setdefault(person.scheme, person.id) != person.id:
            return seen[person.scheme], person.id
    return None
