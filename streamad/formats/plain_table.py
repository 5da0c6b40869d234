"""A table whose columns are the record's fields, under their usual names."""

import re
import unicodedata

from msgspec.structs import replace

from streamad.errors import RecordError
from streamad.formats.author_lists import listed, split_authors
from streamad.formats.byline import Byline, named_orcids
from streamad.formats.entries import distinct, find_orcid, make_record, person
from streamad.formats.named_addresses import add_addresses
from streamad.formats.table_rows import Row, is_missing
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
    """Whether this column is one that a plain table may have."""
    return column in _KNOWN or has_authors([column])


def has_authors(columns: list[str]) -> bool:
    """Whether one of these columns holds authors."""
    return any(re.fullmatch(AUTHORS, column) for column in columns)


def to_record(commas_separate: bool | None, row: Row) -> Record:
    """The record in one row. ``commas_separate`` is what the other rows show of their authors."""
    cell = {field: row.known(*names) for field, names in _COLUMNS.items()}
    # These are part of an id that is made from the content, so they are taken as they stand.
    cell |= {field: row.get(*_COLUMNS[field]) for field in ("title", "venue")}
    if cell["id"] == "0" == row.get("pmid"):
        cell["id"] = ""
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
    return replace(
        record, venue="" if is_missing(record.venue) else record.venue, deleted=state.deleted
    )


def table_year(cell: str) -> int | None:
    """The year in a cell, which a spreadsheet may have formatted as a number, or cut short."""
    cell = unicodedata.normalize("NFKC", cell)
    if re.fullmatch(r"[12][.,]\d{3}0*[Ee]\+?0*3", cell):
        cell = cell[0] + cell[2:5]
    year = find_year(re.sub(r"^([12])[,.'’\s](?=\d{3}(?:[.,]0+)?$)", r"\1", cell))
    if year is None and re.search("[1-9]", cell) and cell not in ("9999", "-1"):
        raise RecordError("the year cell has no four-digit year; write it as 2019 or 2019-03-04")
    return year


def _items(cell: str) -> list[str]:
    """The items of a list in one cell."""
    if (items := listed(cell)) is not None:
        return [str(item) for item in items if item is not None]
    return [item for part in re.split(r"[|\n]", cell) for item in split_at_semicolons(part)]


def _slots(cell: str, commas_separate: bool | None) -> list[Slot]:
    if (items := listed(cell)) is not None:
        return list(coerce_record({"authors": items}).authors)
    return [person(name) for name in split_authors(cell, commas_separate)]


def _with_details(authors: list[Slot], cell: dict[str, str]) -> list[Slot]:
    """Add the columns of details: by name where they name the authors, and else by position."""
    places, orcids, emails = cell["affiliations"], cell["orcid"], cell["email"]
    if not (places or orcids or emails):
        return authors
    byline = Byline(authors)
    if re.match(r"\[[^\]\"']", places):
        add_addresses(byline, places)
    else:
        for at, own in _by_position(places, len(authors)):
            byline.authors[at] = replace(byline.authors[at], affiliations=distinct(own))
    if pairs := named_orcids(orcids):
        byline.add_orcids(pairs)
    else:
        for at, own in _by_position(orcids, len(authors)):
            byline.authors[at] = replace(byline.authors[at], orcid=find_orcid(own[0]))
    in_order = _by_position(emails, len(authors))
    if in_order and all(at in (byline.spelled_by(own[0]) or [at]) for at, own in in_order):
        for at, own in in_order:
            byline.add(at, email=own[0])
    else:
        byline.add_emails(emails)
    return byline.authors


def _by_position(cell: str, count: int) -> list[tuple[int, list[str]]]:
    """Each author's items, if the cell has one for each author or there is one author."""
    items = ["" if is_missing(item) else item.strip() for item in re.split(r";|\|\|?", cell)]
    if not cell or count not in (1, len(items)):
        return []
    return [(0, items)] if count == 1 else [(at, [item]) for at, item in enumerate(items)]
