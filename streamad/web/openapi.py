"""The OpenAPI document, made from the routes' own declarations so that the two cannot drift."""

import inspect
from collections.abc import Sequence
from typing import Any

import msgspec
from msgspec import Struct

from streamad.web.record_schemas import record_schemas
from streamad.web.routes import Route

_REFERENCE = "#/components/schemas/{name}"


class Problem(Struct, frozen=True):
    """The body of a failure: its cause, and the way out."""

    error: str


def openapi(routes: Sequence[Route]) -> dict[str, Any]:
    # A body that no type describes has its schema written out.
    bodies = (route.body for route in routes if not isinstance(route.body, dict))
    kinds = [Problem, *filter(None, (*bodies, *(route.answers for route in routes)))]
    found, components = msgspec.json.schema_components(kinds, ref_template=_REFERENCE)
    contents = {kind: _json(schema) for kind, schema in zip(kinds, found, strict=True)}
    paths: dict[str, dict[str, Any]] = {}
    for route in routes:
        paths.setdefault(route.path, {})[route.method.lower()] = _operation(route, contents)
    return {
        "openapi": "3.1.0",
        "info": {"title": "streamad", "version": "1"},
        "paths": paths,
        "components": {
            "schemas": components | record_schemas(),
            "securitySchemes": {"token": {"type": "http", "scheme": "bearer"}},
        },
    }


def _json(schema: dict[str, Any]) -> dict[str, Any]:
    return {"application/json": {"schema": schema}}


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
        content = _json(route.body) if isinstance(route.body, dict) else contents[route.body]
        operation["requestBody"] = {"required": True, "content": content}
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
            "schema": _with_empty(schema, name in asks["required"]),
        }
        for name, schema in asks["properties"].items()
    ]


def _with_empty(schema: dict[str, Any], required: bool) -> dict[str, Any]:
    """A parameter's schema, given that an empty one counts as missing."""
    if schema.get("type") == "string":
        return schema | {"minLength": 1} if required else schema
    return schema if required else {"anyOf": [schema, {"const": ""}]}
