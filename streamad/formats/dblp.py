"""DBLP XML: the dump, a person's export, or single records."""

import re
from collections.abc import Iterator
from xml.etree.ElementTree import Element

from streamad.formats.entries import first, known_time, make_record, person, prefixed
from streamad.formats.source import Source
from streamad.formats.xml_entries import content, contents, split
from streamad.records import Incoming, Record
from streamad.records.dates import find_year

_KINDS = [
    "article",
    "inproceedings",
    "proceedings",
    "book",
    "incollection",
    "phdthesis",
    "mastersthesis",
    "data",
    "www",
]
_PERSON_PAGE = re.compile(rb"""<www\b[^>]*\bkey\s*=\s*["']homepages/""")
_HOMONYM_NUMBER = re.compile(r" \d{4}$")


def read(source: Source, format: str) -> Iterator[Incoming]:
    """Each publication. The pages of people are left out."""
    for entry in split(source, ("dblp", "dblpperson"), _KINDS):
        if not _PERSON_PAGE.match(entry.raw):
            yield entry.incoming(_to_record)


def _to_record(entry: Element) -> Record:
    links = contents(entry, "ee")
    return make_record(
        prefixed("dblp", entry.get("key", "")),
        title=content(entry.find("title")),
        authors=[
            person(_HOMONYM_NUMBER.sub("", content(author)), orcid=author.get("orcid", ""))
            for author in entry.iterfind("author")
        ],
        venue=first(content(entry.find(t)) for t in ("journal", "booktitle", "school", "series")),
        year=find_year(content(entry.find("year"))),
        references=[prefixed("dblp", key) for key in contents(entry, "cite") if key != "..."],
        doi=first(link for link in links if re.match(r"https?://[\w.]*\bdoi\.", link)),
        repository="DBLP",
        urls=links,
        updated_at=known_time(entry.get("mdate", "")),
    )
