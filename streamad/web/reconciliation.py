"""The Reconciliation Service API 0.2, which OpenRefine speaks. Nothing here writes."""

from collections.abc import Awaitable, Callable, Mapping
from typing import Annotated, Any, TypeAlias
from urllib.parse import parse_qsl

from msgspec import Meta, Struct
from starlette import routing
from starlette.concurrency import run_in_threadpool
from starlette.requests import Request
from starlette.responses import Response

from streamad.domain.profiles import AuthorProfile
from streamad.errors import UsageError
from streamad.records import limits
from streamad.records.dates import find_year
from streamad.stages.linking.authors import load_linked_authors
from streamad.store import Store
from streamad.views.authors import author_cards, find_author
from streamad.views.matching import Query, match
from streamad.views.profiles import profiles_of
from streamad.views.search import search
from streamad.web.guards import read_body
from streamad.web.rendering import render
from streamad.web.routes import decode_body, json_response
from streamad.web.service import Service

_PATH = "/api/v1/reconcile"
_TYPE = {"id": "author", "name": "Author"}
_QUERY_PROPERTIES = {
    "title": "Title of a paper",
    "coauthor": "Coauthor",
    "affiliation": "Affiliation",
    "venue": "Venue",
    "year": "Year of publication",
    "orcid": "ORCID",
}
_PROFILE_PROPERTIES = {
    "name": "Preferred name",
    "variants": "Printed names",
    "papers": "Number of papers",
    "first_year": "First year",
    "last_year": "Last year",
    "orcids": "ORCIDs",
    "ids": "Your own ids",
    "affiliations": "Affiliations",
    "author_id": "Present author id",
}
_PROPERTIES = _QUERY_PROPERTIES | _PROFILE_PROPERTIES
# OpenRefine suggests from one list, both to narrow a query and to add a column.
_PLURALS = {"orcid": "orcids", "affiliation": "affiliations"}
_MOST_QUERIES = 100
_MOST_CANDIDATES = 100
_SUGGESTIONS = 10
_BODY_BYTES = 2**20

_Parameters: TypeAlias = Mapping[str, str]
_Handler: TypeAlias = Callable[[Service, _Parameters, str], Any]
"""Gets the service, the request's parameters, and the server's address."""


class _Entity(Struct, frozen=True):
    """A cell that is itself reconciled, or a property that is asked for."""

    id: str
    name: str = ""


_Value: TypeAlias = str | int | float | bool | _Entity | None


class _Property(Struct, frozen=True):
    """One thing that a query knows of its person."""

    pid: str
    v: _Value | list[_Value] = None


class _Query(Struct, frozen=True):
    """One query of a batch. Its type is ignored, as there is only one."""

    query: Annotated[str, Meta(max_length=limits.MAX_NAME_CHARS)] = ""
    limit: Annotated[int, Meta(ge=0)] | None = None
    properties: list[_Property] = []


class _Extension(Struct, frozen=True):
    """A request for some fields of some authors."""

    ids: Annotated[list[str], Meta(max_length=1000)]
    properties: Annotated[list[_Entity], Meta(max_length=100)]


def is_own_path(path: str) -> bool:
    return path == _PATH or path.startswith(f"{_PATH}/")


def routes(service: Service) -> list[routing.Route]:
    handlers: dict[str, _Handler] = {
        "": _main,
        "/preview": _preview,
        "/suggest/entity": _suggest_authors,
        "/suggest/property": _suggest_properties,
        "/properties": _propose_properties,
    }
    return [
        routing.Route(_PATH + path, _endpoint(service, handle), methods=["GET", "POST", "OPTIONS"])
        for path, handle in handlers.items()
    ]


def _endpoint(service: Service, handle: _Handler) -> Callable[[Request], Awaitable[Response]]:
    """The protocol gives its parameters in the query or as a form, as the client pleases."""

    async def answer(request: Request) -> Response:
        if request.method == "OPTIONS":
            return Response(status_code=204)
        form = (await read_body(request, _BODY_BYTES)).decode(errors="replace")
        given = {**request.query_params, **dict(parse_qsl(form))}
        scheme = "https" if request.headers.get("x-forwarded-proto") == "https" else "http"
        site = f"{scheme}://{request.headers['host']}"
        result = await run_in_threadpool(handle, service, given, site)
        return result if isinstance(result, Response) else json_response(result)

    return answer


def _main(service: Service, given: _Parameters, site: str) -> object:
    if "queries" in given:
        return _reconcile(service, decode_body(given["queries"].encode(), dict[str, _Query]))
    if "extend" in given:
        return _extend(service, decode_body(given["extend"].encode(), _Extension))
    return _manifest(site)


def _manifest(site: str) -> object:
    def at(path: str) -> dict[str, str]:
        return {"service_url": site + _PATH, "service_path": path}

    return {
        "versions": ["0.2"],
        "name": "streamad authors",
        "identifierSpace": f"{site}/authors/",
        "schemaSpace": f"{site}{_PATH}/properties",
        "defaultTypes": [_TYPE],
        "view": {"url": site + "/authors/{{id}}"},
        "preview": {"url": site + _PATH + "/preview?id={{id}}", "width": 440, "height": 220},
        "suggest": {"entity": at("/suggest/entity"), "property": at("/suggest/property")},
        "extend": {"propose_properties": at("/properties"), "property_settings": []},
    }


