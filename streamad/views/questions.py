"""The questions for curators, the most valuable first."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import count, islice
from typing import NamedTuple

from more_itertools import chunked
from msgspec import Struct

from streamad.domain.mentions import Key, Mention
from streamad.domain.packed_evidence import Field, token
from streamad.domain.questions import Question, QuestionKind
from streamad.stages.questions.sides import OpenQuestion, still_open
from streamad.stages.questions.stage import LEAST_PROBABILITY
from streamad.store import Store
from streamad.views.paging import offset_of
from streamad.views.people import standings
from streamad.views.profiles import names_to_show
from streamad.views.search import find_authors

_MOST_AT_ONCE = 500


class Filter(NamedTuple):
    """Which questions to list. ``people`` is a scheme of the user's ids, or "all" for any."""

    name: str = ""
    repository: str = ""
    people: str = ""


class Selection(NamedTuple):
    """What a filter comes to: a set of authors and a repository's token, or None for any."""

    authors: set[str] | None = None
    repository: int | None = None


class MentionKey(Struct, frozen=True):
    """A mention, named by its record and its position, which counts from 0."""

    record_id: str
    position: int


class QuestionView(Struct, frozen=True):
    """A merge asks whether a and b are one person; a split, whether b is someone else's.

    The probability is that of a yes. The value is the B-cubed error that an answer is expected to
    remove, in mentions. A merge has two author ids and names, those of a first; a split has one.
    """

    id: str
    kind: QuestionKind
    probability: float
    value: float
    author_ids: list[str]
    names: list[str]
    a: list[MentionKey]
    b: list[MentionKey]


class QuestionPage(Struct, frozen=True):
    """A page of questions. Pending counts the changed blocks that are yet to be looked at."""

    items: list[QuestionView]
    next: str | None
    pending: int


def open_questions(
    store: Store, wanted: Selection, cursor: str, at_once: int
) -> Iterator[tuple[OpenQuestion, str]]:
    """The open questions from a cursor on, each with the cursor that follows it."""
    start, at_once = offset_of(cursor), min(at_once, _MOST_AT_ONCE)
    for some in _ranked(store, wanted, start, at_once):
        places = {question.id: place for place, question in some}
        for each in still_open(store, [question for _, question in some]):
            yield each, str(places[each.question.id] + 1)


def question_page(store: Store, wanted: Selection, cursor: str, limit: int) -> QuestionPage:
    found = list(islice(open_questions(store, wanted, cursor, limit + 1), limit + 1))
    items = describe_questions(store, [each for each, _ in found[:limit]])
    following = found[limit - 1][1] if found[limit:] else None
    return QuestionPage(items, following, store.questions.backlog())


def describe_questions(store: Store, questions: Sequence[OpenQuestion]) -> list[QuestionView]:
    names = names_to_show(store, list({a.home: a for q in questions for a in q.authors}.values()))

    def keys(mentions: list[Mention]) -> list[MentionKey]:
        return [MentionKey(*key) for key in sorted(mention.key for mention in mentions)]

    return [
        QuestionView(
            id=question.id,
            kind=question.kind,
            probability=question.probability,
            value=question.value,
            author_ids=[author.home.author for author in authors],
            names=[names[author.home.author] for author in authors],
            a=keys(a),
            b=keys(b),
        )
        for question, authors, a, b in questions
    ]


def blocks_of(store: Store, authors: Iterable[str]) -> set[str]:
    homes = store.authors.resolve(authors).values()
    metas = store.blocks.metas(home.block for home in homes)
    return {f for a, home in homes for f in (home, *metas[home].linked_blocks.get(a, ()))}


def about_authors(store: Store, ids: set[str]) -> list[Question]:
    """The stored questions about any of these authors, the most valuable first."""
    stored = store.questions.of_blocks(blocks_of(store, ids))
    found = [each for each in stored if not ids.isdisjoint(each.authors)]
    return sorted(found, key=lambda each: (-each.value, each.id))


def likely_about(store: Store, author: str) -> list[OpenQuestion]:
    """The open questions about an author that may well get a yes, the likeliest first."""
    stored = [q for q in about_authors(store, {author}) if q.probability >= LEAST_PROBABILITY]
    return list(still_open(store, sorted(stored, key=lambda each: -each.probability)))


def split_with(store: Store, author: str | None, key: Key) -> Question | None:
    """The question, if any, whether a group with this mention and others is someone else's."""
    questions = (each.question for each in (likely_about(store, author) if author else ()))
    return next((each for each in questions if key in each.group and each.group[1:]), None)


def _ranked(
    store: Store, wanted: Selection, start: int, at_once: int
) -> Iterator[list[tuple[int, Question]]]:
    """The stored questions that pass a filter, in batches, each with its place in the list."""
    authors, repository = wanted
    if authors is not None:
        found = [q for q in about_authors(store, authors) if repository in (None, *q.repositories)]
        yield from chunked(list(enumerate(found))[start:], at_once)
        return
    for first in count(start, at_once):
        ids = store.questions.ranked(first, at_once, repository)
        if not ids:
            return
        yield [(first + ids.index(each.id), each) for each in store.questions.get(ids)]


def select(store: Store, wanted: Filter, wait: Callable[[], None] = lambda: None) -> Selection:
    """Look up a filter's name and people. ``wait`` is as for ``find_authors``."""
    found = []
    if wanted.name.strip():
        found.append(set(find_authors(store, wanted.name, wait).authors))
    if wanted.people:
        people = standings(store, "" if wanted.people == "all" else wanted.people)
        # Someone who is not matched yet may be one of several authors that are to be merged.
        found.append({a for each in people for a in (each.author_id, *each.candidates) if a})
    repository = token(Field.REPOSITORY, wanted.repository) if wanted.repository else None
    return Selection(set.intersection(*found) if found else None, repository)
