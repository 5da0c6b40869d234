"""An arXiv paper, from a line of its metadata snapshot or from its own OAI-PMH format."""

import re
from collections.abc import Iterable
from typing import Any
from xml.etree.ElementTree import Element

from streamad.formats.author_lists import split_authors
from streamad.formats.entries import known_time, make_record, person, prefixed, text, tidy
from streamad.formats.xml_entries import content, contents
from streamad.names import repair
from streamad.records import Record, Slot
from streamad.records.dates import find_year

_NUMBERS = re.compile(r"\d+(?:(?:,| and|, and| &) ?\d+)*")


def recognises(item: dict[str, Any]) -> bool:
    """Whether this is a line of the snapshot."""
    return "authors_parsed" in item or {"submitter", "categories", "journal-ref"} <= item.keys()


def to_record(item: dict[str, Any]) -> Record:
    """A snapshot line's record. It has the paper's OAI identifier, so that a harvest updates it."""
    printed, parsed = tidy(text(item, "authors")), item.get("authors_parsed")
    if isinstance(parsed, list):
        # In "A. Ito (1 and 2) ((1) Lab, (2) Institute)" the parsed list may keep only the numbers.
        listing = printed[printed.rfind("((") + 1 :].removesuffix(")") if "((" in printed else ""
        _, *parts = re.split(r"\((\d+)\)", listing)
        numbered = {n: p.strip(" ,;") for n, p in zip(parts[::2], parts[1::2], strict=True)}
        authors = [_parsed_author(author, numbered) for author in parsed]
    else:
        authors = _printed_authors(printed)
    fields = {name: text(item, name) for name in item}
    fields["created"] = text(item, "versions", "created")
    return _record(prefixed("oai:arXiv.org", fields.get("id", "")), fields, authors)


def from_xml(paper: Element, id: str) -> Record:
    """The record in an ``<arXiv>`` or ``<arXivRaw>`` element."""
    fields = {child.tag: content(child) for child in paper}
    fields.setdefault("created", content(paper.find("version/date")))
    authors = [slot for author in paper.iterfind("authors/author") for slot in _xml_author(author)]
    return _record(id, fields, authors or _printed_authors(fields.get("authors", "")))


def _record(id: str, fields: dict[str, str], authors: Iterable[Slot]) -> Record:
    key = fields.get("id", "")
    return make_record(
        id,
        title=fields.get("title", ""),
        authors=authors,
        venue=re.split(r"[\d(]", fields.get("journal-ref", ""))[0].strip(" ,:"),
        year=find_year(fields["created"]),
        abstract=fields.get("abstract", ""),
        keywords=fields.get("categories", "").split(),
        doi=fields.get("doi", ""),
        repository="arXiv.org",
        urls=[f"https://arxiv.org/abs/{key}"] if key else [],
        updated_at=known_time(fields.get("update_date", "")),
        alias_id=key if "update_date" in fields else "",
    )


def _xml_author(author: Element) -> list[Slot]:
    """The author's slot, and one more for any further key name, so that no name is lost."""
    family, *others = contents(author, "keyname") or [""]
    given, suffix = content(author.find("forenames")), content(author.find("suffix"))
    places = contents(author, "affiliation")
    return [person("", given, family, suffix, affiliations=places), *map(person, others)]


def _parsed_author(parts: Any, numbered: dict[str, str]) -> Slot:
    """The parts are the family name, the given names, a suffix, and then any affiliations."""
    words = [part if isinstance(part, str) else "" for part in parts] if type(parts) is list else []
    family, given, suffix, *places = words + [""] * (3 - len(words))
    affiliations = []
    for place in places:
        numbers = re.findall(r"\d+", place) if _NUMBERS.fullmatch(place) else []
        affiliations += [numbered.get(number, "") for number in numbers] or [place]
    return person("", given, family, suffix, affiliations=affiliations)


def _printed_authors(printed: str) -> list[Slot]:
    """The names in the list as it was typed, in LaTeX and with affiliations in brackets."""
    for _ in range(3):
        printed = re.sub(r"\([^()]*\)", "", printed)
    listing = re.sub(r",? and ", ", ", tidy(repair(printed)))
    return [person(name) for name in split_authors(listing, commas_separate=True)]
