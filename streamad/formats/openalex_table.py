"""A row of OpenAlex's CSV export, in which bars part the authors' values in each column."""

from itertools import zip_longest

from streamad.formats import openalex
from streamad.formats.author_lists import listed
from streamad.formats.plain_table import table_year
from streamad.formats.table_rows import Row, is_missing
from streamad.records import Record

_NAMES = ("authorshipsrawauthorname", "authorshipsauthordisplayname", "authornames")
_PLACES = (
    "authorshipsrawaffiliationstrings",
    "authorshipsrawaffiliationstring",
    "authorshipsinstitutionsdisplayname",
    "authorinstitutionnames",
)


def recognises(columns: list[str]) -> bool:
    """Whether these columns are those of an OpenAlex export, of today or of before 2024."""
    return any(name in columns for name in _NAMES[:2]) or {
        "authornames",
        "authorinstitutionids",
    } <= set(columns)


def to_record(row: Row) -> Record:
    """The record in one row, read as the work that the row was flattened from."""
    names = row.known(*_NAMES).split("|") if row.known(*_NAMES) else []

    def per_author(*columns: str) -> list[str]:
        """An author with two institutions adds an item, and then the order shows nothing."""
        for cell in filter(None, map(row.known, columns)):
            items = ["" if is_missing(item) else item for item in cell.split("|")]
            if len(items) == len(names):
                return items
            if len(names) == 1:
                return [cell]
        return []

    has_raw_orcids = any(column == "authorshipsraworcid" for column, _ in row.cells)
    orcids = (
        ["authorshipsraworcid"] if has_raw_orcids else ["authorshipsauthororcid", "authororcids"]
    )
    authorships = [
        {
            "raw_author_name": name,
            "raw_orcid": orcid,
            "raw_affiliation_strings": places.split("|")
            if (own := listed(places)) is None
            else own,
        }
        for name, orcid, places in zip_longest(
            names, per_author(*orcids), per_author(*_PLACES), fillvalue=""
        )
    ]
    subjects = ("keywordsdisplayname", "topicsdisplayname", "primarytopicdisplayname")
    venue = row.known("primarylocationsourcedisplayname", "primarylocationdisplayname")
    work = {
        "id": row.known("id"),
        "title": row.known("title", "displayname"),
        "authorships": authorships,
        "is_authors_truncated": row.known("isauthorstruncated").lower() == "true",
        "host_venue": {"display_name": venue},
        "publication_year": table_year(row.known("publicationyear", "publicationdate")),
        "abstract": row.known("abstract"),
        "keywords": "|".join(map(row.known, subjects)).split("|"),
        "referenced_works": row.known("referencedworks").split("|"),
        "doi": row.known("doi"),
        "language": row.known("language"),
        "locations": {"landing_page_url": row.known("primarylocationlandingpageurl")},
        "updated_date": row.known("updateddate"),
    }
    return openalex.to_record(work)
