"""Rebuilding and repairing a store from the topics. Afterwards, ``pipeline`` checks the store."""

import json
import os
import random

import pytest

from streamad import curation
from streamad.batch import spool
from streamad.batch.inline import assign_routed
from streamad.errors import StoreInDoubtError, StreamadError
from streamad.operations.recovery.repair import ContentLostError
from streamad.stages import blocking
from streamad.store.continuity import Continuity
from streamad.store.keys import ALL_SHARDS
from tests.faults.workload import invented, mixed
from tests.faults.write_store_fixture import FIXTURES
from tests.operations.deployment import EVERY_SHARD
from tests.support.mistakes import asked, load_mistakes
from tests.support.pipeline import incoming, paper, papers
from tests.support.schemas import validator

SEEDS = range(int(os.environ.get("RESTORE_SEEDS", 2)))
WITH_ADDRESS = {"name": "Nora Winterhalt", "email": "nora@example.org"}


def everything(store):
    """All that a restore promises: mentions with their pins, bars and evidence, ids, and logs."""
    blocks = [focus for shard in ALL_SHARDS for focus in store.blocks.all_metas(shard)]
    entries = [e for state in store.blocks.load(blocks).values() for e in state.entries.values()]
    records = sorted(record for shard in ALL_SHARDS for record in store.records.all_heads(shard))
    return {
        "mentions": {
            m.key: (m.name, m.author, m.pinned, m.held, m.barred, m.own, m.score, m.reason)
            for entry in entries
            for m in entry.mentions
        },
        "dormant": {mention for entry in entries for mention in entry.dormant},
        "records": (store.records.get(records), store.records.evidence(records)),
        "authors": [store.authors.all_listings(shard) for shard in ALL_SHARDS],
        "corrections": store.corrections.between(1, store.corrections.count()),
        "letters": {letter.event_id: letter.original for letter in store.dead_letters},
    }


def curate(deployment, load):
    """A store with a link, a corrected name, a forward, pins, a bar, an undo and a dormant pin."""
    pipeline, engine = deployment.pipeline, deployment.engine
    load(*papers("reef", 4), *papers("ice", 3), *papers("compilers", 3), b"not json", b"[]")
    load(*papers("reef", 3, "William Stannerby", 10), paper("bill", "reef", "Bill Stannerby"))
    load(paper("mail", "ice", WITH_ADDRESS), paper("org", "ice", "University of Eastmarrow"))
    assert pipeline.author("bill") == pipeline.author("reef10")
    curation.merge(engine, [pipeline.author("ice0"), pipeline.author("compilers0")], "ann")
    curation.reject(engine, [("reef3", 0)], "ann")
    curation.confirm(engine, [("reef1", 0)], "ann")
    curation.undo(engine, None, "ann")
    curation.confirm(engine, [("reef2", 0)], "ann")
    load(*papers("ice", 3, "Ingeborg Haldenwang", 20))
    curation.confirm(engine, [("ice20", 0)], "ann")
    load(*papers("ice", 2, "Ingeborg Marchetti", 20))
    assert pipeline.author("ice20") == pipeline.author("ice22")
    load(paper("ice20", "ice", "Ingeborg Marchetti", year=1999))
    load({"id": "reef2", "deleted": True})
    deployment.store.dead_letters.remove([next(iter(deployment.store.dead_letters)).event_id])


@pytest.mark.parametrize("route", ["topic", "run before any worker", "run beside the workers"])
def test_a_wiped_store_comes_back_whole_and_goes_on(deployment, route, monkeypatch):
    monkeypatch.setattr(spool, "_BYTES_IN_MEMORY", 20_000)
    pipeline, store = deployment.pipeline, deployment.store

    def run(*records):
        assign_routed(
            deployment.engine, blocking.route(deployment.engine, list(map(incoming, records)))
        )
        pipeline.settle()

    if route != "run before any worker":
        deployment.audit()
    curate(deployment, deployment.load if route == "topic" else run)
    assert not deployment.audit()
    deployment.send()
    before, announced = everything(store), len(deployment.events())
    assert before["dormant"]
    assert not any(
        b"nora@" in m.value for m in deployment.log["state"] + deployment.log["corrections"]
    )

    for topic in ("assignments", "corrections", "state"):
        for event in deployment.events(topic):
            validator(topic).validate(event)

    deployment.compact()
    deployment.go_back({})
    assert deployment.restore()["corrections"] == 6
    assert not store.counts()["outbox"], "nothing is announced again"
    assert everything(store) == before
    assert not deployment.restore()
    pipeline.settle()
    assert everything(store) == before
    assert len(deployment.events()) <= announced

    deployment.load(
        paper("reef2", "reef"), paper("new", "reef"), *papers("reef", 1, "Billy Stannerby", 20)
    )
    assert pipeline.status("reef2") == pipeline.status("ice20") == "pinned"
    assert pipeline.author("new") == pipeline.author("reef0")
    assert pipeline.author("reef20") == pipeline.author("bill")
    curation.undo(deployment.engine, 1, "ann")
    assert pipeline.author("ice0") != pipeline.author("compilers0")


