"""Records from Python: dictionaries, and pandas or polars tables. Neither library is imported."""

import datetime
from collections.abc import Iterator, Mapping
from itertools import chain
from typing import Any

from streamad.errors import UsageError
from streamad.formats import tables
from streamad.formats.other_formats import UnknownFormatError
from streamad.formats.table_rows import TableRow, column_name
from streamad.records import Incoming
from streamad.records.parsing import dump_json

_NAME = "table"
_MISSING_TYPES = ("NAType", "NaTType")


def is_frame(value: object) -> bool:
    """Whether this is a pandas or polars table."""
    return any(
        kind.__name__ in ("DataFrame", "LazyFrame")
        and kind.__module__.partition(".")[0] in ("pandas", "polars")
        for kind in type(value).__mro__
    )


def read_mapping(record: Mapping[str, Any], source: str) -> Incoming:
    """A dictionary as a record's JSON."""
    try:
        return Incoming(dump_json(dict(record), _plain), source)
    except (TypeError, ValueError, RecursionError) as error:
        return Incoming(ascii(record).encode(), source, f"it cannot be written as JSON: {error}")


def read_frame(frame: Any) -> Iterator[Incoming]:
    """Each row, counted from 0.

    A table with ids and lists of authors holds records as they are. Any other is read as its CSV
    file would be, so the columns of Scopus and the like are understood.
    """
    if type(frame).__name__ == "LazyFrame":
        frame = frame.collect()
    elif "id" not in frame.columns and getattr(getattr(frame, "index", None), "name", "") == "id":
        frame = frame.reset_index()
    columns = [str(column) for column in frame.columns]

    def values() -> Iterator[tuple[Any, ...]]:
        is_polars = hasattr(frame, "iter_rows")
        yield from frame.iter_rows() if is_polars else frame.itertuples(index=False, name=None)

    def rows(_: str = "") -> Iterator[TableRow]:
        for number, row in enumerate(chain([columns], values()), -1):
            cells = [_text(value) for value in row]
            yield TableRow(number, "\t".join(cells).encode(errors="replace"), cells)

    if not len(frame):
        return
    if {"id", "authors"} <= set(columns) and not any(isinstance(a, str) for a in frame["authors"]):
        for number, row in enumerate(values()):
            yield read_mapping(dict(zip(columns, row, strict=True)), f"{_NAME}:{number}")
        return
    layout = tables.Layout("\t", -1, [*map(column_name, columns)], rows)
    try:
        yield from tables.read_rows(_NAME, layout, rows(), "")
    except UnknownFormatError:
        raise UsageError('no column of the table holds the authors; call it "authors"') from None


def _plain(value: Any) -> Any:
    """The JSON type for a value as it comes out of a table."""
    if type(value).__name__ in _MISSING_TYPES:
        return None
    if isinstance(value, datetime.date):
        return value.isoformat()
    if type(value).__name__ == "datetime64":
        return value.astype("datetime64[us]").tolist()
    if hasattr(value, "tolist"):
        return value.tolist()
    raise TypeError(f"{type(value).__name__} is no JSON type")


def _text(value: Any) -> str:
    """A cell as a CSV file would have it. A column with a gap has its whole numbers as floats."""
    if isinstance(value, str):
        return value.strip()
    if isinstance(value, float) and value.is_integer():
        return str(int(value)) if abs(value) <= 2**53 else f"{value:.14E}"
    try:
        text = dump_json(value, _plain).decode()
    except (TypeError, ValueError, RecursionError):
        return str(value)
    return "" if text == "null" else text.strip('"')
