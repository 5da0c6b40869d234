"""Reads a list of people: CSV, TSV, a workbook or JSON Lines, with ``id`` and ``name``."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from streamad.errors import RecordError, StreamadError
from streamad.formats import WORKBOOK_MARKS, check_paths
from streamad.formats.containers import File, files_in
from streamad.formats.source import Source, source_of
from streamad.formats.table_rows import Row, TableRow, column_name, is_missing, split_rows
from streamad.formats.workbooks import sheet_rows
from streamad.records.coercion import split_at_semicolons
from streamad.records.parsing import load_json

_LISTS = {
    "orcids": ("orcid", "orcids", "orcidid"),
    "emails": ("email", "emails"),
    "affiliations": ("affiliation", "affiliations"),
    "records": ("records", "record", "recordid", "doi", "dois"),
}


@dataclass
class Member:
    """One person of a list. Several rows with one id add up. ``source`` is the first of them."""

    source: str
    names: list[str] = field(default_factory=list)
    orcids: list[str] = field(default_factory=list)
    emails: list[str] = field(default_factory=list)
    affiliations: list[str] = field(default_factory=list)
    records: list[str] = field(default_factory=list)


def read_staff_list(path: str) -> tuple[dict[str, Member], list[tuple[str, str]]]:
    """The people by id, and the source of each unusable row with the reason."""
    check_paths([path])
    members: dict[str, Member] = {}
    refused = []
    for file in files_in(path, lambda size: None):
        for number, row in _rows(file):
            source = f"{file.name}:{number}"
            if isinstance(row, str):
                refused.append((source, row))
            elif not (id := row.known("id")):
                refused.append((source, "the row has no id"))
            elif re.fullmatch(r"\d[.,]\d+E\+\d+", id):
                refused.append((source, "a spreadsheet has rounded the id; format it as text"))
            else:
                member = members.setdefault(id, Member(source))
                member.names += split_at_semicolons(row.known("name"))
                for name, columns in _LISTS.items():
                    # Old DOIs that end as ";2-X" hold a semicolon.
                    items = re.split(r";(?!\d-[\w#]\b|\d-#)|\n", row.known(*columns))
                    getattr(member, name).extend(i.strip() for i in items if not is_missing(i))
    return members, refused


def _rows(file: File) -> Iterator[tuple[int, Row | str]]:
    """Each row with its number; in place of an unusable one, the reason."""
    if file.head.startswith(WORKBOOK_MARKS):
        return _below_header(file.name, sheet_rows(file))
    source = source_of(file.name, file.chunks, "")
    if source.head.lstrip().startswith(b"{"):
        return _objects(source)
    header = source.head.lstrip().partition(b"\n")[0].decode(errors="replace")
    return _below_header(file.name, split_rows(source.lines(), max(",\t;|", key=header.count)))


def _below_header(name: str, rows: Iterator[TableRow]) -> Iterator[tuple[int, Row | str]]:
    filled = (row for row in rows if row.problem or any(row.cells))
    header = next(filled, None)
    columns = [column_name(cell) for cell in header.cells] if header else []
    if not {"id", "name"} <= set(columns):
        raise StreamadError(f'{name}: the first row must name the columns, with "id" and "name"')
    for row in filled:
        if any(row.cells[len(columns) :]):
            yield row.number, "the row has too many cells: a cell with the delimiter needs quotes"
        else:
            yield row.number, row.problem or Row(columns, row.cells)


def _objects(source: Source) -> Iterator[tuple[int, Row | str]]:
    for line in source.lines():
        try:
            value = load_json(line.text) if line.text.strip() else {}
        except RecordError as error:
            yield line.number, str(error)
            continue
        if not isinstance(value, dict):
            yield line.number, "the line is no JSON object"
        elif value:
            lists = (v if isinstance(v, list) else [v] for v in value.values())
            cells = ["\n".join(str(i) for i in items if i is not None) for items in lists]
            yield line.number, Row([*map(column_name, value)], cells)
