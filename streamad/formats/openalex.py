"""An OpenAlex work."""

from typing import Any

from streamad.formats.entries import (
    known_time,
    labels,
    make_record,
    person,
    prefixed,
    slots,
    text,
    texts,
)
from streamad.records import Record, Slot
from streamad.records.dates import find_year


def recognises(item: dict[str, Any]) -> bool:
    if "authors" in item:
        return False
    return "authorships" in item or ("openalex.org/W" in text(item, "id") and "deleted" not in item)


def to_record(work: dict[str, Any]) -> Record:
    subjects = [
        *labels(work, "keywords", "display_name", "keyword"),
        *texts(work, "topics", "display_name"),
        *texts(work, "mesh", "descriptor_name"),
    ]
    return make_record(
        _id(text(work, "id")),
        title=text(work, "title") or text(work, "display_name"),
        authors=map(_author, slots(work, "authorships")),
        venue=text(work, "primary_location", "source", "display_name")
        or text(work, "primary_location", "raw_source_name")
        or text(work, "host_venue", "display_name"),
        year=find_year(text(work, "publication_year") or text(work, "publication_date")),
        abstract=_abstract(work.get("abstract_inverted_index")) or text(work, "abstract"),
        keywords=subjects or texts(work, "concepts", "display_name"),
        references=map(_id, texts(work, "referenced_works")),
        doi=text(work, "doi"),
        repository="OpenAlex",
        language=text(work, "language"),
        urls=texts(work, "locations", "landing_page_url"),
        updated_at=known_time(text(work, "updated_date")),
    )


def _id(url: str) -> str:
    return prefixed("openalex", url.rpartition("/")[2])


def _author(authorship: dict[str, Any]) -> Slot:
    return person(
        text(authorship, "raw_author_name") or text(authorship, "author", "display_name"),
        affiliations=texts(authorship, "raw_affiliation_strings")
        or texts(authorship, "raw_affiliation_string")
        or texts(authorship, "institutions", "display_name"),
        orcid=text(authorship, "raw_orcid") or text(authorship, "author", "orcid"),
    )


def _abstract(index: Any) -> str:
    if not isinstance(index, dict):
        return ""
    words = {
        int(at): w
        for w, ats in index.items()
        for at in texts(ats)
        if at.isdecimal() and len(at) < 9
    }
    return " ".join(words[at] for at in sorted(words))
