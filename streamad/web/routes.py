"""A route's declaration, from which both its handling and its OpenAPI entry are made."""

from collections.abc import Awaitable, Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Annotated, Any

import msgspec
from msgspec import Meta, Raw, Struct
from starlette import routing
from starlette.concurrency import run_in_threadpool
from starlette.requests import Request
from starlette.responses import Response

from streamad.errors import UsageError
from streamad.records import limits
from streamad.views.paging import OFFSET
from streamad.web.guards import check_token, read_body
from streamad.web.service import Service


def cursor_like(pattern: str) -> Meta:
    """The description of a cursor. Its list checks it, and says what to do about a wrong one."""
    return Meta(
        max_length=100,
        description="The `next` of the page before.",
        extra_json_schema={"pattern": f"^(?:{pattern})?$"},
    )


Cursor = Annotated[str, cursor_like(OFFSET)]
Limit = Annotated[int, Meta(ge=1, le=200, description="The most items on a page.")]
Text = Annotated[str, Meta(max_length=limits.MAX_ID_CHARS)]
Position = Annotated[int, Meta(ge=0, le=limits.MAX_AUTHORS, description="Counted from 0.")]


class Nothing(Struct, frozen=True):
    """The parameters of a route that takes none."""


@dataclass(frozen=True)
class Route:
    """A path, its handler, and the types of its request and its answer.

    ``handle`` gets the service, and the path and query as ``asks`` or else the body's bytes. It
    runs in a thread, and returns a response, or a value of type ``answers`` to send as JSON.
    """

    path: str
    handle: Callable[[Service, Any], Any]
    asks: type[Struct] = Nothing
    answers: Any = None
    body: Any = None
    body_limit: int = 2**20
    writes: bool = False
    other_statuses: tuple[tuple[int, str], ...] = ()

    @property
    def method(self) -> str:
        return "GET" if self.body is None else "POST"

    def endpoint(self, service: Service) -> Callable[[Request], Awaitable[Response]]:
        async def answer(request: Request) -> Response:
            if self.writes:
                check_token(request, service.token.secret)
            if self.body is None:
                given: object = _parameters(request, self.asks)
            else:
                given = await read_body(request, self.body_limit)
            result = await run_in_threadpool(self.handle, service, given)
            return result if isinstance(result, Response) else json_response(result)

        return answer


def serve_path(routes: Sequence[Route], service: Service) -> routing.Route:
    """The routes of one path as one, so that a refusal of another method lists all of theirs."""
    endpoints = {route.method: route.endpoint(service) for route in routes}

    async def answer(request: Request) -> Response:
        return await endpoints["GET" if request.method == "HEAD" else request.method](request)

    return routing.Route(routes[0].path, answer, methods=list(endpoints))


def json_response(value: object, status: int = 200) -> Response:
    return Response(msgspec.json.encode(value), status, media_type="application/json")


def decode_body(body: bytes, kind: Any) -> Any:
    """The body as this type. As in JSON Schema, 1.0 is an integer."""
    with _refusing_bad_json():
        return msgspec.convert(_decode_untyped(body), kind)


def decode_parts(body: bytes) -> list[Raw]:
    """The bytes of each item of an array, or else of the one value."""
    with _refusing_bad_json():
        if body.lstrip().startswith(b"["):
            return msgspec.json.decode(body, type=list[Raw])
        return [msgspec.json.decode(body, type=Raw)]


@contextmanager
def _refusing_bad_json() -> Iterator[None]:
    try:
        yield
    except (ValueError, RecursionError) as error:
        raise UsageError(f"the body is not the JSON that this route takes: {error}") from None


def _number(text: str) -> float:
    return int(value) if (value := float(text)).is_integer() else value


_decode_untyped = msgspec.json.Decoder(float_hook=_number).decode


def _parameters(request: Request, kind: type[Struct]) -> Struct:
    given = {name: value for name, value in request.query_params.items() if value}
    try:
        # Of a repeated parameter the last counts, but none may be wrong.
        for name, value in request.query_params.multi_items():
            if value and value != given.get(name):
                msgspec.convert(given | {name: value} | request.path_params, kind, strict=False)
        return msgspec.convert(given | request.path_params, kind, strict=False)
    except msgspec.ValidationError as error:
        raise UsageError(f"a parameter is missing or wrong: {error}") from None
