"""The console's pages for one author."""

from typing import Annotated

from msgspec import Meta, Struct
from starlette.responses import RedirectResponse, Response

from streamad.records.addresses import without_addresses
from streamad.stages import Engine
from streamad.views.authors import author_cards, find_author
from streamad.views.communities import communities
from streamad.views.paging import page_of
from streamad.views.paper_lists import Order, Shown, list_papers
from streamad.views.questions import blocks_of, likely_about
from streamad.views.rows import authors_at
from streamad.web.rendering import render
from streamad.web.routes import Cursor, Route, Text
from streamad.web.service import Service

_PAPERS, _COAUTHORS, _QUESTIONS = 100, 15, 5
# An author's page does not wait for the questions of a larger block, but fetches them afterwards.
_MENTIONS_AT_ONCE = 40


class _Ask(Struct, frozen=True):
    """An author, and which of its papers to list in what order."""

    id: Text
    cursor: Cursor = ""
    sort: Order = "group"
    show: Shown = "all"
    words: Text = ""
    group: Annotated[int, Meta(ge=1, le=2**31)] | None = None


def author(service: Service, ask: _Ask) -> Response:
    found, papers = service.author(ask.id)
    if found.author_id != ask.id and ":" not in ask.id:
        return RedirectResponse(f"/authors/{found.author_id}", 301)
    with service.reading() as engine:
        groups = communities(engine, papers)
        blocks = blocks_of(engine.store, [found.author_id])
        current = service.upkeep.catch_up_on(engine, blocks, _MENTIONS_AT_ONCE)
        doubts = _doubts(engine, found.author_id) if current else None
    listed = list_papers(groups, ask.sort, ask.show, ask.words, ask.group)
    page = page_of(listed, ask.cursor, _PAPERS)
    # A coauthor's link leads to whoever has that name on the newest paper with this author.
    coauthors = {
        tally: next(
            (p.mention.record, p.coauthors[tally.name]) for p in papers if tally.name in p.coauthors
        )
        for tally in found.coauthors[:_COAUTHORS]
    }
    named = [key for _, each in page.items for key in each.paper.coauthor_keys()]
    years = [year for group in groups for year in group.years]
    return render(
        service,
        "author.html",
        author=found,
        ask=ask,
        groups=groups,
        span=(min(years), max(years)) if years else None,
        confirmed=sum(each.mention.confirmed for each in papers),
        doubts=doubts,
        page=page,
        words=without_addresses(ask.words),
        coauthors=coauthors,
        ids=authors_at(service.store, [*named, *coauthors.values()]),
        keys={
            "listed": [each.mention.key for _, each in listed],
            "groups": [[each.mention.key for each in group.papers] for group in groups],
        },
    )


def doubts(service: Service, ask: _Ask) -> Response:
    """The part of an author's page that has its questions, however long they take to make."""
    with service.reading() as engine:
        id = find_author(engine.store, ask.id).home.author
        service.upkeep.catch_up_on(engine, blocks_of(engine.store, [id]), None)
        return render(service, "doubts.html", author_id=id, doubts=_doubts(engine, id))


def _doubts(engine: Engine, id: str) -> dict[str, object]:
    """An author's likeliest duplicates, and the groups that are likeliest someone else's."""
    found = likely_about(engine.store, id)
    merges = [each.question for each in found if each.question.kind == "merge"][:_QUESTIONS]
    others = {next(a for a in each.authors if a != id): each for each in merges}
    splits = [each for each in found if each.question.kind == "split"][:_QUESTIONS]
    records = engine.store.records.get([each.b[0].record for each in splits])
    return {
        "merges": [
            (others[c.author_id], c)
            for c in author_cards(engine.store, list(others))
            if c.author_id in others
        ],
        "splits": [(each.question, r) for each, r in zip(splits, records, strict=True)],
    }


AUTHOR_PAGES = (Route("/authors/{id}", author, _Ask), Route("/authors/{id}/doubts", doubts, _Ask))
