"""An author, as people and programs look one up."""

import heapq
from collections import Counter
from collections.abc import Sequence

from more_itertools import chunked
from msgspec import Struct

from streamad.domain.mentions import Mention, Status, status_of
from streamad.errors import NotFoundError
from streamad.names import Name, compatible, fullest, parse_name
from streamad.records import Record
from streamad.records.person_ids import person_id
from streamad.stages.linking.authors import LinkedAuthor, load_linked_authors
from streamad.store import Store
from streamad.views.profiles import affiliations_of, names_to_show, orcids_of

_MOST_LISTED = 50
# The thousands on a collaboration's paper say little about whom someone works with.
_MOST_COAUTHORS_COUNTED = 100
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
    return describe_linked_author(store, find_author(store, author_id))


def describe_linked_author(store: Store, linked_author: LinkedAuthor) -> Author:
    author_id, mentions = linked_author.home.author, linked_author.mentions
    affiliations: Counter[str] = Counter()
    spellings: Counter[tuple[str, str, str]] = Counter()
    papers = []
    for part in chunked(mentions, _RECORDS_AT_ONCE):
        for mention, record in zip(part, store.records.get([m.record for m in part]), strict=True):
            papers.append(paper_of(mention, record))
            affiliations.update(affiliations_of(mention, record))
            if len(record.authors) <= _MOST_COAUTHORS_COUNTED:
                spellings.update(
                    (slot.name, slot.given, slot.family)
                    for slot in record.authors
                    if slot.name != mention.name and not slot.organisation
                )
    papers.sort(key=lambda paper: (-(paper.year or 0), paper.record_id, paper.position))
    return Author(
        author_id=author_id,
        name=names_to_show(store, [linked_author])[author_id],
        variants=_tallies(Counter(mention.name for mention in mentions)),
        blocks=list(linked_author.parts),
        orcids=orcids_of(mentions),
        affiliations=_tallies(affiliations),
        coauthors=_coauthors(spellings),
        paper_count=len(papers),
        papers=papers,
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
        names, sample = Counter(mention.name for mention in group), samples[author]
        places = Counter(place for m in sample for place in affiliations_of(m, records[m.record]))
        papers = [paper_of(mention, records[mention.record]) for mention in sample]
        cards.append(
            AuthorCard(
                author_id=author,
                name=shown[author],
                variants=[tally.name for tally in _tallies(names)[:5]],
                paper_count=len(group),
                affiliation=_tallies(places)[0].name if places else "",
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


def _coauthors(spellings: Counter[tuple[str, str, str]]) -> list[Tally]:
    """The commonest coauthors, with each one's spellings joined.

    Parsing is costly, so only the commonest spellings are parsed.
    """
    people: dict[Name, Counter[str]] = {}
    for spelling in heapq.nsmallest(4 * _MOST_LISTED, spellings, lambda s: (-spellings[s], s)):
        if name := parse_name(*spelling):
            same = next((other for other in people if other.full == name.full), name)
            people.setdefault(same, Counter())[spelling[0]] += spellings[spelling]
    for short in [name for name in people if name.initials_only]:
        fuller = [
            n
            for n in people
            if n.focus == short.focus and not n.initials_only and compatible(n, short)
        ]
        if len(fuller) == 1:
            people[fuller[0]].update(people.pop(short))
    return _tallies(Counter({fullest(n.elements()): n.total() for n in people.values()}))


def _tallies(counts: Counter[str]) -> list[Tally]:
    ranked = sorted(counts.items(), key=lambda item: (-item[1], item[0]))
    return [Tally(*item) for item in ranked[:_MOST_LISTED]]
