"""An author, as people and programs look one up."""

from collections import Counter
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from more_itertools import chunked
from msgspec import Struct

from streamad.domain.mentions import Key, Mention, Status, status_of
from streamad.errors import NotFoundError
from streamad.records import Record
from streamad.records.person_ids import person_id
from streamad.stages.linking.authors import LinkedAuthor, load_linked_authors
from streamad.store import Store
from streamad.views.coauthors import coauthor_slots, join_spellings
from streamad.views.profiles import affiliations_of, names_to_show, orcids_of

_MOST_LISTED = 50
_RECORDS_AT_ONCE = 200
_CARD_PAPERS = 4


class Tally(Struct, frozen=True):
    """A name or an affiliation, and the number of papers that have it."""

    name: str
    papers: int


class Paper(Struct, frozen=True):
    """A mention with its record, and the first eight of the record's other authors.

    held is true if it is pinned only with a whole group, as by a merge, and is not confirmed.
    """

    record_id: str
    position: int
    name: str
    title: str
    venue: str
    year: int | None
    doi: str
    status: Status
    score: float | None
    coauthors: list[str]
    author_count: int
    held: bool = False

    def coauthor_keys(self) -> list[Key]:
        """The mention of each of ``coauthors``."""
        return [(self.record_id, n + (n >= self.position)) for n in range(len(self.coauthors))]


class Authorship(NamedTuple):
    """A mention with its paper, its affiliations, and the position of each coauthor."""

    mention: Mention
    paper: Paper
    affiliations: set[str]
    coauthors: dict[str, int]


class Author(Struct, frozen=True):
    """An author with its papers, newest first, and its 50 commonest coauthors and affiliations."""

    author_id: str
    name: str
    variants: list[Tally]
    blocks: list[str]
    orcids: list[str]
    affiliations: list[Tally]
    coauthors: list[Tally]
    paper_count: int
    papers: list[Paper]
    ids: list[str]


class AuthorCard(Struct, frozen=True):
    """A summary of an author, to tell namesakes apart. The affiliation is from the sample."""

    author_id: str
    name: str
    variants: list[str]
    paper_count: int
    affiliation: str
    sample: list[Paper]


def find_author(store: Store, author_id: str) -> LinkedAuthor:
    """The author that an id stands for, after forwarding."""
    if linked_author := load_linked_authors(store, [author_id]).get(author_id):
        return linked_author
    if author_id in store.authors.listings([author_id]):
        raise NotFoundError(f"author {author_id} is retired: all of its mentions were withdrawn")
    if any(person.listing for person in store.people.get([person_id(author_id)]).values()):
        raise NotFoundError(f"{author_id} has no author yet; `streamad people list` says why")
    raise NotFoundError(f"no author has the id {author_id!r}")


def describe_author(store: Store, author_id: str) -> Author:
    found = find_author(store, author_id)
    return describe_linked_author(store, found, authorships(store, found.mentions))


def authorships(store: Store, mentions: Sequence[Mention]) -> list[Authorship]:
    """These mentions with what their records say, the newest first."""
    papers, slots = [], []
    for part in chunked(mentions, _RECORDS_AT_ONCE):
        for mention, record in zip(part, store.records.get([m.record for m in part]), strict=True):
            papers.append((mention, paper_of(mention, record), affiliations_of(mention, record)))
            slots.append(coauthor_slots(mention, record))
    found = (Authorship(*p, names) for p, names in zip(papers, join_spellings(slots), strict=True))
    return sorted(found, key=lambda each: (-(each.paper.year or 0), each.mention.key))


def describe_linked_author(
    store: Store, linked_author: LinkedAuthor, papers: Sequence[Authorship]
) -> Author:
    author_id, mentions = linked_author.home.author, linked_author.mentions
    return Author(
        author_id=author_id,
        name=names_to_show(store, [linked_author])[author_id],
        variants=tallies(mention.name for mention in mentions),
        blocks=list(linked_author.parts),
        orcids=orcids_of(mentions),
        affiliations=tallies(place for each in papers for place in each.affiliations),
        coauthors=tallies(name for each in papers for name in each.coauthors),
        paper_count=len(papers),
        papers=[each.paper for each in papers],
        ids=[p.id for p in store.people.of_authors([author_id])[author_id] if p.scheme],
    )


def author_cards(store: Store, authors: Sequence[str]) -> list[AuthorCard]:
    """A card for each of these authors, in the order given. Retired ids are left out."""
    linked_authors = load_linked_authors(store, authors)
    groups = {
        found.home.author: found.mentions
        for author in authors
        if (found := linked_authors.get(author)) and found.parts
    }
    samples = {author: spread(group, _CARD_PAPERS) for author, group in groups.items()}
    wanted = [mention.record for sample in samples.values() for mention in sample]
    records = dict(zip(wanted, store.records.get(wanted), strict=True))
    shown = names_to_show(store, list(linked_authors.values()))
    cards = []
    for author, group in groups.items():
        names, sample = tallies(mention.name for mention in group), samples[author]
        places = tallies(place for m in sample for place in affiliations_of(m, records[m.record]))
        papers = [paper_of(mention, records[mention.record]) for mention in sample]
        cards.append(
            AuthorCard(
                author_id=author,
                name=shown[author],
                variants=[tally.name for tally in names[:5]],
                paper_count=len(group),
                affiliation=places[0].name if places else "",
                sample=sorted(papers, key=lambda paper: -(paper.year or 0)),
            )
        )
    return cards


def spread(mentions: Sequence[Mention], count: int) -> list[Mention]:
    """Up to ``count`` of the mentions, evenly spaced, and the same ones each time."""
    ordered = sorted(mentions, key=lambda mention: mention.record)
    count = min(count, len(ordered))
    return [ordered[index * len(ordered) // count] for index in range(count)]


def paper_of(mention: Mention, record: Record) -> Paper:
    others = [s.name for p, s in enumerate(record.authors[:9]) if p != mention.position]
    return Paper(
        record_id=mention.record,
        position=mention.position,
        name=mention.name,
        title=record.title,
        venue=record.venue,
        year=record.year,
        doi=record.doi,
        status=status_of(mention),
        score=mention.score,
        coauthors=others[:8],
        author_count=len(record.authors),
        held=bool(mention.held),
    )


def tallies(values: Iterable[str]) -> list[Tally]:
    """The commonest of these values, with their counts."""
    ranked = sorted(Counter(filter(None, values)).items(), key=lambda item: (-item[1], item[0]))
    return [Tally(*item) for item in ranked[:_MOST_LISTED]]
