"""Pages of a list."""

import re
from collections.abc import Sequence
from typing import Generic, TypeVar

from msgspec import Struct

from streamad.errors import UsageError

OFFSET = "[0-9]{0,12}"
"""The pattern of a cursor that counts items."""

T = TypeVar("T")


class Page(Struct, Generic[T], frozen=True):
    """One page of a list. Give next as the cursor to get the following page, until it is null."""

    items: list[T]
    next: str | None


def check_cursor(cursor: str, pattern: str) -> None:
    if not re.fullmatch(pattern, cursor):
        raise UsageError("the cursor is not one that this list gave; start without it")


def offset_of(cursor: str) -> int:
    check_cursor(cursor, OFFSET)
    return int(cursor or 0)


def page_of(items: Sequence[T], cursor: str, limit: int) -> Page[T]:
    start = offset_of(cursor)
    end = start + limit
    return Page(list(items[start:end]), str(end) if end < len(items) else None)
