"""The user's people, as they are reported."""

from collections.abc import Iterator
from typing import Any, Literal, NamedTuple

from more_itertools import chunked

from streamad.domain.people import Person
from streamad.stages.linking.authors import load_linked_authors
from streamad.store import Store

PAPER_COLUMNS = (
    "id",
    "author_id",
    "record_id",
    "position",
    "name",
    "title",
    "year",
    "venue",
    "doi",
)

_AT_ONCE = 200


class Standing(NamedTuple):
    """How far a person has been matched. A doubtful one has candidates, and a waiting one none."""

    id: str
    name: str
    status: Literal["matched", "doubtful", "waiting"]
    author_id: str | None
    candidates: tuple[str, ...]
    problems: tuple[str, ...]


def standing_of(person: Person) -> Standing:
    names = person.listing.names if person.listing else [c.place.name for c in person.claims]
    return Standing(
        person.id,
        names[0] if names else "",
        "matched" if person.author else "doubtful" if person.candidates else "waiting",
        person.author,
        person.candidates,
        person.problems,
    )


def standings(store: Store, scheme: str = "") -> list[Standing]:
    """Every person of a scheme, or of all, in the order of their ids."""
    return sorted(
        standing_of(person)
        for person in store.people
        if person.scheme and scheme.lower() in ("", person.scheme)
        if person.listing or person.claims or person.author
    )


def papers_of_people(store: Store, scheme: str = "") -> Iterator[tuple[Any, ...]]:
    """Each matched person's papers, the newest first."""
    for some in chunked(standings(store, scheme), _AT_ONCE):
        authors = load_linked_authors(store, (each.author_id or "" for each in some))
        for each in some:
            if author := authors.get(each.author_id or ""):
                mentions = {m.record: m for m in sorted(author.mentions, key=lambda m: -m.position)}
                for r in sorted(
                    store.records.get([*mentions]), key=lambda r: (-(r.year or 0), r.id)
                ):
                    m, details = mentions[r.id], (r.title, r.year, r.venue, r.doi)
                    yield each.id, author.home.author, r.id, m.position, m.name, *details
