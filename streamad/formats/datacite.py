"""A DataCite DOI, with or without its JSON:API wrapper."""

from typing import Any

from streamad.formats.entries import (
    find_doi,
    first,
    having,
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


def recognises(item: dict[str, Any]) -> bool:
    """Whether this is a DataCite DOI."""
    wrapped = "authors" not in item and bool(text(item, "attributes", "doi"))
    return wrapped or ("creators" in item and not item.keys() & {"authors", "itemType"})


def to_record(item: dict[str, Any]) -> Record:
    """The item's record."""
    work = item["attributes"] if isinstance(item.get("attributes"), dict) else item
    doi = find_doi(text(work, "doi") or text(item, "id"))
    abstracts = having(work, "descriptions", "descriptionType", "abstract")
    cited = having(work, "relatedIdentifiers", "relationType", "references", "cites")
    main_titles = having(work, "titles", "titleType", "")
    return make_record(
        prefixed("doi", doi),
        title=text(main_titles, "title") or first(labels(work, "titles", "title")),
        authors=map(_creator, slots(work, "creators")),
        venue=text(work, "container", "title") or first(labels(work, "publisher", "name")),
        year=find_year(text(work, "publicationYear") or text(work, "dates", "date")),
        abstract=text(abstracts, "description") or text(work, "descriptions", "description"),
        keywords=labels(work, "subjects", "subject"),
        references=[find_doi(target) or target for target in texts(cited, "relatedIdentifier")],
        doi=doi,
        repository=text(item, "relationships", "client", "data", "id") or "DataCite",
        language=text(work, "language"),
        urls=texts(work, "url"),
        updated_at=known_time(text(work, "updated")),
    )


def _creator(creator: dict[str, Any]) -> Slot:
    # An ISNI looks just like an ORCID, so the scheme has to say which it is.
    orcids = (
        text(found) or text(found, "nameIdentifier")
        for found in values(creator, "nameIdentifiers")
        if "orcid" in (text(found) + text(found, "nameIdentifierScheme")).lower()
        or "orcid.org" in text(found, "nameIdentifier")
    )
    return person(
        text(creator, "name"),
        text(creator, "givenName"),
        text(creator, "familyName"),
        affiliations=labels(creator, "affiliation", "name")
        + labels(creator, "affiliations", "name"),
        orcid=first(orcids),
        organisation=text(creator, "nameType") == "Organizational",
    )