def _reconcile(service: Service, queries: dict[str, _Query]) -> object:
    if len(queries) > _MOST_QUERIES:
        raise UsageError(f"send at most {_MOST_QUERIES} queries at a time, not {len(queries):,}")
    answers = {}
    with service.reading() as engine:
        for key, query in queries.items():
            found = match(engine, _understood(query), min(query.limit or 5, _MOST_CANDIDATES))
            profiles = _profiles(engine.store, [each.author_id for each in found])
            result = [
                {
                    "id": each.author_id,
                    "name": each.name,
                    "description": _description(profile),
                    "type": [_TYPE],
                    "score": round(100 * each.score, 2),
                    "match": each.sure,
                }
                for each in found
                if (profile := profiles.get(each.author_id))
            ]
            answers[key] = {"result": result}
    return answers


def _understood(query: _Query) -> Query:
    """Properties that say nothing of who someone is are passed over."""
    values: dict[str, list[str]] = {}
    for each in query.properties:
        for value in each.v if isinstance(each.v, list) else [each.v]:
            text = value.name or value.id if isinstance(value, _Entity) else str(value or "")
            if text.strip():
                values.setdefault(_PLURALS.get(each.pid, each.pid), []).append(text)

    def first(name: str) -> str:
        return values.get(name, [""])[0]

    return Query(
        name=query.query,
        title=first("title"),
        coauthors=tuple(values.get("coauthor", ())),
        affiliations=tuple(values.get("affiliations", ())),
        venue=first("venue"),
        year=find_year(first("year")),
        orcid=first("orcids"),
    )


def _extend(service: Service, wanted: _Extension) -> object:
    fields = {each.id: _PLURALS.get(each.id, each.id) for each in wanted.properties}
    for name, field in fields.items():
        if field not in _PROFILE_PROPERTIES:
            raise UsageError(
                f"authors have no {name!r}; they have {', '.join(_PROFILE_PROPERTIES)}"
            )
    with service.reading_blocks() as store:
        profiles = _profiles(store, wanted.ids)
    return {
        "meta": [{"id": name, "name": _PROPERTIES[name]} for name in fields],
        "rows": {
            author: {n: _cells(getattr(profiles.get(author), f, None)) for n, f in fields.items()}
            for author in wanted.ids
        },
    }


def _cells(value: tuple[str, ...] | str | int | None) -> list[dict[str, object]]:
    values = value if isinstance(value, tuple) else () if value is None else (value,)
    return [{"int" if isinstance(each, int) else "str": each} for each in values]


def _preview(service: Service, given: _Parameters, site: str) -> Response:
    with service.reading_blocks() as store:
        author = find_author(store, given.get("id", ""))
        (profile,), cards = profiles_of(store, [author]), author_cards(store, [author.home.author])
    papers = [paper for card in cards for paper in card.sample]
    return render(None, "preview.html", profile=profile, about=_description(profile), papers=papers)


def _suggest_authors(service: Service, given: _Parameters, site: str) -> object:
    prefix = given.get("prefix", "")[: limits.MAX_ID_CHARS]
    with service.reading_blocks() as store:
        wait = service.upkeep.wait_for_index
        cards = search(store, prefix, given.get("cursor", ""), _SUGGESTIONS, wait).items
        profiles = _profiles(store, [card.author_id for card in cards])
    found = (profiles[card.author_id] for card in cards if card.author_id in profiles)
    return {
        "result": [
            {"id": p.author_id, "name": p.name, "description": _description(p), "notable": [_TYPE]}
            for p in found
        ]
    }


def _suggest_properties(service: Service, given: _Parameters, site: str) -> object:
    prefix = given.get("prefix", "").lower()
    named = _named(_PROPERTIES)
    return {"result": [each for each in named if prefix in f"{each['id']} {each['name']}".lower()]}


def _propose_properties(service: Service, given: _Parameters, site: str) -> object:
    return {"type": _TYPE["id"], "properties": _named(_PROFILE_PROPERTIES)}


def _named(properties: Mapping[str, str]) -> list[dict[str, str]]:
    return [{"id": key, "name": name} for key, name in properties.items()]


def _profiles(store: Store, ids: list[str]) -> dict[str, AuthorProfile]:
    """The profile that each id leads to, if it leads to one."""
    authors = load_linked_authors(store, ids)
    return dict(zip(authors, profiles_of(store, list(authors.values())), strict=True))


def _description(profile: AuthorProfile) -> str:
    """One line that tells namesakes apart."""
    years = " to ".join(
        map(str, dict.fromkeys(filter(None, (profile.first_year, profile.last_year))))
    )
    papers = f"{profile.papers:,} paper{'' if profile.papers == 1 else 's'}"
    return ", ".join(filter(None, (papers, years, *profile.affiliations[:1])))
