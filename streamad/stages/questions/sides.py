"""The two sides of a question as they now stand, unless the question is settled."""

from collections.abc import Iterator, Sequence
from functools import cache
from typing import NamedTuple

from streamad.domain.constraints import Constraints
from streamad.domain.mentions import Mention
from streamad.domain.people import clashing_ids
from streamad.domain.questions import Question, is_vouched_for
from streamad.errors import NotFoundError
from streamad.stages.linking.authors import LinkedAuthor, load_linked_authors
from streamad.store import Store


class OpenQuestion(NamedTuple):
    """A question with its authors, the larger first. In a split, ``b`` would leave ``a``."""

    question: Question
    authors: tuple[LinkedAuthor, ...]
    a: list[Mention]
    b: list[Mention]


def open_question(store: Store, id: str) -> OpenQuestion:
    """The question with this id, or an error if it is not open."""
    for found in still_open(store, store.questions.get([id])):
        return found
    raise NotFoundError(
        f"no open question has the id {id!r}; it has been answered, or its authors have changed. "
        "List the questions again"
    )


def still_open(store: Store, questions: Sequence[Question]) -> Iterator[OpenQuestion]:
    """Those that no correction, rule or regrouping has settled, in the order given."""
    found = load_linked_authors(store, (author for each in questions for author in each.authors))
    live = {id: author for id, author in found.items() if author.home.author == id and author.parts}
    mentions = {id: author.mentions for id, author in live.items()}
    people = store.people.of_authors(live)
    # A bar is not handed on to a successor in another block.
    successors = store.authors.resolve(
        a for some in mentions.values() for m in some for a in m.barred
    )

    @cache
    def constraints(author: str) -> Constraints:
        own = Constraints.of(mentions[author])
        barred = frozenset(successors[each].author for each in own.barred if each in successors)
        return own._replace(fixed_author=None, barred=barred)

    for question in questions:
        if not all(author in live for author in question.authors):
            continue
        ids = larger_first({author: mentions[author] for author in question.authors})
        if question.kind == "merge":
            a, b = (mentions[author] for author in ids)
            settled = bool(
                constraints(ids[0]).conflict_besides_names(constraints(ids[1]))
                or clashing_ids(person for author in ids for person in people[author])
            )
        else:
            group = set(question.group)
            a = [mention for mention in mentions[ids[0]] if mention.key not in group]
            b = [mention for mention in mentions[ids[0]] if mention.key in group]
            settled = not a or len(b) < len(group) or is_vouched_for(b, a)
        if not settled:
            yield OpenQuestion(question, tuple(live[author] for author in ids), a, b)


def larger_first(mentions: dict[str, list[Mention]]) -> list[str]:
    """These authors' ids. Ties fall to the earliest mention, since ids are random."""
    return sorted(mentions, key=lambda a: (-len(mentions[a]), min(m.key for m in mentions[a])))
