"""RIS, as reference managers, Scopus and Ovid write it."""

import re
from collections import defaultdict
from collections.abc import Iterator

from streamad.errors import StreamadError
from streamad.formats.byline import Byline
from streamad.formats.contacts import with_correspondence
from streamad.formats.entries import (
    converted,
    find_doi,
    find_orcid,
    first,
    make_record,
    managed_name,
    oversized,
)
from streamad.formats.source import Source
from streamad.records import Incoming, Record, Slot, limits
from streamad.records.addresses import ADDRESS
from streamad.records.dates import find_year

_TAGGED = re.compile(r"([A-Z][A-Z0-9])\s{1,3}[-–](?:\s+|$)(.*)|(ER)\s*$")
_BOUNDARY = re.compile(rb"(?:\xef\xbb\xbf)?\s*(?:(TY) {1,3}-|ER {1,3}-|ER\s*$)")
_OVID_ORCID = re.compile(r"([^;/]{1,200}); ORCID: \S*?([\dX-]{19}),?")
_MOST_NOTES = 200


def read(source: Source, format: str) -> Iterator[Incoming]:
    """Each entry, from its TY line to its ER line."""
    lines: list[bytes] = []
    where, size, seen = "", 0, False
    for number, text, length in source.lines():
        boundary = _BOUNDARY.match(text)
        if boundary and lines:
            yield _incoming(where, [*lines, b"ER  - "], size)
            lines = []
        if boundary and boundary[1]:
            lines, where, size = [text[boundary.start(1) :]], f"{source.name}:{number}", length
            seen = True
        elif lines:
            size += length + 1
            if size <= limits.MAX_ENTRY_BYTES:
                lines.append(text)
        elif re.match(rb"(?:AU|A1|TI|T1)  - ", text):
            # Numbering and links between records are skipped, but a record without TY is not.
            lines, where, size = [text], f"{source.name}:{number}", length
    if lines:
        raise StreamadError(f"{where}: the last record has no ER line, so the file is cut short")
    if not seen and source.head.strip():
        raise StreamadError(f"{source.name} has no line that begins 'TY  -'; check --format")


def _incoming(where: str, lines: list[bytes], size: int) -> Incoming:
    raw = b"\n".join(lines)
    if size > limits.MAX_ENTRY_BYTES:
        return oversized(where, raw, size)
    return converted(where, raw, _to_record, raw)


def _tags(raw: bytes) -> dict[str, list[str]]:
    """Each tag's values. A line without a tag continues the value before it."""
    tags: dict[str, list[list[str]]] = defaultdict(list)
    value: list[str] = []
    for line in raw.decode().split("\n"):
        if tagged := _TAGGED.match(line.strip()):
            value = [tagged[2] or ""]
            tags["AU" if tagged[1] == "A1" else tagged[1]].append(value)
        elif line.strip():
            value.append(line.strip())
    return defaultdict(list, {tag: list(map("\n".join, found)) for tag, found in tags.items()})


def _to_record(raw: bytes) -> Record:
    tags = _tags(raw)

    def one(*names: str) -> str:
        return first(value for name in names for value in tags[name])

    def note(label: str) -> str:
        return first(n.removeprefix(label) for n in tags["N1"] if n.startswith(label))

    names = [name for value in tags["AU"] for name in value.split("\n")]
    authors = [managed_name(name) for name in names]
    authors = with_correspondence(_with_notes(authors, tags), note("Correspondence Address:"))
    cited = note("References:").split("\n") + tags["CR"]
    cited += [value for value in tags["M1"] if re.search(r"\(\d{4}\w?\)\.", value)]
    links = [link.strip() for value in tags["UR"] for link in re.split(r"\n|;\s", value)]
    return make_record(
        "",
        title=one("TI", "T1", "CT", "BT"),
        authors=authors,
        venue=one("JF", "T2", "JO", "JA", "J2", "J1") or (one("BT") if one("TI", "T1") else ""),
        year=find_year(" ".join(tags["PY"] + tags["Y1"] + tags["DA"])),
        abstract=one("AB", "N2"),
        keywords=[k.strip("* ") for value in tags["KW"] for k in re.split("[\n;]", value)],
        references=[reference.strip("; ") for reference in cited],
        doi=first(map(find_doi, tags["DO"] + tags["DI"] + tags["M3"] + tags["L3"]))
        or first(link for link in links if "doi.org/" in link),
        repository=one("DB", "DP"),
        language=one("LA"),
        urls=links,
        locator=[one("VL"), one("IS"), one("SP")],
    )


def _with_notes(authors: list[Slot], tags: dict[str, list[str]]) -> list[Slot]:
    """Add addresses and ORCIDs. Ovid says whose each is; others are used when that is plain."""
    if not (tags["AI"] or tags["AD"]):
        return authors
    byline = Byline(authors)
    named = _OVID_ORCID.findall(" ".join(tags["AI"]))[:_MOST_NOTES]
    byline.add_orcids((name, find_orcid(orcid)) for name, orcid in named)
    unowned = []
    for address in tags["AD"][:_MOST_NOTES]:
        owned = re.match(r"([^:,]{1,60},[^:,]{1,60})(?::|,(?= \S+@\S+$))(.*)", address, re.DOTALL)
        if owned and (at := byline.position_of(owned[1])) is not None:
            _add_address(byline, at, owned[2])
        else:
            unowned += address.split("\n")
    if len(authors) == 1:
        for address in unowned:
            _add_address(byline, 0, address)
    elif len(unowned) == 1 and tags["DB"] == ["Scopus"]:
        # Scopus lists every author's affiliation once, so a single one is everybody's.
        for at in range(len(authors)):
            byline.add(at, ADDRESS.sub("", unowned[0]))
    return byline.authors


def _add_address(byline: Byline, at: int, address: str) -> None:
    email = found[0] if (found := ADDRESS.search(address)) else ""
    byline.add(at, ADDRESS.sub("", address), email)