def test_answers_stay_answered_after_a_restore(deployment):
    pipeline = deployment.pipeline
    deployment.audit()
    load_mistakes(pipeline, load=deployment.load)
    mistakes = dict(list(asked(pipeline).items())[:2])
    for question in mistakes.values():
        curation.answer(deployment.engine, question.id, False, "ann")
    deployment.send()
    assert not deployment.audit()
    deployment.compact()
    deployment.go_back({})
    deployment.restore()
    assert not asked(pipeline).keys() & mistakes.keys()
    for _ in mistakes:
        curation.undo(deployment.engine, None, "ann")
    assert list(asked(pipeline))[:2] == list(mistakes)


@pytest.mark.parametrize("phase", ["Restoring mentions", "Restoring records"])
def test_an_interrupted_restore_keeps_writers_out_until_it_is_repeated(
    deployment, phase, monkeypatch
):
    monkeypatch.setattr(spool, "_BYTES_IN_MEMORY", 5000)
    deployment.audit()
    curate(deployment, deployment.load)
    deployment.send()
    before = everything(deployment.store)
    deployment.go_back({})

    def interrupt(reached, share):
        if reached == phase and share > 0.4:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        deployment.restore(report=interrupt)
    with pytest.raises(StoreInDoubtError, match="being repaired"):
        deployment.pipeline.send(paper("early", "reef"))
    deployment.restore()
    assert everything(deployment.store) == before


@pytest.mark.parametrize("seed", SEEDS)
def test_whatever_is_lost_and_whenever_the_store_and_the_topics_agree_again(deployment, seed):
    """Shards go back at random, with work in flight and events half sent, and work goes on."""
    rng, pipeline = random.Random(seed), deployment.pipeline
    workload = mixed(invented(90, seed), seed, share=0.8)
    values = [message.value for message in workload.messages]
    deployment.audit()
    snapshots = [deployment.snapshot()]
    for start in range(0, len(values), 20):
        deployment.publish(*values[start : start + 20])
        deployment.route(rng.randint(10, 30))
        deployment.assign(rng.randint(10, 80))
        pipeline.now += rng.choice([1, 11])
        if rng.random() < 0.5:
            snapshots.append(deployment.snapshot())
        if rng.random() < 0.5:
            pipeline.work()
            deployment.send()
            assert not deployment.audit(), "a sound store needs no repair"
            continue
        deployment.assign(send=False)
        pipeline.work()
        deployment.send(lambda message: rng.random() < 0.6, clear=False)
        shards = rng.choice([EVERY_SHARD, rng.sample(EVERY_SHARD, 30)])
        deployment.go_back(snapshots[-1], shards)
        deployment.audit()
        deployment.send()
    deployment.settle()
    deployment.audit()
    deployment.settle()
    rows = pipeline.rows()
    wanted = {(r, p): name for r, names in workload.live.items() for p, name in enumerate(names)}
    assert {key: row[0] for key, row in rows.items()} == wanted
    assert deployment.live_authors() == {row[1] for row in rows.values()} - {None}
    assert list(deployment.store.dead_letters) == []


@pytest.mark.parametrize("shards", [EVERY_SHARD, EVERY_SHARD[::2]], ids=["all", "some"])
def test_a_store_that_went_back_gets_the_published_ids_and_no_rebuild_moves_them(
    deployment, shards
):
    deployment.audit()
    records = invented(300)
    deployment.publish(*records[:60])
    deployment.route()
    deployment.assign()
    early = deployment.snapshot()  # With triggers that have since been answered.
    deployment.load(*records[60:])
    curate(deployment, deployment.load)
    deployment.settle()
    assert not deployment.audit()
    before = everything(deployment.store)
    deployment.go_back(early, shards)
    assert deployment.audit()["records"] > 200
    deployment.settle()
    assert everything(deployment.store) == before


def test_a_process_that_saw_the_lost_commits_writes_no_more(deployment, monkeypatch):
    deployment.load(*papers("reef", 2))
    saved = deployment.snapshot()
    deployment.load(paper("reef0", "reef", title="Lost"))
    with monkeypatch.context() as unaware:
        unaware.setattr(Continuity, "doubt", lambda self: None)
        deployment.go_back(saved)
    with pytest.raises(StoreInDoubtError, match="lost recent writes"):
        deployment.pipeline.send(paper("reef0", "reef", title="Too early"))
    deployment.audit()
    assert deployment.store.records.get(["reef0"])[0].title == "Lost"


