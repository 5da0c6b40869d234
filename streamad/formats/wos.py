"""A Web of Science record, from its two-letter fields or from a row of its tables."""

import re
from collections.abc import Mapping

from msgspec.structs import replace

from streamad.formats.byline import Byline, named_orcids
from streamad.formats.entries import find_doi, first, make_record, person
from streamad.formats.named_addresses import add_addresses
from streamad.formats.plain_table import table_year
from streamad.formats.table_rows import Row
from streamad.records import Record, Slot
from streamad.records.addresses import addresses_in, without_addresses

# Each field's column in the Excel export. The tab-delimited export names columns by their tags.
_COLUMNS = {
    "UT": "utuniquewosid utuniqueid",
    "AU": "authors",
    "AF": "authorfullnames",
    "BA": "bookauthors",
    "BF": "bookauthorfullnames",
    "CA": "groupauthors",
    "GP": "bookgroupauthors",
    "TI": "articletitle articletitlescielo articletitlechinese articletitlerussian",
    "SO": "sourcetitle sourcetitlekorean",
    "CT": "conferencetitle",
    "PY": "publicationyear",
    "EA": "earlyaccessdate",
    "AB": "abstract",
    "DE": "authorkeywords",
    "ID": "keywordsplus",
    "CR": "citedreferences",
    "C1": "addresses",
    "RP": "reprintaddresses",
    "EM": "emailaddresses",
    "OI": "orcids",
    "DI": "doi",
    "LA": "language",
    "VL": "volume",
    "BP": "startpage",
}
_OWN_COLUMNS = {"utuniquewosid", "utuniqueid", "researcherids", "reprintaddresses"}


def recognises(columns: list[str]) -> bool:
    """Whether these columns are those of a Web of Science export."""
    named = set(columns)
    tagged = bool(named & {"au", "af"}) and len(named & {"pt", "ti", "so", "ut", "py", "c1"}) > 1
    has_authors = bool(named & {"authors", "authorfullnames"})
    return tagged or (has_authors and "articletitle" in named and bool(named & _OWN_COLUMNS))


def to_record(row: Row) -> Record:
    """The record in one row."""
    fields = {tag: row.get(*names.split(), tag.lower()) for tag, names in _COLUMNS.items()}
    filled = {tag: cell for tag, cell in fields.items() if cell != "NA"}
    record = from_fields(filled, was_unidentified=bool(row.get("utuniqueid")))
    # A column of ids that the user has added still names the records.
    own_id = row.known("id", "recordid", "paperid") if row.get("articletitle") else ""
    return replace(record, id=own_id, alias_id="") if own_id else record


def from_fields(fields: Mapping[str, str], was_unidentified: bool = False) -> Record:
    """The record with these fields, by tag. A semicolon or a line end parts a list's items."""

    def one(*tags: str) -> str:
        return first(fields.get(tag, "") for tag in tags)

    return make_record(
        re.sub("^ISI:", "WOS:", one("UT")),
        title=one("TI"),
        authors=with_details(_authors(fields), fields),
        venue=one("SO", "CT"),
        year=table_year(one("PY")) or table_year(first(re.findall(r"\d{4}", one("EA")))),
        abstract=one("AB"),
        keywords=_items(one("DE")) + _items(one("ID")),
        references=references(one("CR")),
        doi=one("DI"),
        repository="Web of Science",
        language=one("LA"),
        locator=[one("VL"), one("BP")],
        was_unidentified=was_unidentified,
    )


def with_details(authors: list[Slot], fields: Mapping[str, str]) -> list[Slot]:
    """Add addresses, ORCIDs and e-mail addresses. These lists are not in the authors' order."""
    byline = Byline(authors)
    corresponding = add_addresses(byline, f"{fields.get('C1', '')}\n{fields.get('RP', '')}")
    byline.add_orcids(named_orcids(fields.get("OI", "")))
    byline.add_emails(fields.get("EM", ""), corresponding)
    return byline.authors


def references(text: str) -> list[str]:
    """Each cited work's DOI or, without one, its short citation."""
    cited = re.split(r";\s|\n", text)
    return [find_doi(each.replace("]", " ")) or each.strip(" .") for each in cited]


def _items(text: str) -> list[str]:
    return [item.strip() for item in re.split("[;\n]", text) if item.strip()]


def _authors(fields: Mapping[str, str]) -> list[Slot]:
    """The people or, on a paper that has none, the groups. Their place in the list is not given."""
    for short, full in (("AU", "AF"), ("BA", "BF")):
        # The full names are missing from old records, and a spreadsheet may cut them short.
        if names := max(_items(fields.get(full, "")), _items(fields.get(short, "")), key=len):
            return [person(without_addresses(n), email=first(addresses_in(n))) for n in names]
    groups = _items(fields.get("CA", "")) or _items(fields.get("GP", ""))
    return [person(name, organisation=True) for name in groups]
