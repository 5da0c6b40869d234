"""Keeps a table of authors and a table of mentions in SQLite, from two of streamad's topics.

    python examples/sqlite_consumer.py authors.db --brokers localhost:9092

The offsets are stored with the rows, in one transaction, so it can be stopped at any moment.
Events may come twice or late, so a row is replaced only by one with a higher ``seq``.
"""

import argparse
import json
import sqlite3
from contextlib import closing, suppress
from typing import Any

from kafka import KafkaConsumer, TopicPartition

SCHEMA = """
CREATE TABLE IF NOT EXISTS profiles (
    author_id TEXT PRIMARY KEY, name TEXT, variants TEXT, papers INTEGER, first_year INTEGER,
    last_year INTEGER, orcids TEXT, ids TEXT, affiliations TEXT, merged_into TEXT, seq INTEGER);
CREATE TABLE IF NOT EXISTS assignments (
    record_id TEXT, position INTEGER, name TEXT, author_id TEXT, status TEXT, seq INTEGER,
    PRIMARY KEY (record_id, position));
CREATE TABLE IF NOT EXISTS offsets (
    topic TEXT, part INTEGER, next INTEGER, PRIMARY KEY (topic, part));
CREATE INDEX IF NOT EXISTS by_author ON assignments (author_id);
-- Ended rows stay in the tables, so that a late event cannot bring them back.
CREATE VIEW IF NOT EXISTS authors AS SELECT * FROM profiles WHERE papers > 0;
CREATE VIEW IF NOT EXISTS mentions AS SELECT * FROM assignments WHERE status != 'deleted';
"""
TABLES = ("profiles", "assignments")


def upsert_statement(db: sqlite3.Connection, table: str) -> str:
    columns = [column[1] for column in db.execute(f"PRAGMA table_info({table})")]
    return (
        f"INSERT INTO {table} VALUES ({', '.join(f':{c}' for c in columns)}) ON CONFLICT DO UPDATE"
        f" SET {', '.join(f'{c} = excluded.{c}' for c in columns)} WHERE excluded.seq >= seq"
    )


def as_row(value: bytes) -> dict[str, Any]:
    return {k: "; ".join(v) if isinstance(v, list) else v for k, v in json.loads(value).items()}


def consume(path: str, brokers: str, prefix: str, *, exit_at_end: bool) -> None:
    consumer = KafkaConsumer(bootstrap_servers=brokers.split(","), auto_offset_reset="earliest")
    with closing(sqlite3.connect(path)) as db, closing(consumer):
        db.executescript(SCHEMA)
        statements = {f"{prefix}.{table}": upsert_statement(db, table) for table in TABLES}
        partitions = []
        for topic in statements:
            if not (numbers := consumer.partitions_for_topic(topic)):
                raise SystemExit(f"there is no topic {topic}; start the workers first")
            partitions += [TopicPartition(topic, number) for number in numbers]
        consumer.assign(partitions)
        for topic, number, offset in db.execute("SELECT * FROM offsets").fetchall():
            consumer.seek(TopicPartition(topic, number), offset)
        ends = consumer.end_offsets(partitions)
        while not exit_at_end or any(consumer.position(p) < ends[p] for p in partitions):
            for partition, messages in consumer.poll(timeout_ms=1000).items():
                with db:
                    db.executemany(statements[partition.topic], (as_row(m.value) for m in messages))
                    following = (*partition, messages[-1].offset + 1)
                    db.execute("INSERT OR REPLACE INTO offsets VALUES (?, ?, ?)", following)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description="Keep authors and mentions in SQLite.")
    parser.add_argument("database")
    parser.add_argument("--brokers", default="localhost:9092")
    parser.add_argument("--prefix", default="streamad")
    parser.add_argument("--exit-at-end", action="store_true", help="stop when up to date")
    given = parser.parse_args()
    with suppress(KeyboardInterrupt):
        consume(given.database, given.brokers, given.prefix, exit_at_end=given.exit_at_end)
