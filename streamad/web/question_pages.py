"""The console's pages that compare two groups of papers: a question, and a merge's preview."""

from itertools import islice

from msgspec import Struct
from starlette.responses import Response

from streamad.errors import UsageError
from streamad.records.addresses import without_addresses
from streamad.stages.questions.sides import larger_first, open_question
from streamad.views.authors import find_author
from streamad.views.comparisons import MOST_READ, compare_groups
from streamad.views.profiles import names_to_show
from streamad.views.questions import Filter, describe_questions, open_questions
from streamad.web.rendering import render
from streamad.web.routes import Cursor, Route, Text
from streamad.web.service import Service


class _AskQuestion(Struct, frozen=True):
    """The question with this id, or else the first from a cursor on that passes the filters."""

    id: Text = ""
    cursor: Cursor = ""
    name: Text = ""
    repository: Text = ""
    people: Text = ""


class _AskMerge(Struct, frozen=True):
    """Two authors."""

    a: Text
    b: Text


def question(service: Service, ask: _AskQuestion) -> Response:
    wanted = Filter(ask.name, ask.repository, ask.people)
    with service.asking(wanted) as (engine, selection):
        store = engine.store
        if ask.id:
            found = [(open_question(store, ask.id), "")]
        else:
            found = list(islice(open_questions(store, selection, ask.cursor, 2), 1))
        values: dict[str, object] = {"question": None}
        for each, following in found:
            values = {
                "question": describe_questions(store, [each])[0],
                "comparison": compare_groups(engine, each.a, each.b),
                "skip": following,
            }
        return render(
            service,
            "questions.html",
            wanted=Filter(*map(without_addresses, wanted)),
            cursor=ask.cursor,
            pending=store.questions.backlog(),
            repositories=store.search_index.repositories(),
            most_read=MOST_READ,
            **values,
        )


def merge(service: Service, ask: _AskMerge) -> Response:
    with service.reading() as engine:
        found = [find_author(engine.store, id) for id in (ask.a, ask.b)]
        mentions = {author.home.author: author.mentions for author in found}
        if len(mentions) < 2 or not all(mentions.values()):
            raise UsageError("a merge needs two different authors; these ids are already one")
        ids, names = larger_first(mentions), names_to_show(engine.store, found)
        return render(
            service,
            "merge.html",
            ids=ids,
            names=[names[id] for id in ids],
            comparison=compare_groups(engine, *(mentions[id] for id in ids)),
            together=len(
                set.intersection(*({m.record for m in some} for some in mentions.values()))
            ),
            most_read=MOST_READ,
        )


QUESTION_PAGES = (Route("/questions", question, _AskQuestion), Route("/merge", merge, _AskMerge))
