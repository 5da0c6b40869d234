"""The OpenAPI schemas of a record as it may be sent, which is looser than a record as stored."""

from typing import Any, TypeAlias

from msgspec import structs

from streamad.records import Record, Slot, limits
from streamad.records.coercion import JOINED_TEXTS, LABELS
from streamad.views.dry_run import MOST_AUTHORS

Schema: TypeAlias = dict[str, Any]

NOT_BLANK = r"[^\s\x1c-\x1f\x85]"
"""A pattern for text that Python does not strip away."""

_EMPTY: Schema = {"enum": [None, "", 0, False, [], {}]}
# The years 1 to 9999, in Unix seconds and in milliseconds.
_FIRST_SECOND, _LAST_SECOND = -62_135_596_800, 253_402_300_799
_UNIX_TIMES = (
    {"type": "number", "minimum": _FIRST_SECOND, "exclusiveMaximum": 1000 * (_LAST_SECOND + 1)},
    {"type": "number", "minimum": 1000 * _FIRST_SECOND, "maximum": -(10**11)},
)


def reference(name: str) -> Schema:
    return {"$ref": f"#/components/schemas/{name}"}


def record_schemas() -> dict[str, Schema]:
    """The components, by name. A ``Draft`` is a record for a dry run."""
    text, item = reference("Text"), reference("Item")
    parts = {"type": "array", "items": {"type": "string"}}
    id = {
        "type": ["string", "integer"],
        "pattern": r"^[^\x00]*[^\x00\s\x1c-\x1f\x85][^\x00]*$",
        "maxLength": limits.MAX_ID_CHARS,
    }
    fields = _fields(Record) | dict.fromkeys(JOINED_TEXTS, _any_of(text, parts))
    fields |= {
        "authors": _one_or_more(reference("Slot")),
        "year": _any_of(
            {"type": ["string", "null"]},
            {"type": "number", "minimum": -1, "exclusiveMaximum": 2200},
            {"const": 9999},
        ),
        "updated_at": _any_of(
            {"type": "string", "format": "date-time"},
            {"type": "string", "format": "date"},
            {"type": ["string", "null"], "pattern": r"^\s*$"},
            *_UNIX_TIMES,
        ),
        "alias_id": {"description": "Text. Anything else is ignored."},
        "lasting": {"description": "True. Anything else is false."},
    }
    draft = {
        "id": _any_of(id, {"enum": [None, ""]}),
        "authors": _one_or_more(reference("Slot"), maxItems=MOST_AUTHORS),
        "deleted": reference("No"),
    }
    return {
        "Record": {
            "description": "One paper, as on the records topic. Dates may have other spellings.",
            "type": "object",
            "properties": fields | {"id": id},
            "required": ["id"],
        },
        "Draft": {
            "description": "A record that needs no id, and is no deletion.",
            "type": "object",
            "properties": fields | draft,
        },
        "Slot": {
            "description": "A name; or an object with a name, or with given and family.",
            "type": ["string", "object", "null"],
            "properties": _fields(Slot) | {"ids": {"description": "A list of scheme:value."}},
        },
        "Text": _any_of({"type": ["string", "number", "null"]}, parts | {"maxItems": 1}),
        "Item": _any_of(text, *map(_labelled_by, LABELS)),
        "Items": _one_or_more(item),
        "Yes": _flag(True, "[Tt][Rr][Uu][Ee]|[Yy][Ee][Ss]|1"),
        "No": _any_of(_flag(False, "[Ff][Aa][Ll][Ss][Ee]|[Nn][Oo]|0|"), {"type": "null"}),
    }


def _fields(kind: type[Record | Slot]) -> dict[str, Schema]:
    """Each field's schema by its type alone."""
    by_type = {str: reference("Text"), bool: _any_of(reference("Yes"), reference("No"))}
    return {each.name: by_type.get(each.type, reference("Items")) for each in structs.fields(kind)}


def _any_of(*schemas: Schema) -> Schema:
    return {"anyOf": list(schemas)}


def _one_or_more(item: Schema, **bounds: int) -> Schema:
    return _any_of({"type": "array", "items": item, **bounds}, item)


def _flag(value: bool, words: str) -> Schema:
    return _any_of(
        {"enum": [value, int(value)]}, {"type": "string", "pattern": rf"^\s*({words})\s*$"}
    )


def _labelled_by(key: str) -> Schema:
    """An object that stands for its text under this key, since it has none under an earlier one."""
    earlier = dict.fromkeys(LABELS[: LABELS.index(key)], _EMPTY)
    label = {"allOf": [reference("Text")], "not": _EMPTY}
    return {"type": "object", "properties": earlier | {key: label}, "required": [key]}
