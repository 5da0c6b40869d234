"""The console's pages. They only read: their buttons call the JSON API."""

from msgspec import Struct
from starlette.responses import RedirectResponse, Response

from streamad.domain.events import Reason
from streamad.records.addresses import without_addresses
from streamad.store.queries import review_count
from streamad.views import queues
from streamad.views.authors import author_cards
from streamad.views.blocks import find_block
from streamad.views.corrections import latest_corrections
from streamad.views.explanations import explain
from streamad.views.heat_map import heat_map
from streamad.views.paging import offset_of, page_of
from streamad.views.reclusters import timeline
from streamad.views.records import assignments
from streamad.views.search import search
from streamad.web.api_reads import AskMention
from streamad.web.rendering import render
from streamad.web.routes import Cursor, Route, Text
from streamad.web.service import Service
from streamad.web.watch import SAMPLES

_PAST_THE_END = "1.0_0_0"


class _Ask(Struct, frozen=True):
    """The parameters of the console's pages. Each page reads those that concern it."""

    cursor: Cursor = ""
    q: Text = ""
    id: Text = ""
    name: Text = ""
    reason: Reason | None = None


def operations(service: Service, ask: _Ask) -> Response:
    status = service.status()
    return render(
        service,
        "operations.html",
        status=status,
        rates=service.watch.history(),
        samples=SAMPLES,
        timeline=timeline(service.store, 12, reason=ask.reason or ""),
        reason=ask.reason,
        rejected=service.rejected(status),
    )


def find(service: Service, ask: _Ask) -> Response:
    with service.reading_blocks() as store:
        hits = search(store, ask.q, ask.cursor, 20) if ask.q.strip() else None
    is_record = bool(service.store.records.evidence([ask.q.strip()])[0])
    query = without_addresses(ask.q.strip())
    return render(
        service, "search.html", q=query, hits=hits, is_record=is_record, cursor=ask.cursor
    )


def author(service: Service, ask: _Ask) -> Response:
    found = service.author(ask.id)
    if found.author_id != ask.id and ":" not in ask.id:
        return RedirectResponse(f"/authors/{found.author_id}", 301)
    confirmed_first = sorted(found.papers, key=lambda paper: paper.status != "pinned")
    return render(
        service,
        "author.html",
        author=found,
        page=page_of(confirmed_first, ask.cursor, 100),
        confirmed=sum(paper.status == "pinned" for paper in found.papers),
        cursor=ask.cursor,
    )


def record(service: Service, ask: _Ask) -> Response:
    found = assignments(service.store, ask.id, ask.cursor, 200)
    return render(service, "record.html", record=found, cursor=ask.cursor)


def why(service: Service, ask: AskMention) -> Response:
    with service.reading() as engine:
        return render(service, "why.html", why=explain(engine, ask.record_id, ask.position))


def block(service: Service, ask: _Ask) -> Response:
    focus = find_block(service.store, ask.name)
    with service.reading() as engine:
        found = engine.store.blocks.load([focus])[focus].block
        sizes = {author: len(members) for author, members in found.authors.items()}
        page = page_of(sorted(sizes, key=lambda a: (-sizes[a], a)), ask.cursor, 24)
        return render(
            service,
            "block.html",
            focus=focus,
            size=found.size,
            author_count=len(sizes),
            parked_count=len(found.parked),
            heat=heat_map(engine, found, page.items),
            cards=author_cards(engine.store, page.items),
            parked=queues.parked_in(engine.store, focus, "", 50),
            timeline=timeline(engine.store, 5, block=focus),
            first=offset_of(ask.cursor),
            next=page.next,
            cursor=ask.cursor,
        )


def review(service: Service, ask: _Ask) -> Response:
    page = queues.doubtful(service.store, ask.cursor, 1)
    values: dict[str, object] = {"item": None, "left": review_count(service.store.connection)}
    for item in page.items:
        with service.reading() as engine:
            because = explain(engine, item.paper.record_id, item.paper.position)
            # The doubt about a paper that stands alone is whether it belongs to the runner-up.
            alone = not (because.author or because.link)
            rival = next((c for c in because.runners_up if alone and c.score), None)
            about = rival.author_id if rival else None if alone else because.author_id
            cards = author_cards(engine.store, [about] if about else [])
        values |= {"item": item, "why": because, "rival": rival, "card": next(iter(cards), None)}
    return render(service, "review.html", skip=page.next or _PAST_THE_END, **values)


def corrections(service: Service, ask: _Ask) -> Response:
    page = latest_corrections(service.store, ask.cursor, 25)
    return render(service, "corrections.html", page=page, cursor=ask.cursor)


PAGES = (
    Route("/", operations, _Ask),
    Route("/search", find, _Ask),
    Route("/authors/{id}", author, _Ask),
    Route("/record", record, _Ask),
    Route("/why", why, AskMention),
    Route("/block", block, _Ask),
    Route("/review", review, _Ask),
    Route("/corrections", corrections, _Ask),
)
