"""An item of CSL-JSON, which Zotero, Mendeley and Pandoc write."""

import re
from typing import Any

from streamad.formats import crossref
from streamad.formats.entries import (
    citation_id,
    first,
    labels,
    make_record,
    person,
    slots,
    text,
    texts,
    values,
)
from streamad.records import Record, Slot
from streamad.records.dates import find_year

_CROSSREF_FIELDS = frozenset(("deposited", "indexed", "member", "reference-count"))
_OWN_FIELDS = frozenset(("citation-key", "container-title", "issued", "accessed", "title-short"))
_OWN_TYPES = re.compile(r"article-(?:journal|magazine|newspaper)|paper-conference|webpage")


def recognises(item: dict[str, Any]) -> bool:
    """Whether this is a CSL item. Crossref's works are close kin, but have a DOI and no id."""
    if "authors" in item or item.keys() & _CROSSREF_FIELDS or ("DOI" in item and "id" not in item):
        return False
    named = any(texts(item, "author", part) for part in ("family", "literal"))
    typed = "type" in item and bool(item.keys() & _OWN_FIELDS)
    return named or typed or bool(_OWN_TYPES.fullmatch(text(item, "type")))


def to_record(item: dict[str, Any]) -> Record:
    """The item's record."""
    dates = [text(parts) for parts in values(item, "issued", "date-parts")]
    dates += [text(item, "issued", "raw"), text(item, "issued", "literal"), text(item, "issued")]
    key, title, year = text(item, "id"), text(item, "title"), find_year(first(dates))
    is_global = re.match(r"https?://|10\.\d{4,9}/", key)
    keywords = text(item, "keyword")
    return make_record(
        key if is_global else citation_id("csl", key, title, year),
        title=title,
        authors=map(_author, slots(item, "author")),
        venue=first(
            text(item, f) for f in ("container-title", "event-title", "event", "publisher")
        ),
        year=year,
        abstract=text(item, "abstract"),
        keywords=keywords.split(";" if ";" in keywords else ",") + texts(item, "categories"),
        doi=text(item, "DOI"),
        repository=text(item, "source"),
        language=text(item, "language"),
        urls=texts(item, "URL"),
        # Release 0.1 took an item for a Crossref work if it could, and else for a record.
        alias_id=crossref.to_record(item).id if title and crossref.recognises(item) else key,
    )


def _author(author: dict[str, Any]) -> Slot:
    parts = ("dropping-particle", "non-dropping-particle", "family")
    family = re.sub(r"(?<=\w['’-]) ", "", " ".join(text(author, part) for part in parts))
    whole = text(author, "literal") or text(author, "name")
    return person(
        whole,
        text(author, "given"),
        family,
        text(author, "suffix"),
        affiliations=labels(author, "affiliation", "name"),
        orcid=text(author, "ORCID") or text(author, "orcid"),
        # A name in one field may be a person's too, so only an acronym is sure not to be.
        organisation=bool(re.fullmatch("[A-Z]{2,}", whole)),
    )
