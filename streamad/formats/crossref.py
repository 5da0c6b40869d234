"""A Crossref work."""

from typing import Any

from streamad.formats.entries import (
    find_doi,
    first,
    known_time,
    labels,
    make_record,
    person,
    prefixed,
    slots,
    text,
    texts,
    values,
)
from streamad.records import Record, Slot
from streamad.records.dates import find_year

_DATES = ("issued", "published", "published-print", "published-online", "posted", "approved")


def recognises(item: dict[str, Any]) -> bool:
    """Whether this is a Crossref work."""
    return "authors" not in item and ("DOI" in item or {"author", "issued"} <= item.keys())


def to_record(work: dict[str, Any]) -> Record:
    """The item's record."""
    dates = (values(work, field, "date-parts") for field in _DATES)
    return make_record(
        prefixed("doi", text(work, "DOI").lower()),
        title=": ".join(filter(None, (text(work, "title"), text(work, "subtitle"))))
        or text(work, "original-title"),
        authors=map(_author, slots(work, "author")),
        venue=text(work, "container-title")
        or text(work, "event", "name")
        or text(work, "institution", "name"),
        year=find_year(first(text(parts) for date in dates for parts in date)),
        abstract=text(work, "abstract"),
        keywords=texts(work, "subject"),
        references=map(_reference, values(work, "reference")),
        doi=text(work, "DOI"),
        repository="Crossref",
        language=text(work, "language"),
        urls=texts(work, "resource", "primary", "URL") or texts(work, "URL"),
        updated_at=known_time(text(work, "deposited", "date-time")),
    )


def _author(author: dict[str, Any]) -> Slot:
    given, family = text(author, "given"), text(author, "family")
    # Crossref uses "name" only for what was deposited as an organisation.
    name = "" if given or family else text(author, "name") or text(author, "literal")
    return person(
        name,
        given,
        family,
        text(author, "suffix"),
        affiliations=labels(author, "affiliation", "name"),
        orcid=text(author, "ORCID"),
        organisation=bool(name),
    )


def _reference(cited: Any) -> str:
    fields = ("article-title", "unstructured", "volume-title")
    parts = (text(cited, field) for field in ("author", "year", "journal-title", "first-page"))
    return find_doi(text(cited, "DOI")) or first(text(cited, f) for f in fields) or " ".join(parts)
