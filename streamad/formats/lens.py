"""A row of Lens.org's CSV export of scholarly works."""

from streamad.formats.entries import make_record, person, prefixed
from streamad.formats.plain_table import table_year
from streamad.formats.table_rows import Row
from streamad.records import Record
from streamad.records.coercion import split_at_semicolons


def recognises(columns: list[str]) -> bool:
    """Whether these columns are those of a Lens export."""
    return {"lensid", "authors"} <= set(columns)


def to_record(row: Row) -> Record:
    """The record in one row. The export has nothing for an author but the name."""

    def items(*columns: str) -> list[str]:
        return [item for column in columns for item in split_at_semicolons(row.known(column))]

    return make_record(
        prefixed("lens", row.known("lensid")),
        title=row.known("title"),
        authors=map(person, items("authors")),
        venue=row.known("sourcetitle"),
        year=table_year(row.known("publicationyear", "datepublished")),
        abstract=row.known("abstract"),
        keywords=items("keywords", "meshterms") or items("fieldsofstudy"),
        references=[prefixed("lens", cited) for cited in items("references")],
        doi=row.known("doi"),
        repository="Lens",
        urls=f"{row.known('externalurl')} {row.known('sourceurls')}".split(),
        alias_id=row.known("pmid"),
        was_unidentified=True,
    )
