"""One input file as a stream of UTF-8, whatever its compression and encoding."""

import importlib
import io
import lzma
import re
import sys
import zlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from typing import Any, BinaryIO, NamedTuple, cast

from streamad.errors import StreamadError
from streamad.formats.decoding import prepend, to_utf8
from streamad.records import limits

CHUNK_BYTES = 2**18

_JSON_LINE = re.compile(rb'\{ ?"[^\n]*\}\n')
_COMPRESSED = {b"\x1f\x8b": "gzip", b"\xfd7zXZ": "lzma", b"BZh9": "bz2"}
_OTHER_FILES = {
    b"PK\x03\x04": "a zip archive or a spreadsheet; unpack it, or save it as CSV",
    b"\xd0\xcf\x11\xe0": "an Excel or Word file; save it as CSV",
    b"%PDF": "a PDF; give its metadata in a supported format",
    b"PAR1": "a Parquet file; save it as JSON Lines or CSV",
    b"\x28\xb5\x2f\xfd": "compressed with zstd; unpack it, or use gzip",
}


class Line(NamedTuple):
    """``size`` is larger than ``text`` when the line was over the limit and only its start kept."""

    number: int
    text: bytes
    size: int


@dataclass(frozen=True)
class Source:
    """``head`` is the start of the text, for detection. ``chunks`` is all of it, to read once."""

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


@contextmanager
def open_source(
    path: str, encoding: str = "", on_bytes: Callable[[int], None] | None = None
) -> Iterator[Source]:
    """``-`` is standard input. ``on_bytes`` is told the size of each piece read from the file."""
    name = "stdin" if path == "-" else path
    with ExitStack() as stack:
        try:
            file = sys.stdin.buffer if path == "-" else stack.enter_context(open(path, "rb"))
        except OSError as error:
            raise StreamadError(f"cannot read {name}: {error.strerror}") from None
        yield source_of(name, _unpacked(_raw(file, on_bytes), name), encoding)


def source_of(name: str, chunks: Iterator[bytes], encoding: str = "") -> Source:
    text = to_utf8(chunks, name, encoding)
    head = _take(text, CHUNK_BYTES)
    return Source(name, head, prepend(head, text))


def _take(chunks: Iterator[bytes], size: int) -> bytes:
    taken = bytearray()
    while len(taken) < size and (chunk := next(chunks, None)) is not None:
        taken += chunk
        # JSON Lines may trickle through a pipe, and one whole line is enough to tell what it is.
        if _JSON_LINE.match(taken):
            break
    return bytes(taken)


def _raw(file: BinaryIO, on_bytes: Callable[[int], None] | None) -> Iterator[bytes]:
    # read1 does not wait for a pipe to fill the chunk.
    while chunk := cast(io.BufferedReader, file).read1(CHUNK_BYTES):
        if on_bytes:
            on_bytes(len(chunk))
        yield chunk


def _unpacked(chunks: Iterator[bytes], name: str) -> Iterator[bytes]:
    head = next(chunks, b"")
    chunks = prepend(head, chunks)
    if codec := next((c for magic, c in _COMPRESSED.items() if head.startswith(magic)), None):
        chunks = _decompressed(chunks, name, codec)
        head = _take(chunks, CHUNK_BYTES)
        chunks = prepend(head, chunks)
    for magic, advice in _OTHER_FILES.items():
        if head.startswith(magic):
            raise StreamadError(f"{name} is {advice}")
    if head[257:263] in (b"ustar\0", b"ustar "):
        raise StreamadError(f"{name} is a tar archive; unpack it, and name the files in it")
    return chunks


def _decompressed(chunks: Iterator[bytes], name: str, codec: str) -> Iterator[bytes]:
    opener = importlib.import_module(codec).open
    try:
        with opener(_ChunkFile(chunks)) as file:
            while chunk := file.read1(CHUNK_BYTES):
                yield chunk
    except (EOFError, OSError, zlib.error, lzma.LZMAError):
        message = f"{name}: the compressed data is cut short or damaged; fetch it again"
        raise StreamadError(message) from None


class _ChunkFile(io.RawIOBase):
    def __init__(self, chunks: Iterator[bytes]) -> None:
        self._chunks = chunks
        self._held = memoryview(b"")

    def readinto(self, buffer: Any) -> int:
        self._held = self._held or memoryview(next(self._chunks, b""))
        size = min(len(buffer), len(self._held))
        buffer[:size], self._held = self._held[:size], self._held[size:]
        return size
