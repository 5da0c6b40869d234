"""A row of a DSpace metadata export or batch import."""

import re
from collections.abc import Iterable
from functools import partial

from streamad.errors import RecordError
from streamad.formats.entries import find_doi, first, make_record, person, prefixed
from streamad.formats.plain_table import table_year
from streamad.formats.table_rows import Row
from streamad.records import Record, Slot

_DC = "(?:orcid|solrauthor)?dc(?:terms)?"


def knows(column: str) -> bool:
    """Whether this column is one of DSpace's."""
    return bool(re.match(f"{_DC}(?:contributor|creator|title|date|identifier|subject)", column))


def recognises(columns: list[str]) -> bool:
    """Whether these columns are those of a DSpace export."""
    return any(map(knows, columns)) or {"id", "collection", "action"} <= set(columns)


def to_record(row: Row) -> Record:
    """The record in one row, or a deletion if the row's action asks for one."""
    id = _id(row.get("id"), first(_every(row, "identifieruri")))
    action = row.get("action").lower()
    if action not in ("", "expunge", "withdraw", "reinstate"):
        raise RecordError("the action must be expunge, withdraw, reinstate or empty")
    if id and action in ("expunge", "withdraw"):
        return Record(id, deleted=True)
    return paper(row, id, map(author, _every(row, "contributorauthor") or _every(row, "creator")))


def _every(row: Row, field: str) -> list[str]:
    """All the values of the Dublin Core fields that match a pattern, in every language."""
    values = (value.strip() for cell in row.matching(_DC + field) for value in cell.split("||"))
    return [value for value in values if value]


def paper(row: Row, id: str, authors: Iterable[Slot]) -> Record:
    """The record with these authors and an item's other fields."""
    every = partial(_every, row)

    def plain(field: str) -> list[str]:
        return [value.partition("::")[0] for value in every(field)]

    def one(*fields: str) -> str:
        return first(value for field in fields for value in every(field))

    return make_record(
        id,
        title=one("title"),
        authors=authors,
        venue=one("relationjournal", "relationispartof", "source", "relationispartofseries"),
        year=table_year(one("(?:date)?issued", "date")),
        abstract=one("(?:description)?abstract", "description"),
        keywords=plain(r"subject\w*"),
        references=every("(?:relation)?references"),
        doi=one("identifierdoi") or first(find_doi(u) for u in every("identifier(?:uri)?")),
        language=one("language(?:iso)?"),
        urls=every("identifieruri"),
    )


def _id(key: str, uri: str) -> str:
    """An item's id. ``+`` marks a new one. Before DSpace 6, keys were a site's own numbers."""
    if key in ("", "+"):
        return ""
    return prefixed("dspace", (uri or key) if key.isdigit() else key)


def author(value: str) -> Slot:
    """An author from a name, or from ``name::authority::confidence`` under authority control."""
    name, _, authority = value.partition("::")
    orcid = re.search(r"(?<![\w-])\d{4}-\d{4}-\d{4}-\d{3}[\dX](?![\w-])", authority)
    return person(name, orcid=orcid[0] if orcid else "")
