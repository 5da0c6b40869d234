"""The console's pages. They only read: their buttons call the JSON API."""

from msgspec import Struct
from starlette.responses import Response

from streamad.domain.events import Reason
from streamad.records.addresses import without_addresses
from streamad.store.queries import review_count
from streamad.views import queues
from streamad.views.authors import author_cards
from streamad.views.blocks import find_block
from streamad.views.corrections import describe_correction, logged_corrections
from streamad.views.explanations import explain
from streamad.views.heat_map import heat_map
from streamad.views.paging import offset_of, page_of
from streamad.views.profiles import names_of_ids, profiles_page
from streamad.views.questions import split_with
from streamad.views.reclusters import Timeline, folded_timeline, timeline
from streamad.views.records import assignments, links_of, records_page
from streamad.views.search import find_authors, hits_of
from streamad.web.api_reads import AskMention
from streamad.web.rendering import render
from streamad.web.routes import Cursor, Route, Text
from streamad.web.service import Service
from streamad.web.watch import SAMPLES

_TRIGGERS, _ROWS = 12, 50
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
    if ask.reason:
        triggers = Timeline(timeline(service.store, _TRIGGERS, reason=ask.reason), 0)
    else:
        triggers = folded_timeline(service.store, _TRIGGERS)
    return render(
        service,
        "operations.html",
        status=status,
        rates=service.watch.history(),
        samples=SAMPLES,
        timeline=triggers,
        reason=ask.reason,
        rejected=service.rejected(status),
    )


def find(service: Service, ask: _Ask) -> Response:
    query, hits, found = without_addresses(ask.q.strip()), None, []
    if ask.q.strip():
        with service.reading_blocks() as store:
            result = find_authors(store, ask.q, service.upkeep.wait_for_index)
            hits, found = hits_of(store, result, ask.cursor, 20), store.records.get(result.records)
    return render(service, "search.html", q=query, hits=hits, records=found, cursor=ask.cursor)


def authors(service: Service, ask: _Ask) -> Response:
    with service.reading_blocks() as store:
        page = profiles_page(store, ask.cursor, _ROWS)
    return render(service, "authors.html", page=page, cursor=ask.cursor)


def records(service: Service, ask: _Ask) -> Response:
    page = records_page(service.store, ask.cursor, _ROWS)
    return render(service, "records.html", page=page, cursor=ask.cursor)


def parked(service: Service, ask: _Ask) -> Response:
    with service.reading_blocks() as store:
        page = queues.parked(store, ask.cursor, _ROWS)
    return render(service, "parked.html", page=page, cursor=ask.cursor)


def record(service: Service, ask: _Ask) -> Response:
    found = assignments(service.store, ask.id, ask.cursor, 200)
    (content,) = service.store.records.get([ask.id])
    return render(
        service,
        "record.html",
        record=content,
        page=found,
        links=links_of(content),
        cursor=ask.cursor,
    )


def why(service: Service, ask: AskMention) -> Response:
    with service.reading() as engine:
        because = explain(engine, ask.record_id, ask.position)
        service.upkeep.catch_up_on(engine, [because.block] if because.block else [])
        split = split_with(engine.store, because.author_id, (ask.record_id, ask.position))
        return render(service, "why.html", why=because, split=split)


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
    page = logged_corrections(service.store, ask.cursor, 25)
    entries = [(describe_correction(service.store, c, 3), len(c.before)) for c in page.items]
    with service.reading_blocks() as store:
        names = names_of_ids(store, [entry.author_id or "" for entry, _ in entries])
    return render(
        service, "corrections.html", entries=entries, names=names, cursor=ask.cursor, next=page.next
    )


PAGES = (
    Route("/", operations, _Ask),
    Route("/search", find, _Ask),
    Route("/authors", authors, _Ask),
    Route("/records", records, _Ask),
    Route("/parked", parked, _Ask),
    Route("/record", record, _Ask),
    Route("/why", why, AskMention),
    Route("/block", block, _Ask),
    Route("/review", review, _Ask),
    Route("/corrections", corrections, _Ask),
)
