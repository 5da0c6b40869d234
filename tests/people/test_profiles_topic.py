"""The profiles topic, and the example that keeps it in SQLite. All records are invented."""

import json
import sqlite3
import subprocess
import sys
from collections import Counter
from contextlib import closing
from pathlib import Path

import msgspec

from streamad import curation
from streamad.batch.inline import assign_routed, settle_blocks
from streamad.curation.people import import_people
from streamad.formats.staff_list import Member
from streamad.kafka.publishing import publish
from streamad.operations.profiles import due_profiles, profile_messages
from streamad.stages import Engine, blocking
from streamad.store import open_store
from streamad.store.keys import ALL_SHARDS
from streamad.views.profiles import all_profiles
from streamad.views.rows import all_rows
from tests.support.pipeline import paper, papers
from tests.support.schemas import validator
from tests.support.stream import as_incoming, events, invented_records, running_workers, streamad
from tests.workers.test_stream import settle

CONSUMER = Path(__file__).parents[2] / "examples" / "sqlite_consumer.py"


def folded(profiles):
    latest = {event["author_id"]: event for event in sorted(profiles, key=lambda e: e["seq"])}
    return {
        author: {key: value for key, value in event.items() if key not in ("seq", "merged_into")}
        for author, event in latest.items()
        if event["papers"]
    }


def test_many_changes_cost_one_event_and_an_ended_id_says_so(pipeline):
    engine, sent = pipeline.engine, []

    def send(origin="topics"):
        # Each half of the shards has a worker of its own, and they hand on each other's authors.
        before = len(sent)
        for shards in (ALL_SHARDS[::2], ALL_SHARDS[1::2]) * 2:
            due = due_profiles(engine, shards, origin)
            sent.extend(json.loads(m.value) for m in profile_messages(engine, due.items))
            engine.store.changes.clear(due)
        stored = json.loads(msgspec.json.encode(list(all_profiles(engine.store))))
        assert folded(sent) == {profile["author_id"]: profile for profile in stored}
        return sent[before:]

    pipeline.load(*papers("reef", 2), *papers("ice", 2, "Edda Quist"))
    send()
    for record in papers("reef", 8, start=2):
        pipeline.load(record)
    assert Counter(event["papers"] for event in send()) == {10: 4}
    assert send() == []
    kept, merged, retired = (
        pipeline.author("reef0"),
        pipeline.author("ice0"),
        pipeline.author("ice0", 1),
    )
    curation.merge(engine, [kept, merged], "ann")
    pipeline.load({"id": "ice0", "authors": ["Edda Quist"]}, {"id": "ice1", "deleted": True})
    ends = {e["author_id"]: e["merged_into"] for e in send() if not e["papers"]}
    assert (ends[merged], ends[retired]) == (kept, None)
    pipeline.load({"id": "ice0", "authors": ["Edda Quist"], "year": 1999})
    assert [event["first_year"] for event in send()] == [1999]
    assert folded(send("new topics")) == folded(sent)


def test_the_topic_and_the_example_agree_with_the_export(stream_settings, tmp_path):
    settings, records = stream_settings, invented_records(90)
    consume = [sys.executable, CONSUMER, tmp_path / "a.db", "--exit-at-end"]
    consume += ["--brokers", settings.brokers, "--prefix", settings.prefix]
    with open_store(settings) as store:
        engine = Engine(store, settings)
        first = as_incoming([*records[:30], paper("gone", "ice", "Edda Quist")])
        settle_blocks(engine, assign_routed(engine, blocking.route(engine, first)))
        staff = {"1": Member("", ["Ravi Okafor"], orcids=["0000-0002-1825-0097"])}
        import_people(engine, staff, "staff", "ann")
        with running_workers(tmp_path, settings) as workers:
            publish(settings, as_incoming(records[30:60]))
            settle(settings)
            subprocess.run(consume, check=True, timeout=120)
            authors = {row[0]: row[3] for row in all_rows(store) if row[1] == 0}
            curation.merge(engine, [authors["paper-0"], authors["gone"]], "ann")
            curation.assign(engine, [("paper-1", 0), ("paper-7", 0)], None, "ann")
            curation.set_name(engine, authors["paper-2"], "Zhang Wei", "ann")
            ravi = {"name": "R. Okafor", "orcid": "0000-0002-1825-0097", "ids": ["old:7"]}
            late = [{"id": "gone", "deleted": True}, {"id": "new", "authors": [ravi]}]
            publish(settings, as_incoming([*records[60:], *late]))
            for worker in workers[1:]:
                worker.kill()
                worker.start(wait=False)
            settle(settings)
        rows = sorted(all_rows(store))
    streamad("export", "--authors", "--out", tmp_path / "a.jsonl", settings=settings)
    lines = (tmp_path / "a.jsonl").read_bytes().splitlines()
    exported = {row["author_id"]: row for row in map(json.loads, lines)}
    profiles = events(settings, "profiles")
    for event in profiles:
        validator("profiles").validate(event)
    assert folded(profiles) == exported
    assert folded({event["author_id"]: event for event in profiles}.values()) == exported
    assert [row["ids"] for row in exported.values() if row["ids"]] == [["old:7", "staff:1"]]

    subprocess.run(consume, check=True, timeout=120)
    with closing(sqlite3.connect(tmp_path / "a.db")) as db:
        assert [row[:5] for row in db.execute("SELECT * FROM mentions ORDER BY 1, 2")] == rows
        assert {row[0]: row[:9] for row in db.execute("SELECT * FROM authors")} == {
            author: tuple("; ".join(v) if isinstance(v, list) else v for v in row.values())
            for author, row in exported.items()
        }
        forward = "SELECT merged_into FROM profiles WHERE author_id = ?"
        assert db.execute(forward, [authors["gone"]]).fetchall() == [(authors["paper-0"],)]
