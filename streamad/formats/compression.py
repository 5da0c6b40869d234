"""Decompresses a stream of chunks piece by piece, so that none unfolds into much memory."""

import importlib
import io
import lzma
import re
import zlib
from collections.abc import Iterator
from typing import Any

import zstandard

from streamad.errors import StreamadError
from streamad.formats.source import CHUNK_BYTES

_MAGIC = {
    "gzip": rb"\x1f\x8b",
    "lzma": rb"\xfd7zXZ",
    "bz2": rb"BZh[1-9](?:1AY&SY|\x17rE8P\x90)",
    "zstd": rb"\x28\xb5\x2f\xfd|[\x50-\x5f]\x2a\x4d\x18",
}
# Four bytes of zstd can stand for 128 KiB, so this many unfold into 16 MiB at most.
_ZSTD_STEP = 512


def compression_of(head: bytes) -> str:
    """The codec that a file's first bytes announce, or an empty string."""
    return next((codec for codec, magic in _MAGIC.items() if re.match(magic, head)), "")


def decompressed(chunks: Iterator[bytes], name: str, codec: str) -> Iterator[bytes]:
    """The plain bytes. Raises StreamadError if the data is damaged or ends early."""
    try:
        if codec == "zstd":
            yield from _from_zstd(ChunkFile(chunks))
            return
        with importlib.import_module(codec).open(ChunkFile(chunks)) as file:
            while chunk := file.read1(CHUNK_BYTES):
                yield chunk
    except (EOFError, OSError, zlib.error, lzma.LZMAError, zstandard.ZstdError) as error:
        if "too much memory" in str(error):
            raise StreamadError(f"{name} was packed with zstd --long; pipe it in") from None
        message = f"{name}: the compressed data is cut short or damaged; fetch it again"
        raise StreamadError(message) from None


def _from_zstd(file: "ChunkFile") -> Iterator[bytes]:
    """Decode frame by frame, because the library's own reader takes a cut frame for the end."""
    codec = zstandard.ZstdDecompressor()
    frame = codec.decompressobj()
    while data := file.read(_ZSTD_STEP):
        while data:
            if frame.eof:
                frame = codec.decompressobj()
            plain = frame.decompress(data)
            yield from (plain[at : at + CHUNK_BYTES] for at in range(0, len(plain), CHUNK_BYTES))
            data = frame.unused_data if frame.eof else b""
    if not frame.eof:
        raise EOFError


class ChunkFile(io.RawIOBase):
    """A stream of chunks as a file that can only be read forwards."""

    def __init__(self, chunks: Iterator[bytes]) -> None:
        self._chunks = filter(None, chunks)
        self._held = memoryview(b"")

    def readinto(self, buffer: Any) -> int:
        self._held = self._held or memoryview(next(self._chunks, b""))
        size = min(len(buffer), len(self._held))
        buffer[:size], self._held = self._held[:size], self._held[size:]
        return size
