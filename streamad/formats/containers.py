"""Finds the files in folders and in zip and tar archives. Nothing is unpacked to disk."""

import io
import logging
import lzma
import os
import re
import sys
import tarfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from typing import IO, NamedTuple, Self, cast

from streamad.errors import StreamadError
from streamad.formats.compression import ChunkFile, compression_of, decompressed
from streamad.formats.decoding import prepend
from streamad.formats.source import CHUNK_BYTES, read_whole, take
from streamad.records import limits

log = logging.getLogger(__name__)

OnBytes = Callable[[int], None]
"""Told the size of each piece that is read from disk."""

_ZIP = (b"PK\x03\x04", b"PK\x05\x06")
_OFFICE_PARTS = {"[Content_Types].xml", "META-INF/manifest.xml"}
_HIDDEN = re.compile(r"(?:^|/)(?:\.[^./]|~\$|__MACOSX/|Thumbs\.db$|desktop\.ini$)")
_NOT_RECORDS = re.compile(
    r"(?i)(?:^|/)(?:readme|licen[cs]e|copying|changelog|manifest)[^/]*$"
    r"|\.(?:md|pdf|docx?|png|jpe?g|gif|dtd|xsd|md5|sha\d*|log|state|rejected)$"
)
_DAMAGE = (tarfile.TarError, zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError, ValueError)
_TAR_BLOCK = 512


class File(NamedTuple):
    """One file's decompressed bytes. ``chunks`` is all of them, and ``head`` their start."""

    name: str
    head: bytes
    chunks: Iterator[bytes]


def paths_in(path: str) -> list[str]:
    """The path itself or, for a folder, the files at any depth in it, in order of their names."""
    if not os.path.isdir(path):
        return [path]

    def fail(error: OSError) -> None:
        raise StreamadError(f"cannot read {error.filename}: {error.strerror}")

    found, seen = [], set()
    for folder, folders, names in os.walk(path, onerror=fail, followlinks=True):
        if (real := os.path.realpath(folder)) in seen:
            folders.clear()
            continue
        seen.add(real)
        folders[:] = sorted(name for name in folders if not _HIDDEN.search(f"{name}/"))
        found += [os.path.join(folder, name) for name in names if not _HIDDEN.search(name)]
    return sorted(filter(os.path.isfile, found))


def files_in(path: str, on_bytes: OnBytes) -> Iterator[File]:
    """Each file at ``path``: a file, a folder, an archive, or ``-`` for standard input.

    A file's chunks must be read before the next file is asked for.
    """
    skipped: list[str] = []
    for each in paths_in(path):
        if each == path or _is_wanted(path, os.path.relpath(each, path), skipped):
            yield from _opened(each, on_bytes, skipped)
    if skipped:
        more = f" and {len(skipped) - 1:,} more" if len(skipped) > 1 else ""
        log.warning("skipped %r%s: such files hold no records", skipped[0], more)


def _is_wanted(container: str, name: str, skipped: list[str]) -> bool:
    """Whether to read this member. Documents and images are added to ``skipped``."""
    if _HIDDEN.search(name):
        return False
    if unwanted := _NOT_RECORDS.search(name):
        skipped.append(os.path.join(container, name))
    return not unwanted


def _opened(path: str, on_bytes: OnBytes, skipped: list[str]) -> Iterator[File]:
    """The files in one file on disk, or in standard input."""
    name = "stdin" if path == "-" else path
    with ExitStack() as stack:
        try:
            file = sys.stdin.buffer if path == "-" else stack.enter_context(open(path, "rb"))
        except OSError as error:
            raise StreamadError(f"cannot read {name}: {error.strerror}") from None
        reader = cast(io.BufferedReader, file)
        if path != "-" and reader.seekable() and reader.peek(4).startswith(_ZIP):
            yield from _from_zip(name, reader, 1, on_bytes, skipped)
        else:
            yield from _unpacked(name, _chunks(reader, on_bytes), 0, skipped)


def _chunks(file: IO[bytes], on_bytes: OnBytes = lambda size: None) -> Iterator[bytes]:
    # read1 does not wait for a pipe to fill the chunk.
    while chunk := cast(io.BufferedReader, file).read1(CHUNK_BYTES):
        on_bytes(len(chunk))
        yield chunk


