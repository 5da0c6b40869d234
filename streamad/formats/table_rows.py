"""Cuts CSV or TSV into rows, so that one broken row spoils no other."""

import csv
import re
from collections import deque
from collections.abc import Iterator
from typing import NamedTuple

from streamad.formats.source import Line
from streamad.records import limits
from streamad.records.parsing import too_large

_MISSING = {"", "na", "n/a", "n.a.", "#n/a", "<na>", "nan", "null", "none", "\\n", "-", "?"}

csv.field_size_limit(max(csv.field_size_limit(), limits.MAX_ENTRY_BYTES))


class TableRow(NamedTuple):
    """One row as it was read: its first line's number, its bytes, and its cells or its problem."""

    number: int
    raw: bytes
    cells: list[str]
    problem: str = ""


class Row:
    """One row's cells by column. A column's name is its header's lower-case letters and digits."""

    def __init__(self, columns: list[str], cells: list[str]) -> None:
        self.cells = list(zip(columns, cells, strict=False))
        self._first = {column: cell for column, cell in reversed(self.cells) if cell}

    def get(self, *columns: str) -> str:
        """The first of these columns that is filled."""
        return next((self._first[column] for column in columns if column in self._first), "")

    def known(self, *columns: str) -> str:
        """The first of these columns that holds more than a mark for a missing value."""
        return next((cell for c in columns if not is_missing(cell := self._first.get(c, ""))), "")

    def matching(self, pattern: str) -> list[str]:
        """Every filled cell whose column's whole name matches, from left to right."""
        matches = re.compile(pattern).fullmatch
        return [cell for column, cell in self.cells if cell and matches(column)]


def is_missing(cell: str) -> bool:
    """Whether a cell is empty, or holds what R, pandas, Excel or SQL write for no value."""
    return cell.strip().lower() in _MISSING


def column_name(header: str) -> str:
    """A header's lower-case letters and digits. DSpace's ``dc.title[en]`` is ``dctitle``."""
    return re.sub(r"\[.*\]$|[\W_]", "", header.strip()[:200].lower())


def split_rows(lines: Iterator[Line], delimiter: str) -> Iterator[TableRow]:
    """Each row, which may span several lines."""
    again: deque[Line] = deque()
    while True:
        taken: list[Line] = []
        try:
            cells = next(_reader(_feed(lines, again, taken), delimiter, strict=True))
        except StopIteration:
            return
        except csv.Error:
            # An unclosed quote has swallowed the lines after it: give them back.
            again.extendleft(reversed(taken[1:]))
            yield _leniently(taken[0], delimiter)
        else:
            raw = b"\n".join(line.text for line in taken)
            yield TableRow(taken[0].number, raw, [cell.strip() for cell in cells])


def _reader(texts: Iterator[str], delimiter: str, strict: bool) -> Iterator[list[str]]:
    return csv.reader(texts, delimiter=delimiter, skipinitialspace=True, strict=strict)


def _feed(lines: Iterator[Line], again: deque[Line], taken: list[Line]) -> Iterator[str]:
    """The lines for one row, first those to be read ``again``. Each is noted in ``taken``."""
    size = 0
    while line := again.popleft() if again else next(lines, None):
        taken.append(line)
        size += line.size + 1
        if size > limits.MAX_ENTRY_BYTES:
            raise csv.Error
        yield _text(line) + "\n"


def _text(line: Line) -> str:
    return line.text.decode(errors="replace").lstrip("\ufeff").replace("\0", "").rstrip("\x1a")


def _leniently(line: Line, delimiter: str) -> TableRow:
    """One line that strict CSV refuses, as a row if its meaning is plain."""
    if line.size >= limits.MAX_ENTRY_BYTES:
        problem = too_large(line.size, limits.MAX_ENTRY_BYTES)
        return TableRow(line.number, line.text[: limits.KEPT_BYTES], [], problem)
    text = _text(line)
    if delimiter == "\t":  # Many programs write TSV without quoting.
        cells = text.split("\t")
    elif text.count('"') % 2 == 0:
        cells = next(_reader(iter([text]), delimiter, strict=False))
    else:
        problem = 'a quote is never closed, or the file is cut short; in a cell, write " as ""'
        return TableRow(line.number, line.text, [], problem)
    return TableRow(line.number, line.text, [cell.strip() for cell in cells])
