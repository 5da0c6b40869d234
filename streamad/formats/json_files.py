"""JSON in any shape: one item, an API page, an array, or one of those on each line."""

import re
from collections.abc import Iterator
from types import ModuleType
from typing import Any

from more_itertools import peekable
from msgspec.structs import replace

from streamad.errors import RecordError
from streamad.formats import arxiv, core, crossref, csl, datacite, doaj, invenio, openalex
from streamad.formats.decoding import UNKNOWN_ENCODING, is_utf8
from streamad.formats.entries import converted, oversized
from streamad.formats.json_values import split_values
from streamad.formats.other_formats import UnknownFormatError, other_json
from streamad.formats.source import Source
from streamad.records import Incoming, limits
from streamad.records.parsing import dump_json, load_json

# Each has ``recognises(item)`` and ``to_record(item)``. The first that recognises an item reads it.
_SCHEMAS: dict[str, ModuleType] = {
    "openalex": openalex,
    "arxiv": arxiv,
    "invenio": invenio,
    "doaj": doaj,
    "datacite": datacite,
    "csl": csl,
    "crossref": crossref,
    "core": core,
}
_AUTHOR_FIELD = re.compile(r"(?i)(?:\w+:)?(?:author|creator)(?:s|_?list|_?names?)?")
_WRAPPERS = ("message", "items", "results", "data", "_source", "records", "hits")
_OF_AN_ITEM = frozenset(("id", "DOI", "doi", "title", "authors", "coreId"))
_FIRST_VALUES = 3
_PAGE = re.compile(rb'"(?:items|results|data|records|hits)"\s*:\s*\[\s*\{')
_DOCUMENT = re.compile(rb'\[\s*[{\]]|\{\s*\n\s*"|\{.*[\[{,]\s*\n(?:\s+["{]|"|\{.*\},\s*\n)')


def looks_like_json(head: bytes) -> bool:
    """Whether a text that starts like this is JSON or JSON Lines."""
    start = head.lstrip()
    if re.match(rb'\{\s*["}]|\[\s*[{\]]', start):
        return True
    # The first lines of a JSON Lines file may be the broken ones.
    lines = start.split(b"\n", 100)[:100]
    return any(line.startswith(b"{") and _loaded(line) for line in lines)


def read(source: Source, format: str) -> Iterator[Incoming]:
    """Each item, in the schema that ``format`` names or else the one that it is seen to have."""
    schema = _SCHEMAS.get(format)
    if _is_document(source.head.lstrip()):
        number = 0
        values = peekable(split_values(source))
        if format == "json":
            _refuse_foreign(source.name, [_loaded(raw) for raw in values[:_FIRST_VALUES]])
        for raw in values:
            for incoming in _entries(raw, "", schema, format):
                number += 1
                yield replace(incoming, source=f"{source.name}: item {number}")
        return
    first_values = [_loaded(line) for line in source.head.split(b"\n", 50)[:50] if line.strip()]
    if format == "json":
        _refuse_foreign(source.name, first_values)
    native = format == "jsonl" or (not schema and _is_native(first_values))
    limit = limits.MAX_RECORD_BYTES if native else limits.MAX_ENTRY_BYTES
    for number, raw, size in source.lines(limit):
        where = f"{source.name}:{number}"
        if size > limit:
            yield oversized(where, raw, size, limit)
        elif not (raw := raw.removeprefix(b"\xef\xbb\xbf")).strip(b" \t\x1a"):
            continue
        elif native:
            yield Incoming(raw, where)
        else:
            yield from _entries(raw, where, schema, format)


def _is_document(start: bytes) -> bool:
    """Whether the text is one JSON document, as against a value on each line."""
    line, ended, rest = start.partition(b"\n")
    if _loaded(line) is not None:
        return line.startswith(b"[") and not rest.strip()
    if not ended and line.startswith(b"{"):
        return bool(_PAGE.search(line)) and not re.match(rb'\{\s*"id"', line)
    if line.startswith(b"{") and line.rstrip().endswith(b"}"):
        return False
    following = rest.lstrip(b"\n").split(b"\n", 2)[:2]
    if len(following) == 2 and all(isinstance(_loaded(text), dict) for text in following):
        return False
    return bool(_DOCUMENT.match(start))


def _refuse_foreign(name: str, first_values: list[Any]) -> None:
    """Raise UnknownFormatError if all of a file's first items are of a kind that is not read."""
    items = [item for value in first_values for item in _items(value) if isinstance(item, dict)]
    if all(causes := [_why_foreign(item) for item in items]) and causes:
        raise UnknownFormatError(name, causes[0])


def _why_foreign(item: dict[str, Any]) -> str:
    """Why reading this item as a record would lose its authors, or an empty string."""
    if {"id", "authors"} <= item.keys() or _schema_of(item):
        return ""
    if cause := other_json(item):
        return cause
    if "authors" not in item and _holds_authors(item, 3):
        return (
            'this JSON is of no known kind, and its authors are not in "authors"; '
            "move them there, or read it without them with --format jsonl"
        )
    return ""


def _holds_authors(value: Any, depth: int) -> bool:
    return isinstance(value, dict) and any(
        (inner and _AUTHOR_FIELD.fullmatch(key)) or (depth and _holds_authors(inner, depth - 1))
        for key, inner in value.items()
    )


def _is_native(first_values: list[Any]) -> bool:
    """Whether the lines hold records. The first decide, so that the rest are not parsed twice."""
    loaded = [value for value in first_values if isinstance(value, dict | list)]
    foreign = sum(
        any(item is not value or _schema_of(item) for item in _items(value)) or not _items(value)
        for value in loaded
    )
    return foreign * 2 < len(loaded)


def _loaded(line: bytes) -> Any:
    """The object or array in these bytes, or None."""
    try:
        return load_json(line) if line.lstrip().startswith((b"{", b"[")) else None
    except RecordError:
        return None


def _schema_of(item: Any) -> ModuleType | None:
    if not isinstance(item, dict):
        return None
    return next((schema for schema in _SCHEMAS.values() if schema.recognises(item)), None)


def _items(value: Any, depth: int = 0) -> list[Any]:
    """The items inside an API's wrappers."""
    if depth < 6 and isinstance(value, list):
        return [item for member in value for item in _items(member, depth + 1)]
    if depth < 6 and isinstance(value, dict) and not value.keys() & _OF_AN_ITEM:
        for wrapper in _WRAPPERS:
            if isinstance(value.get(wrapper), dict | list):
                return _items(value[wrapper], depth + 1)
        if value.get("totalHits") == 0:
            return []
    return [value]


def _entries(raw: bytes, where: str, forced: ModuleType | None, format: str) -> Iterator[Incoming]:
    """The entry for each item in one JSON value."""
    try:
        value = load_json(raw)
    except RecordError as error:
        yield Incoming(raw, where, str(error) if is_utf8(raw) else UNKNOWN_ENCODING)
        return
    for item in _items(value) if value != [] else [value]:
        own = raw if item is value else dump_json(item)
        schema = None if format == "jsonl" else forced or _schema_of(item)
        if schema and isinstance(item, dict):
            yield converted(where, own, schema.to_record, item)
        elif len(own) > limits.MAX_RECORD_BYTES:
            yield oversized(where, own, len(own), limits.MAX_RECORD_BYTES)
        else:
            yield Incoming(own.replace(b"\n", b" "), where)
