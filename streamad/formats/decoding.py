"""Turns a file's bytes, however they were saved, into UTF-8 with ``\\n`` line ends."""

import codecs
import logging
import re
from collections.abc import Iterable, Iterator

from streamad.errors import StreamadError, UsageError

log = logging.getLogger(__name__)

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
    (codecs.BOM_UTF8, "utf-8"),
)
_DECLARED = re.compile(
    rb"""\s*<\?xml[^>]*encoding\s*=\s*["']([\w.-]+)|(?:%.*\n)*?% *Encoding: *([\w-]+)"""
)
# Another code page, read as Windows-1252, gives undefined bytes, long runs of accented letters,
# whole words of them, or symbols and rare letters inside words. Western text has none of these.
_NOT_WESTERN = re.compile(
    rb"[\x81\x8d\x8f\x90\x9d]|[a-z]{3}\xb3|[a-z]\xb3[\xe0-\xff]|[\xc0-\xff]{4}|(?<![A-Za-z])\xff|\xff[\xfd-\xff]"
    rb"|[\x80-\x90\x98-\x9f\xa1-\xff]{5}|(?<![A-Za-z\x80-\xff])[\xc0-\xff]{3}(?![A-Za-z])"
    rb"|[A-Za-z][\x81-\x84\x86-\x89\xa1-\xa9\xac\xaf\xb1\xb3\xb6\xb8\xb9\xbc-\xbf][a-z]"
    rb"|(?<![A-Za-z0-9])[\xa3\xa5\xaf][a-z]{2}|[a-z]\x9c(?![a-z])"
)
_PLAINLY_UTF8 = re.compile(rb"[\xc2-\xc5\xce-\xd1][\x80-\xbf]|\xe2\x80|\xf0\x9f")

UNKNOWN_ENCODING = (
    "the text is neither UTF-8 nor plainly Windows-1252; "
    "save the file as UTF-8, or name its code page, as in --encoding cp1251"
)


def check_encoding(encoding: str) -> str:
    """The codec's own name, or a UsageError."""
    try:
        "a".encode(encoding)
    except (LookupError, ValueError):
        raise UsageError(f"no such encoding: {encoding}; try utf-8, cp1250 or cp1251") from None
    return codecs.lookup(encoding).name


def to_utf8(chunks: Iterable[bytes], name: str, encoding: str = "") -> Iterator[bytes]:
    """The chunks as UTF-8. A byte-order mark decides, then ``encoding``, then what is declared.

    Lines whose encoding stays unknown are passed on as they are, for the reader to refuse.
    """
    rest = iter(chunks)
    head = b""
    while len(head) < 4 and (chunk := next(rest, None)) is not None:
        head += chunk
    for mark, marked in _MARKS:
        # Lines of UTF-16 hold NULs. Without any, these bytes are damage in the first line.
        damage = len(mark) == 2 and b"\n" in head and b"\0" not in head
        if head.startswith(mark) and not damage:
            head, encoding = head[len(mark) :], marked
            break
    encoding = check_encoding(encoding) if encoding else _wide(head)
    whole = prepend(head, rest)
    if encoding == "utf-8":
        return _unix_lines(whole)
    if encoding:
        return _unix_lines(_transcoded(whole, name, encoding))
    return _repaired(_unix_lines(whole), name, _declared(head))


def prepend(head: bytes, rest: Iterable[bytes]) -> Iterator[bytes]:
    """The chunks, with the start that was taken from them put back."""
    yield head
    yield from rest


def _wide(head: bytes) -> str:
    """The byte order of UTF-16 without a mark, which shows as a NUL in every other byte."""
    even, odd = head[0:64:2].count(0), head[1:64:2].count(0)
    if max(even, odd) > len(head[:64]) // 4 and not min(even, odd):
        return "utf-16-be" if even else "utf-16-le"
    return ""


def _declared(head: bytes) -> str:
    """The code page that an XML declaration or a JabRef comment names, unless it is UTF."""
    found = _DECLARED.match(head[:1024])
    try:
        codec = check_encoding((found[1] or found[2]).decode()) if found else ""
    except UsageError:
        return ""
    if codec.startswith(("utf", "ascii")):
        return ""
    return "cp1252" if codec == "iso8859-1" else codec


def _transcoded(chunks: Iterable[bytes], name: str, encoding: str) -> Iterator[bytes]:
    try:
        for text in codecs.iterdecode(chunks, encoding):
            yield text.encode()
    except UnicodeError:
        raise StreamadError(
            f"{name} is not valid {encoding}, or is cut short; check --encoding, or save it again"
        ) from None


def _unix_lines(chunks: Iterable[bytes]) -> Iterator[bytes]:
    held = b""
    for chunk in chunks:
        if held or b"\r" in chunk:
            chunk = held + chunk
            # Two carriage returns before a line feed come from converting line ends twice.
            held = b"\r" * min(2, len(chunk) - len(chunk.rstrip(b"\r")))
            chunk = chunk[: len(chunk) - len(held)].replace(b"\r\r\n", b"\n")
            chunk = chunk.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
        yield chunk
    yield b"\n" * len(held)


def _whole_characters(chunks: Iterable[bytes]) -> Iterator[bytes]:
    """The same bytes, cut at line ends where there are any, and never inside a character."""
    held = b""
    for chunk in chunks:
        chunk = held + chunk
        cut = chunk.rfind(b"\n") + 1 or chunk.rfind(b" ") + 1
        if not cut and len(chunk) > 4096:
            starts = (at for at in range(-1, -5, -1) if chunk[at] & 0xC0 != 0x80)
            cut = len(chunk) + next(starts, 0)
        held = chunk[cut:]
        yield chunk[:cut]
    yield held


def is_utf8(data: bytes) -> bool:
    """Whether the bytes are valid UTF-8."""
    try:
        data.decode()
    except UnicodeDecodeError:
        return False
    return True


def _repaired(chunks: Iterable[bytes], name: str, declared: str) -> Iterator[bytes]:
    """The chunks, with lines that are not UTF-8 recoded from the declared or a guessed code page.

    Valid UTF-8 wins even over a declaration, which editors do not update when they save.
    """
    guessing, warned = True, False
    for chunk in _whole_characters(chunks):
        if chunk.isascii():
            yield chunk
        elif is_utf8(chunk):
            # After real UTF-8, a stray byte is damage and not a code page.
            guessing = guessing and warned
            yield chunk
        elif declared:
            yield b"\n".join(_recoded(line, declared) for line in chunk.split(b"\n"))
        elif guessing and _is_western(chunk):
            if not warned:
                log.warning("%s is not UTF-8: read as Windows-1252; --encoding overrides", name)
                warned = True
            yield b"\n".join(_recoded(line, "cp1252") for line in chunk.split(b"\n"))
        else:
            guessing = guessing and warned
            yield chunk


def _is_western(chunk: bytes) -> bool:
    """Whether bytes read as Windows-1252. One odd sign in twenty, as in a formula, is let pass."""
    signs = len(_NOT_WESTERN.findall(chunk)) + len(_PLAINLY_UTF8.findall(chunk))
    return signs * 20 <= len(re.findall(rb"[\x80-\xff]+", chunk))


def _recoded(line: bytes, encoding: str) -> bytes:
    try:
        return line if is_utf8(line) else line.decode(encoding).encode()
    except UnicodeError:
        return line
