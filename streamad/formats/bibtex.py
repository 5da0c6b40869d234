"""BibTeX and BibLaTeX. A file is read whole, since an entry may refer to any other."""

import logging
import re
from collections.abc import Iterator
from functools import partial

from bibtexparser.entrypoint import parse_string
from bibtexparser.middlewares.names import split_multiple_persons_names
from bibtexparser.model import Block, Entry, ParsingFailedBlock, String

from streamad.errors import RecordError, StreamadError
from streamad.formats import scopus, wos
from streamad.formats.contacts import with_correspondence
from streamad.formats.entries import citation_id, converted, first, make_record, person, tidy
from streamad.formats.source import Source, read_whole
from streamad.names import repair
from streamad.records import Incoming, Record, Slot, limits
from streamad.records.coercion import split_at_semicolons
from streamad.records.dates import find_year

# Each failed entry is reported as a rejected record; the library's own log would quote its text.
logging.getLogger("bibtexparser").setLevel(logging.CRITICAL)

_VENUES = ("journal", "journaltitle", "booktitle", "eventtitle", "school", "institution", "series")
_NOT_PAPERS = ("set", "xdata", "control", "ieeetranbstctl")
# Scopus writes names such as "funding_text 1".
_FIELD_NAME = re.compile(r"[\w:.+/-]+(?:[^\S\n]+[\w:.+/-]+)*")
_WOS_ID = re.compile(r"(?:WOS|ISI|MEDLINE|SCIELO|KJD|RSCI|BIOSIS|BCI|ZOOREC|INSPEC|CSCD):\S+")
_WOS_FIELDS = {"C1": "affiliation", "OI": "orcid-numbers", "EM": "author-email"}
_MARK = re.compile(r'\\.|[{}"#]', re.DOTALL)
_COMMENTED_OUT = re.compile(r"(?m)^[ \t]*%[ \t%]*(?:@|[\w-]+[ \t]*=|\}[ \t]*$|$).*")


def read(source: Source, format: str) -> Iterator[Incoming]:
    """Each entry that is a paper."""
    text = _COMMENTED_OUT.sub(
        "", read_whole(source.name, source.chunks, "BibTeX").decode(errors="surrogateescape")
    )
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


def _despite_repeats(block: Block) -> Block:
    """The entry inside a block that failed only by repeating a key or a field."""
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
    """A value with its ``@string`` names replaced and its pieces joined."""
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
        if not _FIELD_NAME.fullmatch(field.key) or _runs_on(value):
            raise RecordError("not valid BibTeX; a comma between two fields is missing")
        fields.setdefault(field.key.lower(), _expanded(value, strings))
    return fields


def _runs_on(value: str) -> bool:
    """Whether a value holds the next field too, for want of a comma."""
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

    def lines(name: str) -> str:
        return "\n".join(map(_plain, fields.get(name, "").split("\n")))

    title, year = one("title"), find_year(one("year", "date"))
    authors = [_author(n) for n in split_multiple_persons_names(tidy(fields.get("author", "")))]
    keywords = one("keywords", "keyword", "author_keywords")
    url, doi = (re.sub(r"\\url|[\\{}]", "", fields.get(name, "")) for name in ("url", "doi"))
    id, alias_id = citation_id("bibtex", entry.key, title or one("author"), year), ""
    cited: list[str] = []
    if own := _WOS_ID.fullmatch(one("unique-id") or entry.key.strip()):
        id, alias_id = own[0].replace("ISI:", "WOS:"), id
        authors = wos.with_details(authors, {tag: lines(name) for tag, name in _WOS_FIELDS.items()})
        cited = wos.references(lines("cited-references"))
        keywords = f"{keywords};{one('keywords-plus')}"
    elif one("source") == "Scopus":
        places = split_at_semicolons(one("affiliations", "affiliation"))
        contact = one("correspondence_address", "correspondence_address1")
        authors = with_correspondence(scopus.with_affiliations(authors, "", places), contact)
        cited = scopus.references(one("references"))
    return make_record(
        id,
        title=title,
        authors=authors,
        venue=one(*_VENUES),
        year=year,
        abstract=one("abstract"),
        keywords=split_at_semicolons(keywords) if ";" in keywords else keywords.split(","),
        doi=doi or (url if "doi.org/" in url else ""),
        language=one("language", "langid"),
        urls=[url],
        references=cited,
        alias_id=alias_id,
    )


def _plain(latex: str) -> str:
    """The text that this LaTeX prints."""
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
    """Whether one pair of braces encloses the whole text."""
    depth = 0
    for at, character in enumerate(text):
        depth += (character == "{") - (character == "}")
        if not depth:
            return 0 < at == len(text) - 1
    return False
