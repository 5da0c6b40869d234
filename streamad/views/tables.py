"""Exports that join mentions with authors. They go through a temporary file, not through memory."""

import sqlite3
from collections.abc import Iterable, Iterator
from contextlib import closing
from typing import Any

from more_itertools import chunked

from streamad.store import Store
from streamad.views.profiles import live_authors, names_to_show
from streamad.views.rows import all_heads, heads_of, scored_rows

WIDE_COLUMNS = ("author_name", "score", "title", "year", "venue", "doi")
"""What a wide row has after the columns of a plain one."""

EDGE_COLUMNS = ("source", "target", "papers")

_RECORDS_AT_ONCE = 500


def wide_rows(store: Store, record_ids: Iterable[str] | None = None) -> Iterator[tuple[Any, ...]]:
    """The mentions of these records, or of all, with their author's name and their record."""
    batches = (
        all_heads(store)
        if record_ids is None
        else (heads_of(store, some) for some in chunked(record_ids, _RECORDS_AT_ONCE))
    )
    with _scratch() as db:
        db.execute("CREATE TABLE mentions (record, position, name, author, status, score)")
        db.execute("CREATE TABLE names (author PRIMARY KEY, name) WITHOUT ROWID")
        for heads in batches:
            rows = ((*row, score) for row, score in scored_rows(store, heads))
            db.executemany("INSERT INTO mentions VALUES (?, ?, ?, ?, ?, ?)", rows)
        # In the order of their ids, authors come shard by shard, and so few blocks are read twice.
        ids = db.execute("SELECT DISTINCT author FROM mentions WHERE author NOT NULL ORDER BY 1")
        for authors in live_authors(store, (author for (author,) in ids)):
            db.executemany("INSERT INTO names VALUES (?, ?)", names_to_show(store, authors).items())
        named = db.execute(
            "SELECT record, position, m.name, author, status, names.name, score"
            " FROM mentions m LEFT JOIN names USING (author) ORDER BY m.rowid"
        )
        for some in chunked(named, _RECORDS_AT_ONCE):
            records = store.records.get(list({row[0] for row in some}))
            details = {r.id: (r.title, r.year, r.venue, r.doi) for r in records}
            yield from ((*row, *details[row[0]]) for row in some)


def coauthor_edges(store: Store, most_authors: int | None = None) -> Iterator[tuple[str, str, int]]:
    """Each pair of authors once, with the number of records that they share.

    Records with more than ``most_authors`` slots are not counted.
    """
    with _scratch() as db:
        db.execute(
            "CREATE TABLE wrote (author, record, PRIMARY KEY (author, record)) WITHOUT ROWID"
        )
        for heads in all_heads(store):
            counted = {r: h for r, h in heads.items() if len(h.blocks) <= (most_authors or 2**31)}
            pairs = ((row[3], row[0]) for row, _ in scored_rows(store, counted) if row[3])
            db.executemany("INSERT OR IGNORE INTO wrote VALUES (?, ?)", pairs)
        db.execute("CREATE INDEX by_record ON wrote (record, author)")
        for (author,) in db.execute("SELECT DISTINCT author FROM wrote ORDER BY 1"):
            yield from db.execute(
                "SELECT a.author, b.author, count(*) FROM wrote a CROSS JOIN wrote b"
                " ON b.record = a.record AND b.author > a.author"
                " WHERE a.author = ? GROUP BY 2 ORDER BY 2",
                (author,),
            )


def _scratch() -> closing[sqlite3.Connection]:
    """A database that spills to a temporary file, which is gone when it closes."""
    return closing(sqlite3.connect(""))
