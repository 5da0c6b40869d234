"""BibTeX and BibLaTeX. A file is read whole, since an entry may refer to any other."""

import logging
import re
from collections.abc import Iterator
from functools import partial

from bibtexparser.entrypoint import parse_string
from bibtexparser.middlewares.names import split_multiple_persons_names
from bibtexparser.model import Block, Entry, ParsingFailedBlock, String

from streamad.errors import RecordError, StreamadError
from streamad.formats.entries import converted, digest, first, make_record, person, tidy
from streamad.formats.source import Source
from streamad.names import repair
from streamad.records import Incoming, Record, Slot, limits
from streamad.records.coercion import split_at_semicolons
from streamad.records.dates import find_year

# Each failed entry is reported as a rejected record; the library's own log would quote its text.
logging.getLogger("bibtexparser").setLevel(logging.CRITICAL)

_VENUES = ("journal", "journaltitle", "booktitle", "eventtitle", "school", "institution", "series")
_NOT_PAPERS = ("set", "xdata", "control", "ieeetranbstctl")
_MARK = re.compile(r'\\.|[{}"#]', re.DOTALL)
_COMMENTED_OUT = re.compile(r"(?m)^[ \t]*%[ \t%]*(?:@|[\w-]+[ \t]*=|\}[ \t]*$|$).*")


def read(source: Source, format: str) -> Iterator[Incoming]:
    text = _COMMENTED_OUT.sub("", _whole(source).decode(errors="surrogateescape"))
    blocks = [_despite_repeats(b) for b in parse_string(text, parse_stack=[]).blocks]
    if text.strip() and "@" not in text:
        raise StreamadError(f"{source.name} has no BibTeX entry; check --format")
    entries = {block.key.lower(): block for block in blocks if isinstance(block, Entry)}
    strings: dict[str, str] = {}
    for block in blocks:
        where = f"{source.name}:{(block.start_line or 0) + 1}"
        raw = (block.raw or "").encode(errors="surrogateescape")
        if isinstance(block, String):
            strings[block.key.lower()] = _expanded(block.value, strings)[: limits.MAX_FIELD_CHARS]
        elif isinstance(block, ParsingFailedBlock):
            yield Incoming(raw, where, "not valid BibTeX; check its braces, quotes and commas")
        elif isinstance(block, Entry) and block.entry_type.lower() not in _NOT_PAPERS:
            yield converted(where, raw, partial(_to_record, strings, entries), block)


def _whole(source: Source) -> bytearray:
    whole = bytearray()
    for chunk in source.chunks:
        whole += chunk
        if len(whole) > limits.MAX_PAGE_BYTES:
            limit = f"{limits.MAX_PAGE_BYTES:,}"
            raise StreamadError(
                f"{source.name}: BibTeX is limited to {limit} bytes; split the file"
            )
    return whole


def _despite_repeats(block: Block) -> Block:
    """An entry that repeats a key or a field is still a paper."""
    while isinstance(block, ParsingFailedBlock) and block.ignore_error_block is not None:
        block = block.ignore_error_block
    return block


def _pieces(value: str) -> Iterator[str]:
    """The operands of ``#``."""
    depth, quoted, start = 0, False, 0
    for mark in _MARK.finditer(value):
        depth += (mark[0] == "{") - (mark[0] == "}")
        quoted ^= mark[0] == '"' and not depth
        if mark[0] == "#" and not depth and not quoted:
            yield value[start : mark.start()].strip()
            start = mark.end()
    yield value[start:].strip()


def _expanded(value: str, strings: dict[str, str]) -> str:
    text = ""
    for piece in _pieces(value):
        text += piece[1:-1] if piece.startswith(("{", '"')) else strings.get(piece.lower(), piece)
        if len(text) > limits.MAX_RECORD_BYTES:
            break
    return text


def _fields(entry: Entry, strings: dict[str, str]) -> dict[str, str]:
    fields: dict[str, str] = {}
    for field in entry.fields:
        value = str(field.value)
        if not re.fullmatch(r"[\w:.+/-]+", field.key) or _runs_on(value):
            raise RecordError("not valid BibTeX; a comma between two fields is missing")
        fields.setdefault(field.key.lower(), _expanded(value, strings))
    return fields


def _runs_on(value: str) -> bool:
    depth, quoted = 0, False
    for mark in re.finditer(r'\\.|[{}"=]', value) if "=" in value else ():
        depth += (mark[0] == "{") - (mark[0] == "}")
        quoted ^= mark[0] == '"' and not depth
        if mark[0] == "=" and not depth and not quoted:
            return True
    return False


def _to_record(strings: dict[str, str], entries: dict[str, Entry], entry: Entry) -> Record:
    fields = _fields(entry, strings)
    if parent := entries.get(fields.get("crossref", "").lower()):
        inherited = _fields(parent, strings)
        inherited.setdefault("booktitle", inherited.get("title", ""))
        shared = {*_VENUES, "year", "date", "author"}
        fields = {name: value for name, value in inherited.items() if name in shared} | fields

    def one(*names: str) -> str:
        return _plain(first(fields.get(name, "") for name in names))

    title, year = one("title"), find_year(one("year", "date"))
    authors = [_author(n) for n in split_multiple_persons_names(tidy(fields.get("author", "")))]
    keywords = one("keywords", "keyword", "author_keywords")
    url, doi = (re.sub(r"\\url|[\\{}]", "", fields.get(name, "")) for name in ("url", "doi"))
    # A citation key is unique only in its own file.
    fingerprint = digest([title or one("author"), str(year)])[:8]
    return make_record(
        f"bibtex:{entry.key}#{fingerprint}" if entry.key else "",
        title=title,
        authors=authors,
        venue=one(*_VENUES),
        year=year,
        abstract=one("abstract"),
        keywords=split_at_semicolons(keywords) if ";" in keywords else keywords.split(","),
        doi=doi or (url if "doi.org/" in url else ""),
        language=one("language", "langid"),
        urls=[url],
    )


def _plain(latex: str) -> str:
    if not _is_text(latex):
        raise RecordError("a string that the entry uses is not UTF-8; try --encoding")
    latex = re.sub(r"(?<!\\)~", " ", latex)
    return tidy(re.sub("[{}]", "", repair(latex) if "\\" in latex else latex))


def _is_text(text: str) -> bool:
    return text.isascii() or not re.search("[\ud800-\udfff]", text)


def _author(name: str) -> Slot:
    if name == "others" or (_is_one_group(name) and not name.startswith("{\\")):
        return person(_plain(name), organisation=True)
    parts = [part.strip() for part in _plain(name).split(",")]
    if len(parts) == 3 and re.fullmatch(r"[JS]r\.?|[IV]{2,3}", parts[1]):
        return person(f"{parts[0]}, {parts[2]}, {parts[1]}")
    # In "Ana {Silva Costa}" the braces say where the family name begins.
    given, brace, rest = name.partition(" {")
    if brace and len(parts) == 1 and " " in rest and rest[0] != "\\" and _is_one_group("{" + rest):
        return person(given=_plain(given), family=_plain("{" + rest))
    return person(_plain(name))


def _is_one_group(text: str) -> bool:
    depth = 0
    for at, character in enumerate(text):
        depth += (character == "{") - (character == "}")
        if not depth:
            return 0 < at == len(text) - 1
    return False
