"""A CORE article (API v2, data dumps), output or work (API v3)."""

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
from streamad.records import Record
from streamad.records.dates import find_year

_OWN_FIELDS = frozenset(
    [
        "coreId",
        "dataProvider",
        "dataProviders",
        "datePublished",
        "downloadUrl",
        "enrichments",
        "fullText",
        "fullTextIdentifier",
        "oai",
        "oaiIds",
        "publishedDate",
        "repositories",
        "repositoryDocument",
        "sourceFulltextUrls",
        "yearPublished",
    ]
)
_WORK_FIELDS = frozenset(("dataProviders", "oaiIds", "outputs"))
_STATES = ("ALLOWED", "DELETED", "DISABLED")


def recognises(item: dict[str, Any]) -> bool:
    """Whether this is a CORE article, output or work."""
    if item.keys() & {"venue", "fulltext", "updated_at"}:
        return False
    named = "coreId" in item and "id" not in item
    only_its_year = "yearPublished" in item and "year" not in item
    stated = item.get("deleted") in _STATES
    return named or only_its_year or stated or len(item.keys() & _OWN_FIELDS) >= 2


def to_record(item: dict[str, Any]) -> Record:
    """The item's record."""
    # Works and outputs are numbered apart, so one number can mean two papers.
    scheme = "core-work" if item.keys() & _WORK_FIELDS else "core"
    id = prefixed(scheme, text(item, "coreId") or text(item, "id")) or text(item, "oai")
    updated_at = known_time(
        text(item, "updatedDate") or text(item, "repositoryDocument", "metadataUpdated")
    )
    # DISABLED means that the full text is hidden. The paper still exists.
    if id and item.get("deleted") in (True, "DELETED"):
        return Record(id, updated_at=updated_at, deleted=True)
    years = (text(item, f) for f in ("yearPublished", "year", "publishedDate", "datePublished"))
    holders = ("dataProvider", "dataProviders", "repositories")
    return make_record(
        id,
        title=text(item, "title"),
        authors=[person(text(author, "name")) for author in slots(item, "authors")],
        venue=first(labels(item, "journals", "title")),
        year=find_year(" ".join(years)),
        abstract=text(item, "abstract") or text(item, "description"),
        keywords=[
            s for f in ("topics", "tags", "subjects", "fieldOfStudy") for s in texts(item, f)
        ],
        references=map(_reference, _cited(item)),
        doi=text(item, "doi") or text(item, "identifiers", "doi"),
        repository=first(text(item, holder, "name") for holder in holders),
        language=first(labels(item, "language", "code", "name")),
        fulltext=text(item, "fullText"),
        urls=labels(item, "urls", "url") + texts(item, "sourceFulltextUrls"),
        updated_at=updated_at,
    )


def _cited(item: dict[str, Any]) -> list[Any]:
    paths = (("references",), ("citations",), ("enrichments", "references"))
    return [cited for path in paths for cited in values(item, *path)]


def _reference(cited: Any) -> str:
    return find_doi(text(cited, "doi")) or text(cited, "title") or text(cited, "raw") or text(cited)
