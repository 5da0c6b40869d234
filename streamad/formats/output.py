"""Writes tables as TSV, CSV or JSON Lines."""

import csv
import io
import os
import re
import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

import orjson
from more_itertools import chunked

from streamad.errors import UsageError
from streamad.records.addresses import without_addresses

COLUMNS = ("record_id", "position", "name", "author_id", "status")

_ROWS_AT_ONCE = 5000
_EXTENSIONS = (".tsv", ".csv", ".jsonl")
_PLAIN_ROW = "{}\t{}\t{}\t{}\t{}\n".format
_FORMULA = re.compile(r"[\t\r\n]|\s*[=+\-@＝＋－＠]")


def check_output(path: str, inputs: Iterable[str] = ()) -> None:
    """Raise UsageError now if ``write_rows`` could not write to ``path``, or should not."""
    if path == "-":
        return
    if Path(path).suffix.lower() not in _EXTENSIONS:
        raise UsageError(f"{path}: the output must end in .tsv, .csv or .jsonl, or be -")
    check_writable(path)
    if Path(path).resolve() in {Path(each).resolve() for each in inputs}:
        raise UsageError(f"{path} is also an input, and would be overwritten; name another file")


def check_writable(path: str) -> None:
    """Raise UsageError unless a file can be created at ``path``."""
    target = Path(path).resolve()
    if target.is_dir():
        raise UsageError(f"{path} is a folder; name a file")
    if not target.parent.is_dir():
        raise UsageError(f"{path}: the folder {target.parent} does not exist; create it first")
    if not os.access(target.parent, os.W_OK):
        raise UsageError(f"{path}: no permission to write in {target.parent}")


def write_rows(
    path: str, rows: Iterable[Sequence[object]], columns: Sequence[str] = COLUMNS
) -> int:
    """Write the rows and return their number. The file appears whole or not at all.

    A tuple in a cell is an array in JSON Lines, and is joined with semicolons otherwise.
    """
    check_output(path)
    if path == "-":
        sys.stdout.flush()
        count = _write(sys.stdout.buffer, ".tsv", rows, columns)
        sys.stdout.buffer.flush()
        return count
    with replacing(path) as file:
        return _write(file, Path(path).suffix.lower(), rows, columns)


@contextmanager
def replacing(path: str) -> Iterator[BinaryIO]:
    """A file that takes the place of ``path`` only if the block ends without an error."""
    target = Path(path).resolve()
    partial = target.with_name(f".{target.name[:100]}.{os.getpid()}.partial")
    try:
        with open(partial, "wb") as file:
            if target.exists():
                partial.chmod(target.stat().st_mode & 0o777)
            yield file
            file.flush()
            os.fsync(file.fileno())
        partial.replace(target)
    finally:
        partial.unlink(missing_ok=True)


def _write(
    file: BinaryIO, extension: str, rows: Iterable[Sequence[object]], columns: Sequence[str]
) -> int:
    if extension != ".jsonl":
        file.write(_encode([columns], extension, columns))
    count = 0
    for batch in chunked(rows, _ROWS_AT_ONCE):
        count += len(batch)
        if b"@" in (encoded := _encode(batch, extension, columns)):
            cleaned = [[*map(_without_email, columns, row)] for row in batch]
            encoded = _encode(cleaned, extension, columns)
        file.write(encoded)
    return count


def _encode(rows: Sequence[Sequence[object]], extension: str, columns: Sequence[str]) -> bytes:
    """The rows in a format. Assignments as TSV that needs no quotes take a faster way."""
    if extension == ".jsonl":
        objects = [dict(zip(columns, row, strict=True)) for row in rows]
        return b"".join([orjson.dumps(each) + b"\n" for each in objects])
    if extension == ".csv":
        text = io.StringIO()
        csv.writer(text).writerows([_as_text(_joined(cell)) for cell in row] for row in rows)
        return text.getvalue().encode()
    if columns == COLUMNS:
        plain = "".join([_PLAIN_ROW(a, b, c, d or "", e) for a, b, c, d, e in rows])
        if [plain.count(mark) for mark in '\t\n\r"\0'] == [4 * len(rows), len(rows), 0, 0, 0]:
            return plain.encode()
    # The writer quotes a carriage return only if its line ends have one, so they are cut after.
    lines = _Lines()
    csv.writer(lines, delimiter="\t").writerows(map(_joined, row) for row in rows)
    return "".join([line[:-2] + "\n" for line in lines]).encode()


class _Lines(list[str]):
    """A list that the CSV writer can write to, one item for each row."""

    def write(self, line: str) -> None:
        self.append(line)


def _without_email(column: str, cell: object) -> object:
    """The cell without addresses. A record id is a key, and stays as it is."""
    return without_addresses(cell) if isinstance(cell, str) and column != "record_id" else cell


def _joined(cell: object) -> object:
    return "; ".join(cell) if isinstance(cell, tuple) else cell


def _as_text(cell: object) -> object:
    """A leading apostrophe keeps a spreadsheet from running the cell as a formula."""
    return "'" + cell if isinstance(cell, str) and _FORMULA.match(cell) else cell
