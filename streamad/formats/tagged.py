"""Cuts a tagged text, in which each line opens with a field's tag, into entries and fields."""

import re
from collections.abc import Callable, Iterator
from typing import NamedTuple

from streamad.formats.entries import converted, oversized
from streamad.formats.source import Source
from streamad.records import Incoming, Record, limits

Field = tuple[str, list[str]]
"""A tag, and the lines of its value."""


class TaggedEntry(NamedTuple):
    """One entry's lines. ``closed`` is false if the file ends inside it."""

    where: str
    raw: bytes
    size: int
    closed: bool

    def incoming(self, tag: re.Pattern[str], convert: Callable[[list[Field]], Record]) -> Incoming:
        """The entry's record. ``tag`` matches a field's first line, and groups tag and value."""
        if self.size > limits.MAX_ENTRY_BYTES:
            return oversized(self.where, self.raw, self.size)
        return converted(self.where, self.raw, lambda raw: convert(_fields(raw, tag)), self.raw)


def split_entries(
    source: Source,
    opens: re.Pattern[bytes],
    field: re.Pattern[bytes],
    closes: re.Pattern[bytes] | None = None,
) -> Iterator[TaggedEntry]:
    """Each run of lines from one that ``opens`` matches to the next, or to one that closes it.

    Between entries, a line that ``field`` matches opens one too, so that no entry is passed over.
    """
    lines: list[bytes] = []
    where, size = "", 0
    for number, text, length in source.lines():
        text = text.removeprefix(b"\xef\xbb\xbf").rstrip(b"\x1a\0")
        opening = opens.match(text) or (not lines and field.match(text))
        if lines and (opening or (closes and closes.match(text))):
            yield TaggedEntry(where, b"\n".join(lines), size, True)
            lines = []
        if opening:
            lines, where, size = [text], f"{source.name}:{number}", length
        elif lines and (size := size + length + 1) <= limits.MAX_ENTRY_BYTES:
            lines.append(text)
    if lines:
        yield TaggedEntry(where, b"\n".join(lines), size, False)


def _fields(raw: bytes, tag: re.Pattern[str]) -> list[Field]:
    fields: list[Field] = []
    for line in raw.decode().split("\n"):
        if tagged := tag.match(line):
            fields.append((tagged[1], [(tagged[2] or "").strip()]))
        elif fields and line.strip():
            fields[-1][1].append(line.strip())
    return fields
