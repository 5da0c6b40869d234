"""A table whose columns are the record's fields, under their usual names."""

import re

from msgspec.structs import replace

from streamad.errors import RecordError
from streamad.formats.author_lists import listed, split_authors
from streamad.formats.entries import distinct, find_orcid, make_record, person
from streamad.formats.table_rows import Row
from streamad.records import Record, Slot
from streamad.records.coercion import coerce_record, split_at_semicolons
from streamad.records.dates import find_year

AUTHORS = r"(?:authors?|creators?|authornames?|authorlist)\d*"
_COLUMNS = {
    field: names.split()
    for field, names in {
        "id": "id recordid paperid identifier utuniquewosid pmid",
        "title": "title articletitle documenttitle papertitle itemtitle",
        "venue": "venue journal journaltitle journalbook sourcetitle publicationtitle booktitle "
        "conference publication",
        "year": "year publicationyear pubyear date publicationdate published issued",
        "abstract": "abstract description summary",
        "keywords": "keywords keyword authorkeywords subjects subject tags",
        "references": "references citedreferences",
        "doi": "doi itemdoi",
        "repository": "repository",
        "language": "language lang",
        "fulltext": "fulltext",
        "urls": "urls url link",
        "updated_at": "updatedat updated modified lastmodified datemodified",
        "deleted": "deleted",
        "affiliations": "affiliations affiliation authoraffiliations",
        "orcid": "orcids orcid",
        "email": "emails email",
    }.items()
}
_KNOWN = {name for names in _COLUMNS.values() for name in names} | {"authorfullnames", "eid"}


def knows(column: str) -> bool:
    return column in _KNOWN or has_authors([column])


def has_authors(columns: list[str]) -> bool:
    return any(re.fullmatch(AUTHORS, column) for column in columns)


def to_record(commas_separate: bool | None, row: Row) -> Record:
    cell = {field: row.get(*names) for field, names in _COLUMNS.items()}
    if re.fullmatch(r"\d[.,]\d+E\+\d+", cell["id"]):
        raise RecordError("a spreadsheet has rounded the id; format its column as text")
    state = coerce_record({field: cell[field] for field in ("id", "updated_at", "deleted")})
    lists = row.matching("authorfullnames") or row.matching(AUTHORS)
    authors = [slot for text in lists for slot in _slots(text, commas_separate)]
    keywords = cell["keywords"]
    record = make_record(
        cell["id"],
        title=cell["title"],
        authors=_with_details(authors, cell),
        venue=cell["venue"],
        year=table_year(cell["year"]),
        abstract=cell["abstract"],
        keywords=_items(keywords) if re.search(r"[;|\n[]", keywords) else keywords.split(","),
        references=_items(cell["references"]),
        doi=cell["doi"],
        repository=cell["repository"],
        language=cell["language"],
        fulltext=cell["fulltext"],
        urls=[url for item in _items(cell["urls"]) for url in item.split()],
        updated_at=state.updated_at,
    )
    return replace(record, deleted=state.deleted)


def table_year(cell: str) -> int | None:
    """A spreadsheet may have put a thousands separator in the year, or cut it to two digits."""
    year = find_year(re.sub(r"^([12])[,.'’\s](?=\d{3}(?:[.,]0+)?$)", r"\1", cell))
    if year is None and re.search("[1-9]", cell) and cell not in ("9999", "-1"):
        raise RecordError("the year cell has no four-digit year; write it as 2019 or 2019-03-04")
    return year


def _items(cell: str) -> list[str]:
    if (items := listed(cell)) is not None:
        return [str(item) for item in items if item is not None]
    return [item for part in re.split(r"[|\n]", cell) for item in split_at_semicolons(part)]


def _slots(cell: str, commas_separate: bool | None) -> list[Slot]:
    if (items := listed(cell)) is not None:
        return list(coerce_record({"authors": items}).authors)
    return [person(name) for name in split_authors(cell, commas_separate)]


def _with_details(authors: list[Slot], cell: dict[str, str]) -> list[Slot]:
    """A column of details is used when it has one item for each author, or there is one author."""
    for field in ("affiliations", "orcid", "email"):
        items = [item.strip() for item in re.split(r";|\|\|?", cell[field])]
        if not cell[field] or len(authors) not in (1, len(items)):
            continue
        for at, own in enumerate([items] if len(authors) == 1 else [[item] for item in items]):
            if field == "affiliations":
                authors[at] = replace(authors[at], affiliations=distinct(own))
            elif field == "orcid":
                authors[at] = replace(authors[at], orcid=find_orcid(own[0]))
            else:
                authors[at] = replace(authors[at], email=own[0])
    return authors