def _unpacked(name: str, chunks: Iterator[bytes], depth: int, skipped: list[str]) -> Iterator[File]:
    """The file itself, or the files in it. ``depth`` counts the layers of packing around it."""
    if depth > limits.MAX_PACKING:
        raise StreamadError(f"{name} is packed over {limits.MAX_PACKING} layers deep; unpack it")
    head = take(chunks, 2 * _TAR_BLOCK)
    chunks = prepend(head, chunks)
    if codec := compression_of(head):
        yield from _unpacked(name, decompressed(chunks, name, codec), depth + 1, skipped)
    elif head.startswith(_ZIP):
        # A zip's index is at its end, so one that is not a file of its own is held in memory.
        whole = io.BytesIO(read_whole(name, chunks, "a zip in a pipe or in another archive"))
        yield from _from_zip(name, whole, depth + 1, lambda size: None, skipped)
    elif head[257:263] in (b"ustar\0", b"ustar "):
        yield from _from_tar(name, chunks, depth + 1, skipped)
    else:
        yield File(name, head, chunks)


@contextmanager
def naming_damage(name: str) -> Iterator[None]:
    """Turn the libraries' many errors for a broken archive into one that names it."""
    try:
        yield
    except (*_DAMAGE, OSError, NotImplementedError):
        raise StreamadError(
            f"{name}: the archive or spreadsheet is cut short or damaged; fetch it again"
        ) from None


def _member_chunks(name: str, member: IO[bytes]) -> Iterator[bytes]:
    with naming_damage(name):
        yield from _chunks(member)


def _member_name(archive: str, member: str) -> str:
    plain = "".join(c if c.isprintable() else "?" for c in member.removeprefix("./")[:300])
    return f"{archive}/{plain}"


def _from_zip(
    name: str, file: IO[bytes], depth: int, on_bytes: OnBytes, skipped: list[str]
) -> Iterator[File]:
    with naming_damage(name), zipfile.ZipFile(file) as archive:
        if _OFFICE_PARTS.intersection(archive.namelist()):
            file.seek(0)
            yield File(name, _ZIP[0], _chunks(file, on_bytes))
            return
        for info in sorted(archive.infolist(), key=lambda info: info.filename):
            if not info.is_dir() and _is_wanted(name, info.filename, skipped):
                inner = _member_name(name, info.filename)
                with open_zipped(inner, archive, info) as member:
                    yield from _unpacked(inner, _member_chunks(inner, member), depth, skipped)
            on_bytes(info.compress_size)


def open_zipped(name: str, archive: zipfile.ZipFile, info: zipfile.ZipInfo) -> IO[bytes]:
    """Open a member, if it has no password and can be decompressed in bounded steps."""
    if info.flag_bits & 1:
        raise StreamadError(f"{name} has a password; unpack the archive first")
    if info.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise StreamadError(f"{name} is zipped by a method other than Deflate; unpack it first")
    return archive.open(info)


class _TarHeader(tarfile.TarInfo):
    """A tar header that is checked. The library takes a damaged one for the archive's end."""

    @classmethod
    def fromtarfile(cls, tarfile_: tarfile.TarFile) -> Self:
        try:
            return super().fromtarfile(tarfile_)
        except tarfile.HeaderError as error:
            if type(error).__name__ == "EOFHeaderError":
                raise
            raise EOFError from None


class _BoundedTarFile(ChunkFile):
    """A tar stream that stops a header from growing without limit, since those are read whole."""

    allowance: float = limits.MAX_RECORD_BYTES

    def read(self, size: int = -1, /) -> bytes:
        self.allowance -= size
        if self.allowance < 0:
            raise EOFError
        return super().read(size)


def _from_tar(name: str, chunks: Iterator[bytes], depth: int, skipped: list[str]) -> Iterator[File]:
    stream = _BoundedTarFile(chunks)
    with naming_damage(name), tarfile.open(None, "r|", stream, tarinfo=_TarHeader) as archive:
        while info := archive.next():
            archive.members.clear()  # type: ignore[attr-defined]
            stream.allowance = info.size + limits.MAX_RECORD_BYTES
            member = archive.extractfile(info) if info.isfile() else None
            if member and _is_wanted(name, info.name, skipped):
                inner = _member_name(name, info.name)
                yield from _unpacked(inner, _member_chunks(inner, member), depth, skipped)
    # Reading to the end lets the compression around the archive check its sum.
    for _ in chunks:
        pass
