"""Cuts XML into its entries and parses each alone.

So one broken entry spoils no other, memory stays flat, and the parser never sees a DTD: no entity
can be declared, fetched or expanded. The named characters of HTML, which DBLP uses, are built in.
"""

import re
from collections.abc import Callable, Collection, Iterator
from html.entities import html5
from typing import NamedTuple
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from streamad.errors import RecordError, StreamadError
from streamad.formats.entries import converted, oversized, tidy
from streamad.formats.source import Source
from streamad.records import Incoming, Record, limits

_LONGEST_TAG = 4096
_SKIPPED = {b"<!--": b"-->", b"<![CDATA[": b"]]>"}
_HEADER = re.compile(rb"\s*<(?:[\w.-]+:)?header\b")
_FORBIDDEN = bytes(set(range(32)) - set(b"\t\n\r"))
_TO_SPACES = bytes.maketrans(b"\x0b\x0c", b"  ")
_AMPERSAND = re.compile(
    rb"<!\[CDATA\[.*?(?:\]\]>|\Z)|&(?!(?:amp|lt|gt|quot|apos);)"
    rb"(?:#(\d{1,8});|#[xX]([0-9a-fA-F]{1,8});|([A-Za-z][\w.-]{1,30};))?",
    re.DOTALL,
)


class CutShortError(StreamadError):
    """The document ends before its closing tag."""


class XmlEntry(NamedTuple):
    """One element as bytes. ``size`` exceeds ``raw`` if it was over the limit, and so was cut."""

    tag: str
    where: str
    raw: bytes
    size: int

    def incoming(self, convert: Callable[[Element], Record]) -> Incoming:
        """The entry's record, or the reason why it has none."""
        if self.size > limits.MAX_ENTRY_BYTES:
            return oversized(self.where, self.raw, self.size)
        return converted(self.where, self.raw, lambda raw: convert(parse(raw)), self.raw)


class _Scanner:
    """Finds the wanted tags outside comments and CDATA, and keeps the bytes since ``keep``."""

    def __init__(self, source: Source, names: Collection[str]) -> None:
        wanted = "|".join(names).encode()
        self._marks = re.compile(
            rb"<(?:!--|!\[CDATA\[|(/?)(?:[\w.-]{1,40}+:)?(%b)(?=[\s/>])[^<>]{0,4000}+>)" % wanted
        )
        self._chunks = source.chunks
        self._buffer = bytearray()
        self._at = 0
        self._kept: int | None = None
        self._start = b""
        self._dropped = 0
        self._line, self._counted = 1, 0
        self._ended = False

    def tags(self) -> Iterator[tuple[str, bool, bool, int, int]]:
        """Name, whether it opens, whether it closes, start and end. Offsets last for one step."""
        while found := self._find(self._marks):
            if closer := _SKIPPED.get(bytes(found[0])):
                self._find(re.compile(re.escape(closer)))
            else:
                closes = bool(found[1]) or found[0].endswith(b"/>")
                yield found[2].decode(), not found[1], closes, found.start(), found.end()

    def keep(self, start: int) -> int:
        """Begin an entry, and return its line number."""
        self._kept, self._start, self._dropped = start, b"", 0
        self._count_lines(start)
        return self._line

    def take(self, end: int) -> tuple[bytes, int]:
        """End the entry, and return its bytes and its size."""
        raw, self._kept = bytes(self._buffer[self._kept : end]), None
        return self._start or raw, self._dropped + len(raw)

    def header_follows(self) -> bool:
        """Whether OAI-PMH's <header> comes next."""
        return bool(_HEADER.match(self._buffer, self._at))

    def _find(self, pattern: re.Pattern[bytes]) -> re.Match[bytes] | None:
        """The pattern's next match, reading on until no unfinished tag could come before it."""
        while True:
            found = pattern.search(self._buffer, self._at)
            safe = len(self._buffer) - (0 if self._ended else 2 * _LONGEST_TAG)
            if found and found.start() <= safe:
                self._at = found.end()
                return found
            if self._ended:
                return None
            self._at = max(self._at, safe)
            self._read()

    def _read(self) -> None:
        """Drop the bytes that are no longer needed, and add the next chunk."""
        cut = self._at if self._kept is None else self._kept
        if self._kept is not None and (self._start or self._at - cut > limits.MAX_ENTRY_BYTES):
            self._start = self._start or bytes(self._buffer[cut : cut + limits.KEPT_BYTES])
            self._dropped += self._at - cut
            cut = self._at
        self._count_lines(cut)
        del self._buffer[:cut]
        self._at, self._counted = self._at - cut, 0
        self._kept = None if self._kept is None else 0
        chunk = next(self._chunks, None)
        self._ended = chunk is None
        self._buffer += chunk or b""

    def _count_lines(self, end: int) -> None:
        self._line += self._buffer.count(b"\n", self._counted, end)
        self._counted = end


