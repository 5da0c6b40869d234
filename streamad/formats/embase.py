"""Embase's CSV export, with a record on each row or a field on each row."""

import re
from collections.abc import Iterable, Iterator

from streamad.formats.author_lists import join_initials
from streamad.formats.byline import Byline
from streamad.formats.contacts import with_correspondence
from streamad.formats.entries import converted, first, make_record, person, prefixed
from streamad.formats.plain_table import table_year
from streamad.formats.table_rows import Row, TableRow, column_name
from streamad.records import Incoming, Record, Slot, limits
from streamad.records.addresses import addresses_in, without_addresses
from streamad.records.dates import find_year

_OWN_COLUMNS = {"pui", "authoraddresses", "embaselink", "embaseaccessionid", "medlinepmid"}
# "(Ito M., mi@example.org; Berg T.) Marine Lab, Vigo. , (Lee K.) Institute, Lagos."
_ADDRESS = re.compile(r"(?:^|(?<= ,)|(?<=\.,)|(?<=\n))\s*\(([^()]*)\)\s")


def recognises(columns: list[str]) -> bool:
    """Whether these columns are those of an Embase export."""
    return "authornames" in columns and bool(_OWN_COLUMNS.intersection(columns))


def has_a_field_a_row(head: Iterable[TableRow]) -> bool:
    """Whether these first rows each hold one field's name and values."""
    return {"TITLE", "AUTHOR NAMES"} <= {row.cells[0].upper() for row in head if row.cells}


def read_fields(name: str, rows: Iterable[TableRow]) -> Iterator[Incoming]:
    """Each record of the layout with a field a row. A record begins at its title."""
    entry: list[TableRow] = []
    size = 0
    for row in rows:
        if row.cells and row.cells[0].upper() == "TITLE":
            if entry:
                yield _incoming(name, entry)
            entry, size = [row], 0
        elif entry and (row.problem or any(row.cells)) and size <= limits.MAX_ENTRY_BYTES:
            size += len(row.raw)
            too_large = size > limits.MAX_ENTRY_BYTES
            entry.append(row._replace(problem="the record is too large") if too_large else row)
    if entry:
        yield _incoming(name, entry)


def _incoming(name: str, rows: list[TableRow]) -> Incoming:
    where, raw = f"{name}:{rows[0].number}", b"\n".join(row.raw for row in rows)
    if problem := first(row.problem for row in rows):
        return Incoming(raw[: limits.KEPT_BYTES], where, problem)
    columns = [column_name(row.cells[0]) for row in rows]
    cells = [" , ".join(filter(None, row.cells[1:])) for row in rows]
    return converted(where, raw, to_record, Row(columns, cells))


def to_record(row: Row) -> Record:
    """The record in one row."""
    authors = _with_addresses(row.known("authornames"), row.known("authoraddresses"))
    terms = ",".join([row.known("authorkeywords"), *row.matching(r"\w*indexterms\w*")])
    return make_record(
        prefixed("embase", row.known("pui", "embaseaccessionid", "embaseaccessionnumber")),
        title=row.known("title", "originaltitle"),
        authors=with_correspondence(authors, _correspondence(row.known("correspondenceaddress"))),
        venue=row.known("sourcetitle", "conferencename") or row.known("source").partition(" (")[0],
        year=table_year(row.known("publicationyear"))
        or find_year(row.known("dateofpublication") or row.known("source").partition(" (")[2]),
        abstract=row.known("abstract"),
        keywords=re.sub(r"\([^()]*\)", "", terms).split(","),
        doi=row.known("doi"),
        repository="Embase",
        language=row.known("articlelanguage", "languageofarticle"),
        urls=[row.known("fulltextlink")],
        was_unidentified=True,
    )


def _with_addresses(names: str, addresses: str) -> list[Slot]:
    byline = Byline(map(person, join_initials(names.replace(";", ","))))
    _, *parts = _ADDRESS.split(addresses)
    for owners, place in zip(parts[::2], parts[1::2], strict=True):
        for owner in owners.split(";"):
            at = byline.position_of(without_addresses(owner))
            byline.add(at, place.strip(" ,.\n"), first(addresses_in(owner)))
    return byline.authors


def _correspondence(text: str) -> str:
    """Embase's "M. Ito, Marine Lab. Email: mi@example.org" as Scopus would write it."""
    emails = addresses_in(text)
    return f"{text.partition(',')[0]}; {emails[0]}" if len(emails) == 1 else ""
