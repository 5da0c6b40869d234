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

# A list of works, unlike a single work or the snapshot, shows only each work's first authors.
_LISTED_AUTHORS = 100
_DATE_OF_A_CUT_LIST = "1970-01-01T00:00:00.000000Z"
_DATE_OF_A_WHOLE_LIST = "1970-01-02T00:00:00.000000Z"


def recognises(item: dict[str, Any]) -> bool:
    """Whether this is an OpenAlex work."""
    if "authors" in item:
        return False
    return "authorships" in item or ("openalex.org/W" in text(item, "id") and "deleted" not in item)


def to_record(work: dict[str, Any]) -> Record:
    """The work's record."""
    authorships = slots(work, "authorships")
    has_raw_orcids = any("raw_orcid" in authorship for authorship in authorships)
    subjects = [
        *labels(work, "keywords", "display_name", "keyword"),
        *texts(work, "topics", "display_name"),
        *texts(work, "mesh", "descriptor_name"),
    ]
    return make_record(
        _id(text(work, "id")),
        title=text(work, "title") or text(work, "display_name"),
        authors=[_author(authorship, has_raw_orcids) for authorship in authorships],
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
        updated_at=_updated_at(work, authorships),
    )


def _id(url: str) -> str:
    return prefixed("openalex", url.rpartition("/")[2])


def _updated_at(work: dict[str, Any], authorships: list[dict[str, Any]]) -> str:
    """The work's change date or, if its author list is cut, one that every whole version beats."""
    count = work.get("authors_count")
    at_the_cut = len(authorships) == _LISTED_AUTHORS
    if (
        work.get("is_authors_truncated") is True
        or (at_the_cut and isinstance(count, int) and count > len(authorships))
        or (at_the_cut and text(authorships[-1], "author_position") != "last")
    ):
        return _DATE_OF_A_CUT_LIST
    undated = _DATE_OF_A_WHOLE_LIST if len(authorships) > _LISTED_AUTHORS else ""
    return known_time(text(work, "updated_date")) or undated


def _author(authorship: dict[str, Any], has_raw_orcids: bool) -> Slot:
    """One author. ``author.orcid`` may be a guess, so serves only where ``raw_orcid`` is absent."""
    return person(
        text(authorship, "raw_author_name") or text(authorship, "author", "display_name"),
        affiliations=texts(authorship, "raw_affiliation_strings")
        or texts(authorship, "raw_affiliation_string")
        or texts(authorship, "institutions", "display_name"),
        orcid=text(authorship, "raw_orcid")
        if has_raw_orcids
        else text(authorship, "author", "orcid"),
    )


def _abstract(index: Any) -> str:
    """The text of an inverted index, which lists each word's positions."""
    if not isinstance(index, dict):
        return ""
    words = {
        int(at): w
        for w, ats in index.items()
        for at in texts(ats)
        if at.isdecimal() and len(at) < 9
    }
    return " ".join(words[at] for at in sorted(words))
