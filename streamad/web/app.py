"""The application: every route, behind the guards, with errors that say what to do."""

import logging
import time
from collections.abc import Collection
from typing import Any

import orjson
from more_itertools import map_reduce
from prometheus_client import CollectorRegistry, generate_latest
from starlette import routing
from starlette.applications import Starlette
from starlette.exceptions import HTTPException
from starlette.middleware import Middleware
from starlette.middleware.base import BaseHTTPMiddleware, RequestResponseEndpoint
from starlette.requests import ClientDisconnect, Request
from starlette.responses import Response
from starlette.staticfiles import StaticFiles

from streamad.errors import (
    NotFoundError,
    RecordError,
    StoreUnavailableError,
    StreamadError,
    UsageError,
)
from streamad.operations import metrics
from streamad.records.addresses import without_addresses
from streamad.web import reconciliation
from streamad.web.api_reads import READS
from streamad.web.api_writes import WRITES
from streamad.web.author_pages import AUTHOR_PAGES
from streamad.web.guards import HEADERS, check_request, is_welcome, sharing_headers
from streamad.web.openapi import Problem, openapi
from streamad.web.pages import PAGES
from streamad.web.question_pages import QUESTION_PAGES
from streamad.web.rendering import render
from streamad.web.routes import Nothing, Route, json_response, serve_path
from streamad.web.service import Service

_STATUSES = {NotFoundError: 404, UsageError: 400, RecordError: 400, StreamadError: 503}
_FOR_PROGRAMS = ("/api/", "/metrics", "/healthz", "/readyz")

_log = logging.getLogger(__name__)


def create_app(
    service: Service, allowed_hosts: Collection[str], origins: Collection[str] = ()
) -> Starlette:
    """``origins`` are the sites, besides local ones, whose pages may use reconciliation."""
    registry = CollectorRegistry()
    timings = metrics.request_histogram(registry)
    document = openapi((*READS, *WRITES))

    def scrape(service: Service, _: Nothing) -> Response:
        try:
            status = service.status()
        except StoreUnavailableError:
            status = None
        text = metrics.store_metrics(status) + generate_latest(registry)
        return Response(text, media_type=metrics.CONTENT_TYPE)

    async def guard(request: Request, call_next: RequestResponseEndpoint) -> Response:
        started = time.perf_counter()
        service.upkeep.note_request()
        shared = reconciliation.is_own_path(request.scope["path"])
        welcome = shared and is_welcome(request.headers.get("origin", ""), origins)
        try:
            check_request(request, allowed_hosts, welcome=welcome)
            response = await call_next(request)
        except Exception as error:
            response = _failure(request, error)
        response.headers.update(HEADERS)
        if shared:
            response.headers.update(sharing_headers(request, origins))
        # The route's pattern, not the address: that would be a stranger's text, and unbounded.
        route = getattr(request.scope.get("route"), "path", "")
        method = request.method if request.method in ("GET", "HEAD", "POST") else "other"
        timings.labels(method, route, response.status_code).observe(time.perf_counter() - started)
        if response.status_code in (401, 403, 421, 503):
            _log.warning("refused", extra={"route": route, "status": response.status_code})
        return response

    routes = (
        *PAGES,
        *AUTHOR_PAGES,
        *QUESTION_PAGES,
        *READS,
        *WRITES,
        Route("/api/v1/openapi.json", lambda *_: _untyped_json(document)),
        Route("/metrics", scrape),
        Route("/readyz", _ready),
    )
    app = Starlette(
        routes=[
            *(serve_path(some, service) for some in map_reduce(routes, lambda r: r.path).values()),
            *reconciliation.routes(service),
            routing.Route("/healthz", _alive),
            routing.Mount("/static", StaticFiles(packages=[("streamad.web", "static")])),
        ],
        middleware=[Middleware(BaseHTTPMiddleware, guard)],
        exception_handlers={HTTPException: _failure},
    )
    app.router.redirect_slashes = False
    return app


async def _alive(_: Request) -> Response:
    """It needs no thread, so a busy server is not taken for a dead one."""
    return _untyped_json({"status": "alive"})


def _ready(service: Service, _: Nothing) -> Response:
    service.store.corrections.count()
    return _untyped_json({"status": "ready"})


def _failure(request: Request, error: Exception) -> Response:
    headers = {}
    if isinstance(error, HTTPException):
        status, message, headers = error.status_code, error.detail, dict(error.headers or {})
        if status == 404:
            message = "nothing is at this address"
    elif isinstance(error, StreamadError):
        status = next(code for kind, code in _STATUSES.items() if isinstance(error, kind))
        message = without_addresses(str(error))
    elif isinstance(error, ClientDisconnect):
        status, message = 400, "the body was cut short"
    else:
        _log.error("a request failed", exc_info=error)
        status, message = 500, "the server failed; its log has the cause"
    if request.scope["path"].startswith(_FOR_PROGRAMS):
        response = json_response(Problem(message), status)
    else:
        response = render(None, "error.html", status, code=status, message=message)
    response.headers.update(headers)
    return response


def _untyped_json(value: dict[str, Any]) -> Response:
    return Response(orjson.dumps(value), media_type="application/json")