def split(source: Source, roots: Collection[str], names: Collection[str]) -> Iterator[XmlEntry]:
    """Each element called one of ``names``. What follows a root's closing tag is ignored."""
    scanner = _Scanner(source, [*roots, *names])
    current, where, nested = "", "", 0
    in_root, after_root, seen = False, False, False
    for tag, opens, closes, start, end in scanner.tags():
        seen = True
        # MARC and other metadata formats have a <record> of their own inside OAI-PMH's.
        if current == tag == "record" and (not scanner.header_follows() if opens else nested):
            nested += opens - closes
            continue
        if current and (opens or tag in roots):
            yield XmlEntry(current, where, *scanner.take(start))
            current = ""
        if tag in roots:
            in_root, after_root = not closes, closes
        elif opens and not after_root:
            current, where, nested = tag, f"{source.name}:{scanner.keep(start)}", 0
        if closes and tag == current:
            yield XmlEntry(current, where, *scanner.take(end))
            current = ""
    if in_root or current:
        raise CutShortError(f"{source.name}: the XML is cut short; fetch or save it again")
    if not seen:
        raise StreamadError(f"{source.name} has no <{next(iter(names))}>; check --format")


def parse(raw: bytes) -> Element:
    """One entry's tree. Tags keep their prefixes, as the root that declares them is not at hand."""
    raw = raw.translate(_TO_SPACES, _FORBIDDEN.translate(None, b"\x0b\x0c"))
    raw = raw.replace(b"\xef\xbf\xbe", b"").replace(b"\xef\xbf\xbf", b"")
    if b"&" in raw:
        raw = _AMPERSAND.sub(_character, raw)
    builder, parser = TreeBuilder(), expat.ParserCreate("utf-8")
    parser.buffer_text = True
    parser.StartElementHandler = builder.start
    parser.EndElementHandler = builder.end
    parser.CharacterDataHandler = builder.data
    try:
        parser.Parse(raw, True)
    except expat.ExpatError as error:
        cause = expat.ErrorString(error.code)
        raise RecordError(f"not valid XML: {cause} on line {error.lineno} of the entry") from None
    return builder.close()


def _character(found: re.Match[bytes]) -> bytes:
    """An ampersand or a character reference in a form that the parser accepts."""
    if found[0].startswith(b"<"):
        return found[0]
    if found[3]:
        if (named := html5.get(found[3].decode())) is None:
            raise RecordError("the entry uses an entity of its own, which is never expanded")
        return b"".join(b"&#%d;" % ord(character) for character in named)
    if not (found[1] or found[2]):
        return b"&amp;"
    code = int(found[1]) if found[1] else int(found[2], 16)
    allowed = 32 <= code < 0xD800 or 0xE000 <= code <= 0xFFFD or 0x10000 <= code <= 0x10FFFF
    if code in (10, 13):
        return b"\n"
    return b"&#%d;" % code if allowed else b" " if 9 <= code <= 12 else b""


def without_prefixes(root: Element) -> Element:
    """The same tree, with each tag's namespace prefix removed."""
    for element in root.iter():
        element.tag = element.tag.rpartition(":")[2]
    return root


def content(element: Element | None) -> str:
    """All the text inside an element, through any inline markup."""
    return "" if element is None else tidy("".join(element.itertext()))


def contents(element: Element, path: str) -> list[str]:
    """The text of each element at ``path``."""
    return [content(found) for found in element.iterfind(path)]
