"""Loosely typed JSON to a record: a wrong type is accepted where it has one clear meaning."""

import re
from typing import Any

from streamad.errors import RecordError
from streamad.records import limits
from streamad.records.dates import find_year, timestamp
from streamad.records.person_ids import person_ids
from streamad.records.record import Record, Slot

_TEXTS = ("title", "venue", "abstract", "doi", "repository", "language", "fulltext")
JOINED_TEXTS = ("title", "abstract", "fulltext")
_LISTS = ("keywords", "references", "urls")
_FLAGS = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False, "": False}
_KINDS = {bool: "true or false", dict: "an object", list: "a list", str: "text", type(None): "null"}
# An item given as an object, such as a reference, is known by the first of these that it has.
LABELS = ("doi", "DOI", "name", "title", "url", "id")
_ENTITY_OR_SEMICOLON = re.compile(r"&#?\w{1,10};|(;)")


def coerce_record(data: Any) -> Record:
    """The record that a JSON value means. Raises RecordError if a field has no clear meaning."""
    if not isinstance(data, dict):
        raise RecordError(f"a record must be a JSON object, not {_kind(data)}")
    fields: dict[str, Any] = {field: _text(data.get(field), field) for field in _TEXTS}
    fields |= {field: _texts(data.get(field), field) for field in _LISTS}
    return Record(
        id=_id(data.get("id")),
        authors=_authors(data.get("authors")),
        year=coerce_year(data.get("year")),
        updated_at=coerce_updated_at(data.get("updated_at")),
        deleted=_flag(data.get("deleted"), "deleted"),
        alias_id=alias if isinstance(alias := data.get("alias_id"), str) else "",
        lasting=data.get("lasting") is True,
        **fields,
    )


def printed_name(name: str, given: str, family: str) -> str:
    """The name as the source printed it, or else made from its parts."""
    return name if name.strip() else f"{given.strip()} {family.strip()}".strip()


def split_at_semicolons(text: str) -> list[str]:
    """The items of a list in one string. The semicolon of ``&uuml;`` separates nothing."""
    cuts = [found.start() for found in _ENTITY_OR_SEMICOLON.finditer(text) if found[1]]
    items = (text[a + 1 : b].strip() for a, b in zip([-1, *cuts], [*cuts, len(text)], strict=True))
    return [item for item in items if item]


def _kind(value: Any) -> str:
    return _KINDS.get(type(value), "a number")


def _id(value: Any) -> str:
    # Past 2**53 a float has lost digits, and two ids could become one.
    if isinstance(value, list) or (isinstance(value, float) and (value % 1 or abs(value) > 2**53)):
        raise RecordError('"id" must be text or a whole number')
    return _text(value, "id")


def _text(value: Any, field: str) -> str:
    if isinstance(value, str):
        return value
    if value is None:
        return ""
    if type(value) in (int, float):
        return str(value).removesuffix(".0")
    if isinstance(value, list) and all(isinstance(item, str) for item in value):
        if len(value) <= 1:
            return "".join(value)
        if field in JOINED_TEXTS:
            return " ".join(value)
    raise RecordError(f'"{field}" must be text, not {_kind(value)}')


def _items(value: Any, field: str, limit: int) -> list[Any]:
    items = value if isinstance(value, list) else [] if value in (None, "") else [value]
    if len(items) > limit:
        raise RecordError(f'"{field}" has {len(items):,} entries, and the limit is {limit:,}')
    return items


def _texts(value: Any, field: str) -> tuple[str, ...]:
    if field == "keywords" and isinstance(value, str):
        value = split_at_semicolons(value)
    items = _items(value, field, limits.MAX_LIST_ITEMS)
    return tuple(_text(_label(item), field) for item in items if item is not None)


def _label(item: Any) -> Any:
    if isinstance(item, dict):
        return next((item[key] for key in LABELS if item.get(key)), item)
    return item


def _authors(value: Any) -> tuple[Slot, ...]:
    if isinstance(value, str):
        value = split_at_semicolons(value)
    items = _items(value, "authors", limits.MAX_AUTHORS)
    return tuple(_slot(item, position) for position, item in enumerate(items))


def _slot(value: Any, position: int) -> Slot:
    if isinstance(value, str):
        return Slot(value if value.strip() else "")
    if value is None:
        return Slot("")
    where = f"authors[{position}]"
    if not isinstance(value, dict):
        raise RecordError(f'"{where}" must be text or an object, not {_kind(value)}')
    name, given, family, email, orcid = (
        _text(value[key], f"{where}.{key}") if key in value else ""
        for key in ("name", "given", "family", "email", "orcid")
    )
    affiliations = value.get("affiliations", value.get("affiliation"))
    return Slot(
        printed_name(name, given, family),
        given,
        family,
        _texts(affiliations, f"{where}.affiliations"),
        email,
        orcid,
        _flag(value.get("organisation"), f"{where}.organisation"),
        _person_ids(value.get("ids")),
    )


def _person_ids(value: Any) -> tuple[str, ...]:
    if isinstance(value, dict):
        value = [f"{key}:{id}" for key, id in value.items() if type(id) in (str, int)]
    items = value.split(";") if isinstance(value, str) else value if isinstance(value, list) else []
    return person_ids(item for item in items if isinstance(item, str))


def coerce_year(value: Any) -> int | None:
    """The year in a number or a date, or None if it stands for an unknown one."""
    # Sources write 0, -1 and 9999, or words such as "in press", for a year that they do not know.
    if value is None or (type(value) in (int, float) and (-1 <= value < 1000 or value == 9999)):
        return None
    if isinstance(value, str):
        return find_year(value)
    if type(value) in (int, float) and (year := find_year(_text(value, "year"))) and value > 0:
        return year
    raise RecordError('"year" must be a year or a date, such as 2019 or "2019-03-04"')


def coerce_updated_at(value: Any) -> str:
    """The timestamp for a date in any spelling, or an empty string for none."""
    if value is None or (isinstance(value, str) and not value.strip()):
        return ""
    if type(value) not in (str, int, float):
        raise RecordError(f'"updated_at" must be a date, not {_kind(value)}')
    try:
        return timestamp(value)
    except ValueError as error:
        raise RecordError(f'"updated_at" {error}; write it as 2024-01-31T12:00:00Z') from None


def _flag(value: Any, field: str) -> bool:
    if value is None:
        return False
    flag = _FLAGS.get(str(value).strip().lower()) if isinstance(value, str | int) else None
    if flag is None:
        raise RecordError(f'"{field}" must be true or false')
    return flag
