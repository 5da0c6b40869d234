import base64
import json
from contextlib import closing
from dataclasses import replace

import pytest
from kafka import KafkaProducer

from streamad import curation
from streamad.kafka.drain import wait_until_settled
from streamad.kafka.publishing import publish
from streamad.kafka.topics import TOPICS, topic_name
from streamad.records.limits import MAX_RECORD_BYTES
from streamad.stages import Engine
from streamad.store import open_store
from tests.support.brokers import Kafka
from tests.support.pipeline import papers
from tests.support.processes import wait_for
from tests.support.redis_servers import Redis
from tests.support.schemas import validator
from tests.support.stream import (
    as_incoming,
    events,
    exported,
    folded,
    invented_records,
    running_workers,
    streamad,
)


def settle(settings):
    reports = []

    def report(text):
        reports.append(text)
        assert len(reports) < 120, text

    with open_store(settings) as store:
        wait_until_settled(settings, store, report)


def assert_complete(settings, folder, mentions):
    """The store has every mention placed, and the topic says the same, compacted or not."""
    settle(settings)
    assignments, state = events(settings), exported(settings, folder)
    assert len(state) == mentions
    assert {status for _, status in state.values()} == {"assigned"}
    assert folded(assignments) == state
    compacted = {(event["record_id"], event["position"]): event for event in assignments}
    assert folded(compacted.values()) == state


def test_a_stock_producer_feeds_two_copies_of_each_worker(stream_settings, tmp_path):
    settings, topic = stream_settings, topic_name(stream_settings, "records")
    with (
        running_workers(tmp_path, settings, copies=2) as workers,
        closing(
            KafkaProducer(bootstrap_servers=settings.brokers, enable_idempotence=False)
        ) as producer,
    ):
        for record in invented_records(120):
            producer.send(topic, json.dumps(record).encode(), key=record["id"].encode())
        producer.send(topic, b"\xff not json")
        producer.flush()
        assert_complete(settings, tmp_path, 360)
        producer.send(topic, None, key=b"paper-0")
        producer.send(topic, b'{"id": "paper-1", "year": "2019", "authors": ["Wei Zhang"]}')
        producer.flush()
        assert_complete(settings, tmp_path, 355)

    (letter,) = events(settings, "dead-letters")
    assert base64.b64decode(letter["original"]) == b"\xff not json"
    assert letter["source"].startswith(f"{topic}/")
    triggers = [e for e in events(settings, "reclusters") if e["reason"] == "threshold"]
    assert any(e["type"] == "triggered" and e["parked"] >= settings.parked_min for e in triggers)
    for name in TOPICS.keys() - {"records", "corrections", "state"}:
        emitted = events(settings, name)
        assert emitted, name
        for event in emitted:
            validator(name).validate(event)
    for worker in workers:
        assert worker.child.returncode == 0
        assert {json.loads(line)["level"] for line in worker.log().splitlines()} == {"info"}


def test_a_name_that_is_corrected_record_by_record_keeps_its_id_and_pin(stream_settings, tmp_path):
    settings = stream_settings

    def send(records):
        publish(settings, as_incoming(records))
        settle(settings)
        state = exported(settings, tmp_path)
        assert folded(events(settings)) == state
        return [state[f"reef{number}", 0] for number in range(3)]

    with running_workers(tmp_path, settings):
        author = send(papers("reef", 3, "Ingeborg Haldenwang"))[0][0]
        with open_store(settings) as store:
            curation.confirm(Engine(store, settings), [("reef1", 0)], "ann")
        for record in papers("reef", 3, "Ingeborg Marchetti"):
            assert send([record]) == [(author, s) for s in ("assigned", "pinned", "assigned")]


def test_the_largest_record_and_the_largest_dead_letter_get_through(stream_settings, tmp_path):
    filler = "word " * (MAX_RECORD_BYTES // 5 - 20)
    good = json.dumps({"id": "large", "authors": ["Ada Okafor"], "fulltext": filler})
    bad = json.dumps({"authors": ["Ada Okafor"], "fulltext": filler})
    path = tmp_path / "large.jsonl"
    too_large = json.dumps({"id": "larger", "fulltext": filler + "x" * 200})
    path.write_text(f"{good}\n{bad}\n{too_large}\n")
    with running_workers(tmp_path, stream_settings):
        done = streamad("publish", path, "--wait", settings=stream_settings, code=3)
    assert "large.jsonl:2" in done.stderr
    assert folded(events(stream_settings))["large", 0][1] == "assigned"
    letters = {letter["source"][-1]: letter for letter in events(stream_settings, "dead-letters")}
    assert base64.b64decode(letters["2"]["original"]).strip() == bad.encode()
    assert "limit" in letters["3"]["reason"]


def test_workers_wait_out_redis_and_kafka_and_replace_each_other(stream_settings, broker, tmp_path):
    if not isinstance(broker, Kafka):
        pytest.skip("needs a broker that keeps its messages")
    with Redis(tmp_path / "redis") as redis:
        settings = replace(stream_settings, redis_url=redis.url)
        with running_workers(tmp_path, settings) as workers:
            redis.kill()
            publish(settings, as_incoming(invented_records(60)))
            wait_for(lambda: workers[0].said("waiting for Redis"), "a complaint")
            broker.kill()
            try:
                redis.start()
                wait_for(lambda: all(w.said("waiting for Kafka") for w in workers), "complaints")
            finally:
                broker.start()
            assert_complete(settings, tmp_path, 180)
            assert all(worker.running for worker in workers)

            publish(settings, as_incoming(invented_records(300, start=60)))
            for worker in workers:
                worker.kill()
                worker.start(wait=False)
            assert_complete(settings, tmp_path, 1080)
    assert events(settings, "dead-letters") == []
