"""The OpenAPI document, made from the routes' own declarations so that the two cannot drift."""

import inspect
from collections.abc import Sequence
from typing import Any

import msgspec
from msgspec import Struct

from streamad.web.routes import Route

_REFERENCE = "#/components/schemas/{name}"


class Problem(Struct, frozen=True):
    """The body of a failure: its cause, and the way out."""

    error: str


def openapi(routes: Sequence[Route]) -> dict[str, Any]:
    kinds = [Problem, *(k for route in routes for k in (route.answers, route.body) if k)]
    found, components = msgspec.json.schema_components(kinds, ref_template=_REFERENCE)
    contents = {
        kind: {"application/json": {"schema": schema}}
        for kind, schema in zip(kinds, found, strict=True)
    }
    # A record as it may be sent is looser than a record as it is stored.
    authors = components["Record"]["properties"]["authors"]
    authors["items"] = {"anyOf": [{"type": "string"}, authors["items"]]}
    components["Slot"] |= {"description": "Give a name, or given and family.", "required": []}
    components["Record"] |= {
        "description": "One paper, as on the records topic. Only a dry run may leave out the id.",
        "required": [],
    }
    paths: dict[str, dict[str, Any]] = {}
    for route in routes:
        paths.setdefault(route.path, {})[route.method.lower()] = _operation(route, contents)
    return {
        "openapi": "3.1.0",
        "info": {"title": "streamad", "version": "1"},
        "paths": paths,
        "components": {
            "schemas": components,
            "securitySchemes": {"token": {"type": "http", "scheme": "bearer"}},
        },
    }


def _operation(route: Route, contents: dict[Any, Any]) -> dict[str, Any]:
    responses = {
        str(status): {"description": meaning}
        | ({} if status == 301 else {"content": contents[route.answers]})
        for status, meaning in ((200, "Done."), *route.other_statuses)
    }
    responses["default"] = {"description": "A failure.", "content": contents[Problem]}
    operation: dict[str, Any] = {
        "operationId": route.handle.__name__,
        "summary": inspect.getdoc(route.handle),
        "parameters": _parameters(route),
        "responses": responses,
    }
    if route.body:
        operation["requestBody"] = {"required": True, "content": contents[route.body]}
    if route.writes:
        operation["security"] = [{"token": []}]
    return operation


def _parameters(route: Route) -> list[dict[str, Any]]:
    asks = msgspec.json.schema_components([route.asks])[1][route.asks.__name__]
    return [
        {
            "name": name,
            "in": "path" if f"{{{name}}}" in route.path else "query",
            "required": name in asks["required"],
            "schema": schema,
        }
        for name, schema in asks["properties"].items()
    ]
