"""MEDLINE, which PubMed exports as "PubMed format" and as ``.nbib``."""

import re
from collections import defaultdict
from collections.abc import Iterator

from msgspec.structs import replace

from streamad.errors import RecordError, StreamadError
from streamad.formats.entries import distinct, find_orcid, first, known_time, make_record, person
from streamad.formats.source import Source
from streamad.formats.tagged import Field, split_entries
from streamad.records import Incoming, Record, Slot
from streamad.records.dates import find_year

_OPENS = re.compile(r"[ \t]*PMID ?(?:-|–|—)".encode())
_FIELD = re.compile(rb"FAU - ")
_TAG = re.compile(r"(?: {0,3}|[ \t]*(?=PMID))([A-Z]{2,4})\s{0,3}[-–—](?:\s|$|(?<=PMID.))(.*)")
_NAMES_ITS_SOURCE = re.compile(rb"(?m)^(?:SO|JT|TA|BTI) +-")
# Editors and investigators, whose lines stand among the authors' lines.
_OTHER_PEOPLE = ("FED", "ED", "FIR", "IR", "FPS", "PS")


def read(source: Source, format: str) -> Iterator[Incoming]:
    """Each entry. None has an end mark, but its journal is named after its authors."""
    previous = None
    for entry in split_entries(source, _OPENS, _FIELD):
        had_source = not entry.closed and previous and b"\nSO  -" in previous
        if had_source and not _NAMES_ITS_SOURCE.search(entry.raw):
            raise StreamadError(f"{entry.where}: the last record is cut short; save the file again")
        previous = entry.raw
        yield entry.incoming(_TAG, _to_record)
    if previous is None:
        raise StreamadError(f"{source.name} has no line that begins 'PMID-'; check --format")


def _to_record(fields: list[Field]) -> Record:
    tags: dict[str, list[str]] = defaultdict(list)
    for tag, lines in fields:
        tags[tag].append(" ".join(lines))

    def one(*names: str) -> str:
        return first(value for name in names for value in tags[name])

    if not (pmid := one("PMID")).isdecimal():
        raise RecordError("the entry has no PMID, or one that is not a number")
    if len(tags["TI"]) > 1:
        raise RecordError("the entry has two titles, so the PMID line of the second is missing")
    return make_record(
        f"pmid:{pmid}",
        title=one("TI", "TT", "BTI"),
        authors=_authors(fields),
        venue=one("JT", "TA", "BTI"),
        year=find_year(one("DP", "DEP")),
        abstract=one("AB", "OAB"),
        keywords=[term.partition("/")[0].lstrip("*") for term in tags["MH"]]
        + [term.lstrip("*") for term in tags["OT"]],
        doi=first(id for id in tags["AID"] + tags["LID"] if id.endswith("[doi]")),
        repository="PubMed",
        language=one("LA"),
        urls=[f"https://pubmed.ncbi.nlm.nih.gov/{pmid}/"],
        updated_at=known_time(one("LR")),
    )


def _authors(fields: list[Field]) -> list[Slot]:
    """An ORCID or an address belongs to the author above it. The list ends at the language."""
    authors: list[Slot] = []
    first_authors_places = []
    previous, in_author, ended = "", False, False
    for tag, lines in fields:
        value = " ".join(lines)
        if tag == "FAU" or (tag == "AU" and previous != "FAU"):
            authors.append(_person(tag, value))
            in_author = True
        elif tag == "CN" and not (ended and authors):
            authors.append(person(value, organisation=True))
            in_author = True
        elif tag == "AUID" and in_author and "orcid" in value.lower():
            authors[-1] = replace(authors[-1], orcid=find_orcid(value))
        elif tag == "AD" and in_author:
            places = distinct([*authors[-1].affiliations, value])
            authors[-1] = replace(authors[-1], affiliations=places)
        elif tag == "AD" and not authors and previous not in (*_OTHER_PEOPLE, "AD"):
            # Until 2013 only the first author's address was kept, above the names.
            first_authors_places.append(value)
        elif tag in (*_OTHER_PEOPLE, "LA"):
            in_author, ended = False, ended or tag == "LA"
        previous = tag
    if authors and first_authors_places and not authors[0].affiliations:
        authors[0] = replace(authors[0], affiliations=distinct(first_authors_places))
    return authors


def _person(tag: str, name: str) -> Slot:
    """A full name is "Berg, Tom K", and a short one "Berg TK"."""
    if tag == "AU" and (short := re.fullmatch(r"(.+) ([A-Z]{1,4})", name)):
        return person(name, " ".join(short[2]), short[1])
    return person(name)
