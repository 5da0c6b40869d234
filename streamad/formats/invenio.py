"""A record of InvenioRDM's API, or of Zenodo's, which also keeps an older shape."""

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
    """Whether this is such a record, or what is left of a removed one."""
    about = item.get("metadata")
    has_creators = isinstance(about, dict) and "creators" in about
    return "authors" not in item and (has_creators or "deletion_status" in item)


def to_record(item: dict[str, Any]) -> Record:
    """The item's record."""
    about = item["metadata"] if isinstance(item.get("metadata"), dict) else {}
    key = text(item, "id") or text(item, "recid")
    # Zenodo numbers its records. Other sites draw random keys, which do not collide.
    id = prefixed("zenodo" if key.isdecimal() else "invenio", key)
    updated_at = known_time(text(item, "updated") or text(item, "modified"))
    if id and any(flag is True for flag in values(item, "deletion_status", "is_deleted")):
        return Record(id, updated_at=updated_at, deleted=True)
    cited = having(about, "related_identifiers", "relation", "cites", "references") + [
        related
        for related in values(about, "related_identifiers")
        if text(related, "relation_type", "id") in ("cites", "references")
    ]
    references = texts(cited, "identifier") + labels(about, "references", "identifier", "reference")
    return make_record(
        id,
        title=text(about, "title"),
        authors=map(_creator, slots(about, "creators")),
        venue=text(about, "journal", "title")
        or text(item, "custom_fields", "journal:journal", "title")
        or text(about, "meeting", "title")
        or text(item, "custom_fields", "meeting:meeting", "title"),
        year=find_year(text(about, "publication_date")),
        abstract=text(about, "description"),
        keywords=texts(about, "keywords") + labels(about, "subjects", "subject", "term"),
        references=[find_doi(reference) or reference for reference in references],
        doi=text(item, "pids", "doi", "identifier") or text(item, "doi") or text(about, "doi"),
        repository="Zenodo" if key.isdecimal() else text(about, "publisher"),
        language=text(about, "language") or text(about, "languages", "id"),
        urls=texts(item, "links", "self_html") or texts(item, "links", "html"),
        updated_at=updated_at,
        alias_id=key,
    )


def _creator(creator: dict[str, Any]) -> Slot:
    who = creator.get("person_or_org") or creator
    return person(
        text(who, "name"),
        text(who, "given_name"),
        text(who, "family_name"),
        affiliations=labels(creator, "affiliations", "name") + texts(creator, "affiliation"),
        orcid=text(who, "orcid")
        or first(texts(having(who, "identifiers", "scheme", "orcid"), "identifier")),
        organisation=text(who, "type") == "organizational",
    )
