"""CSV, TSV and sheets: finds the delimiter, the header, and which program's columns these are."""

import logging
import re
from collections.abc import Callable, Iterator
from functools import partial
from itertools import islice
from types import ModuleType
from typing import NamedTuple

from streamad.formats import dspace, embase, lens, openalex_table, plain_table, scopus, wos, zotero
from streamad.formats.author_lists import comma_habit, run_together
from streamad.formats.entries import converted
from streamad.formats.other_formats import UnknownFormatError
from streamad.formats.source import Source
from streamad.formats.table_rows import Row, TableRow, column_name, split_rows
from streamad.records import Incoming, Record

log = logging.getLogger(__name__)

NO_HEADER = "no header row with an authors column was found"

# Each has ``recognises(columns)`` and ``to_record(row)``.
_EXPORTS: dict[str, ModuleType] = {
    "scopus": scopus,
    "zotero": zotero,
    "wos": wos,
    "openalex": openalex_table,
    "lens": lens,
    "embase": embase,
    "dspace": dspace,
}
_WITH_OWN_AUTHOR_COLUMNS = (dspace, wos, openalex_table)
_ROWS_ABOVE_HEADER = 50
_HEAD_ROWS = 5000
_NOT_A_TABLE = re.compile(rb'":|^\s*[<{]')
_HEADING = re.compile(r"[^\W\d][^;|\t,]{0,100} [^;|\t,]{1,100}")


class Layout(NamedTuple):
    """How a table is laid out. ``columns`` is empty if it has a field, not a record, on each row.

    ``number`` is the header's line, and ``head`` gives the table's first rows.
    """

    delimiter: str
    number: int
    columns: list[str]
    head: Callable[[str], Iterator[TableRow]]


def looks_like_table(source: Source) -> bool:
    """Whether a header is found with any delimiter."""
    return _layout_of_text(source, "") is not None


def read(source: Source, format: str) -> Iterator[Incoming]:
    """Each row of a delimited text."""
    layout = _layout_of_text(source, format)
    if layout is None:
        raise UnknownFormatError(source.name, NO_HEADER)
    return read_rows(source.name, layout, split_rows(source.lines(), layout.delimiter), format)


def read_rows(
    name: str, layout: Layout, rows: Iterator[TableRow], format: str
) -> Iterator[Incoming]:
    """The record in each row below the header."""
    if not layout.columns:
        yield from embase.read_fields(name, rows)
        return
    convert = _converter(name, layout, format)
    previous = b""
    for row in _checked(name, _below(layout, rows), layout.columns):
        where = f"{name}:{row.number}"
        if row.problem:
            yield Incoming(row.raw, where, row.problem)
            continue
        incoming = converted(where, row.raw, convert, Row(layout.columns, row.cells))
        id = incoming.value.partition(b'","')[0]
        if id == previous and not incoming.problem:
            log.warning(
                "%s: same id as the row above, which it replaces; one row is one paper", where
            )
        previous = id
        yield incoming


def _layout_of_text(source: Source, format: str) -> Layout | None:
    def head(delimiter: str) -> Iterator[TableRow]:
        return split_rows(Source(source.name, b"", iter([source.head])).lines(), delimiter)

    return layout_of(head, "\t" if format == "tsv" else ",\t;|")


def layout_of(head: Callable[[str], Iterator[TableRow]], delimiters: str) -> Layout | None:
    """The layout under which most columns are known. ``head`` gives the rows for a delimiter."""
    best, best_score = None, (0, 0)
    for delimiter in delimiters:
        filled = list(islice((r for r in head(delimiter) if any(r.cells)), _ROWS_ABOVE_HEADER))
        if embase.has_a_field_a_row(filled):
            return Layout(delimiter, 0, [], head)
        for row in filled:
            columns = [column_name(cell) for cell in row.cells]
            known = sum(bool(plain_table.knows(c) or dspace.knows(c)) for c in set(columns))
            score = known + len(columns) * bool(_export_of(columns)), len(columns)
            # The line '"authors": [' of indented JSON is no header.
            is_header = (known > 1 or _has_authors(columns)) and not _NOT_A_TABLE.search(row.raw)
            if is_header and score > best_score:
                best, best_score = Layout(delimiter, row.number, columns, head), score
    return best


def _export_of(columns: list[str]) -> ModuleType | None:
    return next((export for export in _EXPORTS.values() if export.recognises(columns)), None)


def _has_authors(columns: list[str]) -> bool:
    return plain_table.has_authors(columns) or _export_of(columns) in _WITH_OWN_AUTHOR_COLUMNS


def _below(layout: Layout, rows: Iterator[TableRow]) -> Iterator[TableRow]:
    for row in rows:
        if row.number <= layout.number or not (row.problem or any(row.cells)):
            continue
        # Files that were joined repeat their header.
        pairs = zip(row.cells, layout.columns, strict=False)
        if row.problem or not all(column_name(cell) == column for cell, column in pairs):
            yield row


def _converter(name: str, layout: Layout, format: str) -> Callable[[Row], Record]:
    """The function that reads this table's rows. Raises if their authors cannot be read."""
    columns = layout.columns
    export = _EXPORTS.get(format) or _export_of(columns)
    named = _has_authors(columns) or "authorfullnames" in columns
    if not (named or export in _WITH_OWN_AUTHOR_COLUMNS or "deleted" in columns):
        cause = f'no column holds the authors; call it "authors" in line {layout.number}'
        raise UnknownFormatError(name, cause)
    if export:
        convert: Callable[[Row], Record] = export.to_record
        return convert
    rows = _below(layout, islice(layout.head(layout.delimiter), _HEAD_ROWS))
    cells = [cell for r in rows for cell in Row(columns, r.cells).matching(plain_table.AUTHORS)]
    if "itemdoi" in columns and any(map(run_together, cells)):
        raise UnknownFormatError(
            name,
            "this is Springer Link's CSV, which has nothing between its authors' names; "
            "export RIS instead, or put a semicolon after each author",
        )
    return partial(plain_table.to_record, comma_habit(cells))


def _checked(name: str, rows: Iterator[TableRow], columns: list[str]) -> Iterator[TableRow]:
    """The rows, with a problem on each that has too many cells or too few.

    Some programs leave out the empty cells at a row's end. So a short row is wrong only if it
    stops before the authors, or is the last row and the only short one. A few words alone in a row
    of a wide table are a heading between its records.
    """
    width = max(at for at, column in enumerate(columns) if column) + 1
    authors = [at for at, column in enumerate(columns) if re.fullmatch(plain_table.AUTHORS, column)]
    least = min(width, max(2, min(authors, default=0) + 1))
    lengths: set[int] = set()
    following = next(rows, None)
    while row := following:
        following, count = next(rows, None), len(row.cells)
        if following and count == 1 and width > 3 and _HEADING.fullmatch(row.cells[0]):
            log.warning("%s:%d: skipped a row that holds only a heading", name, row.number)
            continue
        cut_short = not following and count < width <= min(lengths, default=0)
        if not row.problem and (any(row.cells[len(columns) :]) or count < least or cut_short):
            cause = "a cell with the delimiter needs quotes" if count > width else "it is cut short"
            row = row._replace(problem=f"the row has {count} cells and the header {width}: {cause}")
        elif not row.problem:
            lengths.add(count)
        yield row
