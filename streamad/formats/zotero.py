"""A row of a Zotero CSV export."""

from streamad.formats.entries import known_time, make_record, person, prefixed
from streamad.formats.plain_table import table_year
from streamad.formats.table_rows import Row
from streamad.records import Record
from streamad.records.coercion import split_at_semicolons


def recognises(columns: list[str]) -> bool:
    """Whether these columns are those of a Zotero export."""
    return {"key", "itemtype"} <= set(columns)


def to_record(row: Row) -> Record:
    """The record in one row."""
    extra = row.get("extra").partition("DOI:")[2]
    return make_record(
        prefixed("zotero", row.get("key")),
        title=row.get("title"),
        authors=map(person, split_at_semicolons(row.get("author"))),
        venue=row.get("publicationtitle", "conferencename", "meetingname", "publisher"),
        year=table_year(row.get("publicationyear", "date")),
        abstract=row.get("abstractnote"),
        keywords=split_at_semicolons(f"{row.get('manualtags')};{row.get('automatictags')}"),
        doi=row.get("doi") or extra,
        repository=row.get("librarycatalog"),
        language=row.get("language"),
        urls=[row.get("url")],
        updated_at=known_time(row.get("datemodified")),
    )
