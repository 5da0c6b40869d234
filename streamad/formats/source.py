"""One input file as a stream of UTF-8, whatever its encoding."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

from streamad.errors import StreamadError
from streamad.formats.decoding import prepend, to_utf8
from streamad.records import limits

CHUNK_BYTES = 2**18

_JSON_LINE = re.compile(rb'\{ ?"[^\n]*\}\n')


class Line(NamedTuple):
    """A numbered line. ``size`` exceeds ``text`` if it was over the limit, and so was cut."""

    number: int
    text: bytes
    size: int


@dataclass(frozen=True)
class Source:
    """A file's text. ``head`` is its start, for detection; ``chunks`` is all, to be read once."""

    name: str
    head: bytes
    chunks: Iterator[bytes]

    @property
    def is_blank(self) -> bool:
        return len(self.head) < CHUNK_BYTES and not self.head.strip()

    def lines(self, limit: int | None = None) -> Iterator[Line]:
        """Each line without its end. One over ``limit`` (or an entry's) is never held whole."""
        limit = limit or limits.MAX_ENTRY_BYTES
        number, size = 0, 0
        held: list[bytes] = []
        for chunk in self.chunks:
            *ended, rest = chunk.split(b"\n")
            for text in ended:
                number += 1
                if held:
                    yield _joined(number, [*held, text], size + len(text), limit)
                    held, size = [], 0
                else:
                    yield Line(number, text, len(text))
            if rest:
                if size <= limit:
                    held.append(rest)
                size += len(rest)
        if held:
            yield _joined(number + 1, held, size, limit)


def _joined(number: int, parts: list[bytes], size: int, limit: int) -> Line:
    text = b"".join(parts)
    return Line(number, text if size <= limit else text[: limits.KEPT_BYTES], size)


def source_of(name: str, chunks: Iterator[bytes], encoding: str = "") -> Source:
    """The text of these bytes, decoded as ``to_utf8`` does."""
    text = to_utf8(chunks, name, encoding)
    head = take(text, CHUNK_BYTES)
    return Source(name, head, prepend(head, text))


def take(chunks: Iterator[bytes], size: int) -> bytes:
    """The next chunks, joined, until they have ``size`` bytes or end."""
    taken = bytearray()
    while len(taken) < size and (chunk := next(chunks, None)) is not None:
        taken += chunk
        # JSON Lines may trickle through a pipe, and one whole line is enough to tell what it is.
        if _JSON_LINE.match(taken):
            break
    return bytes(taken)


def read_whole(name: str, chunks: Iterable[bytes], kind: str) -> bytes:
    """All the bytes, for a ``kind`` of file that cannot be read piece by piece."""
    whole = bytearray()
    for chunk in chunks:
        whole += chunk
        if len(whole) > limits.MAX_PAGE_BYTES:
            limit = f"{limits.MAX_PAGE_BYTES:,}"
            raise StreamadError(f"{name}: {kind} is limited to {limit} bytes; split the file")
    return bytes(whole)
