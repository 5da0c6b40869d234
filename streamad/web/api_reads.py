"""The JSON API's look-ups. Each docstring is its route's description in the OpenAPI document."""

from typing import Annotated
from urllib.parse import urlencode

from msgspec import Meta, Struct, structs
from starlette.responses import RedirectResponse, Response

from streamad.domain.events import Reason, ReclusterEvent
from streamad.domain.profiles import AuthorProfile
from streamad.store.keys import AUTHOR_ID
from streamad.store.queries import RANK
from streamad.views import queues
from streamad.views.authors import Author
from streamad.views.blocks import find_block
from streamad.views.corrections import CorrectionView, latest_corrections
from streamad.views.explanations import Why, explain
from streamad.views.paging import Page, page_of
from streamad.views.profiles import profiles_page
from streamad.views.questions import Filter, QuestionPage, question_page
from streamad.views.queues import Waiting
from streamad.views.reclusters import EVENTS_CURSOR, events_page
from streamad.views.records import Assignments, assignments
from streamad.views.search import Hits, search
from streamad.views.status import Status
from streamad.web.routes import Cursor, Limit, Nothing, Position, Route, Text, cursor_like
from streamad.web.service import Service

# So that all filters together fit in a query, however they are escaped.
_Short = Annotated[str, Meta(max_length=400)]
BlockName = Annotated[Text, Meta(description="A focus name, or any printed name in the block.")]


class Paged(Struct, frozen=True, kw_only=True):
    """The parameters of any list: where to start, and how many items to give."""

    cursor: Cursor = ""
    limit: Limit = 50


class AskSearch(Paged, frozen=True):
    """The parameters of a search for authors."""

    q: Annotated[Text, Meta(description="A name or part of one, or an id, ORCID or DOI.")]


class AskAuthor(Paged, frozen=True):
    """The parameters of a request for one author."""

    author_id: Text


class AskRecord(Paged, frozen=True):
    """The parameters of a request for one record's assignments."""

    record_id: Text


class AskMention(Struct, frozen=True):
    """A mention, named by its record and its position, which counts from 0."""

    record_id: Text
    position: Position


class AskProfiles(Paged, frozen=True):
    """The parameters of the list of profiles."""

    cursor: Annotated[str, cursor_like(AUTHOR_ID.pattern)] = ""


class AskDoubtful(Paged, frozen=True):
    """The parameters of the list of doubtful mentions."""

    cursor: Annotated[str, cursor_like(RANK)] = ""


class AskParked(Paged, frozen=True):
    """The parameters of the list of parked mentions."""

    cursor: Annotated[str, cursor_like(queues.PARKED_CURSOR)] = ""
    block: BlockName = ""


class AskReclusters(Paged, frozen=True):
    """The parameters of the list of recluster events."""

    cursor: Annotated[str, cursor_like(EVENTS_CURSOR)] = ""
    block: BlockName = ""
    reason: Reason | None = None


class AskQuestions(Paged, frozen=True):
    """The parameters of the list of questions."""

    name: Annotated[_Short, Meta(description="Only about the authors that this search finds.")] = ""
    repository: Annotated[
        _Short, Meta(description="Only about authors with a paper from here.")
    ] = ""
    people: Annotated[_Short, Meta(description="Only about your people: a scheme, or all.")] = ""


class AuthorPage(Author, frozen=True):
    """An author with one page of papers, newest first, and its 50 most frequent coauthors."""

    next: str | None


def search_authors(service: Service, ask: AskSearch) -> Hits:
    """Search authors by any spelling."""
    with service.reading_blocks() as store:
        return search(store, ask.q, ask.cursor, ask.limit, service.upkeep.wait_for_index)


