"""A row of a Scopus CSV export."""

import re

from msgspec.structs import replace

from streamad.formats.author_lists import join_initials
from streamad.formats.contacts import with_correspondence
from streamad.formats.entries import distinct, make_record, person, prefixed
from streamad.formats.plain_table import table_year
from streamad.formats.table_rows import Row
from streamad.records import Record, Slot
from streamad.records.coercion import split_at_semicolons

_AUTHOR_ID = re.compile(r" ?\(\d+\)$")
_ROTATED = re.compile(r"(?:[^\W\d]{1,2}\.[- ]?)+, ([^,]+, [^,]+)")
_SHORT_NAME = re.compile(r"[^,()]{1,60} (?:-?[^\W\d]{1,2}\.)+")


def recognises(columns: list[str]) -> bool:
    """Whether these columns are those of a Scopus export."""
    return bool({"eid", "authorsid", "authorswithaffiliations"} & set(columns))


def to_record(row: Row) -> Record:
    """The record in one row."""

    def cell(*columns: str) -> str:
        # Placeholders of Scopus, and of R when it saves an export again.
        text = row.get(*columns)
        return "" if text == "NA" or re.fullmatch(r"\[No \w+ available\]", text) else text

    authors = _authors(cell("authors"), cell("authorfullnames"))
    places = split_at_semicolons(cell("affiliations"))
    authors = with_affiliations(authors, cell("authorswithaffiliations"), places)
    keywords = ";".join([cell("authorkeywords"), cell("indexkeywords", "indexedkeywords")])
    return make_record(
        prefixed("scopus", cell("eid")),
        title=cell("title"),
        authors=with_correspondence(authors, cell("correspondenceaddress")),
        venue=cell("sourcetitle", "conferencename"),
        year=table_year(cell("year")),
        abstract=cell("abstract"),
        keywords=split_at_semicolons(keywords),
        references=references(cell("references")),
        doi=cell("doi"),
        repository="Scopus",
        language=cell("languageoforiginaldocument"),
        urls=[cell("link")],
        locator=[cell("volume"), cell("issue"), cell("pagestart")],
    )


def _authors(short: str, full: str) -> list[Slot]:
    """Its styles: "Lee K., Ito M.", "Lee, K., Ito, M.", "Lee K.; Ito M." and "K., Lee, Kim"."""
    if short.startswith("[No author"):
        return []
    full_names = [_AUTHOR_ID.sub("", name) for name in split_at_semicolons(full)]
    names = split_at_semicolons(short)
    if len(names) == 1 and len(full_names) != 1 and not _ROTATED.fullmatch(short):
        names = join_initials(names[0])
    if len(full_names) >= len(names):
        names = full_names
    return [person(found[1] if (found := _ROTATED.fullmatch(n)) else n) for n in names]


def with_affiliations(authors: list[Slot], cell: str, places: list[str]) -> list[Slot]:
    """Give each author those of the paper's ``places`` that their entry in ``cell`` holds.

    Only commas part an author's affiliations, so the paper's own list shows where each ends.
    """
    entries = split_at_semicolons(cell)
    if len(entries) != len(authors):
        entries = [""] * len(authors)
    return [
        replace(author, affiliations=distinct(_places_in(entry, places)))
        for author, entry in zip(authors, entries, strict=True)
    ]


def _places_in(entry: str, places: list[str]) -> list[str]:
    if len(places) == 1 and not entry:
        return places
    found = [place for place in places if place in entry]
    # One affiliation may be the tail of another.
    own = [p for p in found if entry.count(p) > sum(p in other for other in found if other != p)]
    name = re.match(r"[^,]*(?:, (?:[^\W\d]{1,2}\.[- ]?)+)?,", entry)
    return own or ([entry[name.end() :]] if name else [])


def references(cell: str) -> list[str]:
    """The references in a cell. Newer exports put semicolons between their authors too."""
    cited, names = [], []
    for part in split_at_semicolons(cell):
        names.append(part)
        if not _SHORT_NAME.fullmatch(part):
            cited.append("; ".join(names))
            names = []
    return cited
