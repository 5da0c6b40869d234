"""Authors' profiles. The export, the list, the topic and reconciliation all take them from here."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice

from more_itertools import chunked

from streamad.domain.mentions import Mention
from streamad.domain.people import Person
from streamad.domain.profiles import AuthorProfile
from streamad.errors import UsageError
from streamad.evidence.identifiers import orcid_of
from streamad.names import fullest
from streamad.records import Record
from streamad.records.addresses import without_addresses
from streamad.stages.linking.authors import LinkedAuthor, load_linked_authors
from streamad.store import Store
from streamad.store.keys import ALL_SHARDS, author_shard
from streamad.views.paging import Page

_MOST_LISTED = 50
# So that a profile always fits in a message.
_MOST_CHARS = 1000
_AUTHORS_AT_ONCE = 500
_RECORDS_AT_ONCE = 500


def profiles_of(store: Store, authors: Sequence[LinkedAuthor]) -> list[AuthorProfile]:
    """The profile of each of these authors."""
    years: list[set[int]] = [set() for _ in authors]
    places: list[Counter[str]] = [Counter() for _ in authors]
    by_record: dict[str, list[tuple[int, Mention]]] = {}
    for index, author in enumerate(authors):
        for mention in author.mentions:
            by_record.setdefault(mention.record, []).append((index, mention))
    for record_ids in chunked(by_record, _RECORDS_AT_ONCE):
        for record in store.records.get(record_ids):
            for index, mention in by_record[record.id]:
                places[index].update(affiliations_of(mention, record))
                if record.year:
                    years[index].add(record.year)
    people = store.people.of_authors(author.home.author for author in authors)
    return [
        AuthorProfile(
            author_id=author.home.author,
            name=_name(author, people[author.home.author]),
            variants=_commonest(Counter(mention.name for mention in author.mentions)),
            papers=len({mention.record for mention in author.mentions}),
            first_year=min(own_years, default=None),
            last_year=max(own_years, default=None),
            orcids=tuple(orcids_of(author.mentions)),
            ids=tuple(person.id for person in people[author.home.author] if person.scheme),
            affiliations=_commonest(own_places),
        )
        for author, own_years, own_places in zip(authors, years, places, strict=True)
    ]


def names_to_show(store: Store, authors: Sequence[LinkedAuthor]) -> dict[str, str]:
    """Each author's preferred name."""
    people = store.people.of_authors(author.home.author for author in authors)
    return {author.home.author: _name(author, people[author.home.author]) for author in authors}


def names_of_ids(store: Store, ids: Iterable[str]) -> dict[str, str]:
    """The same, by id and after forwarding. Ids that are unknown or retired are left out."""
    found = {id: author for id, author in load_linked_authors(store, ids).items() if author.parts}
    names = names_to_show(store, list(found.values()))
    return {id: names[author.home.author] for id, author in found.items()}


def _name(author: LinkedAuthor, people: list[Person]) -> str:
    """The name set for this author, or for one that was merged into it; or else the fullest."""
    named = [person for person in people if person.preferred_name]
    if chosen := min(named, key=lambda person: person.id != author.home.author, default=None):
        return chosen.preferred_name
    return without_addresses(fullest(mention.name for mention in author.mentions))


def orcids_of(mentions: Iterable[Mention]) -> list[str]:
    return sorted({orcid for mention in mentions if (orcid := orcid_of(mention))})


def affiliations_of(mention: Mention, record: Record) -> set[str]:
    """A mention's affiliations. It has none if an update has just removed its slot."""
    slots = record.authors[mention.position : mention.position + 1]
    return {place for slot in slots for place in slot.affiliations if place}


def all_profiles(store: Store) -> Iterator[AuthorProfile]:
    """Every live author's profile, a few blocks at a time."""
    for shard in ALL_SHARDS:
        listings = store.authors.all_listings(shard)
        ordered = sorted(listings, key=lambda author: (listings[author], author))
        for authors in live_authors(store, ordered):
            yield from profiles_of(store, authors)


def profiles_page(store: Store, cursor: str, limit: int) -> Page[AuthorProfile]:
    """The profiles that follow the id ``cursor``. An id begins with its shard, and sorts by it."""
    if (first := author_shard(cursor) if cursor else 0) is None:
        raise UsageError("the cursor is not one that this list gave; start without it")
    ids = (
        author
        for shard in ALL_SHARDS[first:]
        for author in sorted(store.authors.all_listings(shard))
        if author > cursor
    )
    found = (author for some in live_authors(store, ids, limit + 1) for author in some)
    authors = list(islice(found, limit + 1))
    following = authors[limit - 1].home.author if len(authors) > limit else None
    return Page(profiles_of(store, authors[:limit]), following)


def live_authors(
    store: Store, ids: Iterable[str], at_once: int = _AUTHORS_AT_ONCE
) -> Iterator[list[LinkedAuthor]]:
    """In batches and in order, the authors of those ids that have neither merged nor retired."""
    for some in chunked(ids, at_once):
        found = load_linked_authors(store, some)
        yield [a for id in some if (a := found.get(id)) and a.home.author == id and a.parts]


def _commonest(counts: Counter[str]) -> tuple[str, ...]:
    ranked = sorted(counts, key=lambda text: (-counts[text], text))
    return tuple(without_addresses(text)[:_MOST_CHARS] for text in ranked[:_MOST_LISTED])