def get_author(service: Service, ask: AskAuthor) -> AuthorPage | Response:
    """An author: fullest name, variants, papers, coauthors, affiliations and ORCIDs."""
    author, _ = service.author(ask.author_id)
    # One of the user's own ids may yet come to another author, so it is no forward.
    if author.author_id != ask.author_id and ":" not in ask.author_id:
        query = "" if ask.limit == Paged().limit else f"?{urlencode({'limit': ask.limit})}"
        return RedirectResponse(f"/api/v1/authors/{author.author_id}{query}", 301)
    page = page_of(author.papers, ask.cursor, ask.limit)
    shortened = structs.replace(author, papers=page.items)
    return AuthorPage(**structs.asdict(shortened), next=page.next)


def list_profiles(service: Service, ask: AskProfiles) -> Page[AuthorProfile]:
    """Every live author, in the order of their ids, as `streamad export --authors` gives them."""
    with service.reading_blocks() as store:
        return profiles_page(store, ask.cursor, ask.limit)


def get_assignments(service: Service, ask: AskRecord) -> Assignments:
    """A record's assignments, in the order of its authors."""
    return assignments(service.store, ask.record_id, ask.cursor, ask.limit)


def get_explanation(service: Service, ask: AskMention) -> Why:
    """Why a mention is where it is."""
    with service.reading() as engine:
        return explain(engine, ask.record_id, ask.position)


def list_parked(service: Service, ask: AskParked) -> Page[Waiting]:
    """Parked mentions, block by block, the block nearest its threshold first."""
    with service.reading_blocks() as store:
        if ask.block:
            focus = find_block(store, ask.block)
            return queues.parked_in(store, focus, ask.cursor, ask.limit)
        return queues.parked(store, ask.cursor, ask.limit)


def list_doubtful(service: Service, ask: AskDoubtful) -> Page[Waiting]:
    """Assigned mentions that scored under 0.8, the least certain first."""
    return queues.doubtful(service.store, ask.cursor, ask.limit)


def list_questions(service: Service, ask: AskQuestions) -> QuestionPage:
    """Authors to merge and groups to split off, by the error that an answer should remove."""
    with service.asking(Filter(ask.name, ask.repository, ask.people)) as (engine, selection):
        return question_page(engine.store, selection, ask.cursor, ask.limit)


def list_reclusters(service: Service, ask: AskReclusters) -> Page[ReclusterEvent]:
    """Recent recluster events, newest first. The reclusters topic has them all."""
    block = ask.block and find_block(service.store, ask.block)
    return events_page(service.store, block, ask.reason or "", ask.cursor, ask.limit)


def list_corrections(service: Service, ask: Paged) -> Page[CorrectionView]:
    """The log of corrections, newest first."""
    return latest_corrections(service.store, ask.cursor, ask.limit)


def get_status(service: Service, _: Nothing) -> Status:
    """Counts, throughput, consumer lag, workers, and the blocks nearest their threshold."""
    return service.status()


_FORWARDED = (301, "The id was merged into another, for good. Location has its successor.")

READS = (
    Route("/api/v1/authors", search_authors, AskSearch, Hits),
    Route(
        "/api/v1/authors/{author_id}",
        get_author,
        AskAuthor,
        AuthorPage,
        other_statuses=(_FORWARDED,),
    ),
    Route("/api/v1/profiles", list_profiles, AskProfiles, Page[AuthorProfile]),
    Route("/api/v1/assignments", get_assignments, AskRecord, Assignments),
    Route("/api/v1/explanation", get_explanation, AskMention, Why),
    Route("/api/v1/parked", list_parked, AskParked, Page[Waiting]),
    Route("/api/v1/review", list_doubtful, AskDoubtful, Page[Waiting]),
    Route("/api/v1/questions", list_questions, AskQuestions, QuestionPage),
    Route("/api/v1/reclusters", list_reclusters, AskReclusters, Page[ReclusterEvent]),
    Route("/api/v1/corrections", list_corrections, Paged, Page[CorrectionView]),
    Route("/api/v1/status", get_status, Nothing, Status),
)
