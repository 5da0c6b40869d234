"""An article of the Directory of Open Access Journals, from its API or its data dump."""

from typing import Any

from streamad.formats.entries import (
    having,
    known_time,
    make_record,
    person,
    prefixed,
    slots,
    text,
    texts,
)
from streamad.records import Record
from streamad.records.dates import find_year


def recognises(item: dict[str, Any]) -> bool:
    """Whether this is a DOAJ article."""
    return "authors" not in item and isinstance(item.get("bibjson"), dict)


def to_record(item: dict[str, Any]) -> Record:
    """The article's record."""
    about = item["bibjson"] if isinstance(item.get("bibjson"), dict) else {}
    return make_record(
        prefixed("doaj", text(item, "id")),
        title=text(about, "title"),
        authors=[
            person(text(a, "name"), affiliations=texts(a, "affiliation"), orcid=text(a, "orcid_id"))
            for a in slots(about, "author")
        ],
        venue=text(about, "journal", "title"),
        year=find_year(text(about, "year")),
        abstract=text(about, "abstract"),
        keywords=texts(about, "keywords"),
        doi=text(having(about, "identifier", "type", "doi"), "id"),
        repository="DOAJ",
        language=text(about, "journal", "language"),
        urls=texts(about, "link", "url"),
        updated_at=known_time(text(item, "last_updated")),
    )