def test_a_correction_whose_number_was_given_again_is_kept_under_the_next(deployment):
    deployment.load(*papers("reef", 3))
    deployment.audit()
    saved = deployment.snapshot()
    curation.confirm(deployment.engine, [("reef0", 0)], "ann")
    deployment.send()
    deployment.go_back(saved)
    curation.confirm(deployment.engine, [("reef1", 0)], "bo")
    deployment.audit()
    log = deployment.store.corrections.between(1, 9)
    assert [(each.number, each.who) for each in log] == [(1, "bo"), (2, "ann")]
    assert [deployment.pipeline.status(each) for each in ("reef0", "reef1")] == ["pinned"] * 2
    deployment.send()
    deployment.go_back({})
    deployment.restore()
    assert deployment.store.corrections.between(1, 9) == log


@pytest.mark.parametrize("lost", ["everything", "the undo", "the second merge"])
def test_an_id_that_an_undo_brought_back_is_restored_as_it_last_stood(deployment, lost):
    deployment.audit()
    deployment.load(*papers("reef", 3), *papers("ice", 2))
    ids = [deployment.pipeline.author(record) for record in ("reef0", "ice0")]
    curation.merge(deployment.engine, ids, "ann")
    deployment.send()
    saved = {"everything": {}, "the undo": deployment.snapshot()}
    curation.undo(deployment.engine, None, "ann")
    deployment.send()
    assert not deployment.audit()
    saved["the second merge"] = deployment.snapshot()
    if lost == "the second merge":
        curation.merge(deployment.engine, ids, "bo")
        deployment.send()
    before = everything(deployment.store)
    merged = next(m for m in deployment.log["authors"] if b'"merged"' in m.value)
    deployment._append("authors", merged.key, merged.value)  # A worker may send an event again.
    deployment.go_back(saved[lost])
    deployment.restore()
    assert everything(deployment.store) == before

    if lost != "the second merge":
        curation.merge(deployment.engine, ids, "bo")
    assert ids[1] not in deployment.live_authors()
    curation.undo(deployment.engine, None, "bo")
    assert deployment.pipeline.author("ice0") == ids[1]
    assert ids[1] in deployment.live_authors()


def test_a_record_that_went_under_its_alias_comes_back_there_alone(deployment):
    deployment.audit()
    deployment.load(paper("old", "reef"))
    deployment.load({**paper("old", "reef"), "id": "new", "alias_id": "old", "year": 1999})
    assert not deployment.audit()
    before = everything(deployment.store)
    assert [(record.id, record.year) for record in before["records"][0]] == [("old", 1999)]
    deployment.go_back({})
    deployment.restore()
    assert everything(deployment.store) == before


def test_a_store_of_the_first_release_is_covered_once_a_worker_has_seen_it(deployment):
    fixture = json.loads((FIXTURES / "1.json").read_bytes())
    deployment.go_back(fixture["keys"])
    deployment.send()
    deployment.settle()
    assert not deployment.audit()
    deployment.send()
    before = everything(deployment.store)
    deployment.go_back({})
    deployment.restore()
    after = everything(deployment.store)
    # The topics of this test have not the events that were sent before the fixture was made.
    for part in ("mentions", "dormant", "authors", "corrections"):
        assert after[part] == before[part]


def test_an_empty_or_foreign_store_under_existing_topics_is_refused(deployment):
    deployment.load(*papers("reef", 2))
    deployment.go_back({})
    with pytest.raises(StreamadError, match=r"empty.*streamad restore"):
        deployment.audit()
    deployment.pipeline.load(*papers("ice", 2))
    for attempt in (deployment.audit, deployment.restore):
        with pytest.raises(StreamadError, match="not the one"):
            attempt()
    deployment.go_back({})
    deployment.restore()


@pytest.mark.parametrize("way_out", ["publish", "accept"])
def test_records_that_have_expired_stop_a_restore_until_they_are_sent_or_given_up(
    deployment, way_out
):
    deployment.audit()
    deployment.load(*papers("reef", 3))
    before = deployment.pipeline.rows()
    deployment.expired = 1
    deployment.go_back({})
    for attempt in (deployment.restore, deployment.audit):
        with pytest.raises(ContentLostError, match=r"1 records .*reef0"):
            attempt()
    if way_out == "publish":
        deployment.publish(paper("reef0", "reef"))
    else:
        before = {key: row for key, row in before.items() if key[0] != "reef0"}
    deployment.restore(accept_loss=way_out == "accept")
    assert deployment.pipeline.rows() == before
