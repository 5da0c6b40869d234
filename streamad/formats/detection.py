"""Tells a file's format from its first bytes. Its name is only the last resort."""

import re

from streamad.formats.json_files import looks_like_json
from streamad.formats.other_formats import UnknownFormatError, refuse_text
from streamad.formats.source import Source

_XML = {
    "oai": rb"<(?:[\w.-]+:)?OAI-PMH[\s>]|<(?:\w+:)?record\b[^<>]*>\s*<(?:\w+:)?header\b",
    "pubmed": rb"<(?:Pubmed(?:Book)?Article|MedlineCitation)(?:Set)?[\s/>]",
    "dblp": rb"<dblp(?:person)?[\s/>]|<(?:article|in(?:proceedings|collection)|proceedings|book"
    rb"|\w+thesis|www|data)\s[^<>]*\bkey\s*=",
    "endnote": rb"<xml>\s*<records\b|<record>\s*<(?:database|ref-type|rec-number|contributors)\b",
    "mods": rb"<(?:\w+:)?mods(?:Collection)?[\s>]",
    "dim": rb"<(?:\w+:)?dim[\s>]",
    "xoai": rb"<(?:\w+:)?metadata\b[^<>]*lyncode\.com/xoai",
    "datacite_xml": rb"<(?:\w+:)?resource\b[^<>]*(?:datacite\.org|openaire\.eu)/"
    rb"|<(?:\w+:)?creatorName\b",
}
# An abstract may quote another format, so the one whose mark comes first is taken.
_TAGGED = {
    "ris": rb"(?m)^[ \t]*TY {1,3}- ",
    "bibtex": rb"(?m)^[ \t]*@[A-Za-z]+[ \t]*[{(]",
    "medline": rb"(?m)^[ \t]*PMID ?- ?\d",
    "wos": rb"(?m)^(?:FN .*\n+VR \d|PT [A-Z] *\n+[A-Z][A-Z0-9] )",
}
_COMPRESSED = re.compile(r"\.(?:gz|xz|bz2|zst)$")


def detect(source: Source) -> str:
    """A format's name, or ``json`` for any kind of JSON. Raises UnknownFormatError."""
    head = source.head.lstrip()
    name = _COMPRESSED.sub("", source.name.lower())
    if head.startswith(b"<"):
        for format, pattern in _XML.items():
            if re.search(pattern, head):
                return format
    if head.startswith((b"{", b"[")) and looks_like_json(head):
        return "json"
    if not (name.endswith((".csv", ".tsv")) and _is_table(source)):
        marks = [(m.start(), f) for f, mark in _TAGGED.items() if (m := re.search(mark, head))]
        if marks:
            return min(marks)[1]
        if looks_like_json(head) or name.endswith((".jsonl", ".ndjson")):
            return "json"
    refuse_text(source.name, head)
    if not head.startswith(b"<") and _is_table(source):
        return "csv"
    raise UnknownFormatError(source.name, _advice(head, name))


def _is_table(source: Source) -> bool:
    from streamad.formats.tables import looks_like_table

    return looks_like_table(source)


def _advice(head: bytes, name: str) -> str:
    if head.startswith(b"<"):
        return "this XML is of no kind that is read; --help lists them under --format"
    if name.endswith(".json"):
        return "this is not JSON: it must begin with { or [, with no comment or title above"
    if name.endswith((".csv", ".tsv")):
        return 'no header row was found; name the columns, as in "id,title,authors,year"'
    return "the format is not recognised; name it with --format, whose --help lists them"
