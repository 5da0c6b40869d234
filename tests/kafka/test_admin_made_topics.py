"""Topics that an administrator made, and clients that are not ours."""

import base64
import json
import time
from dataclasses import replace

import pytest
from confluent_kafka import Consumer, Producer

from streamad.domain.events import Arrival, Update
from streamad.domain.messages import Message, decode_updates, encode_updates
from streamad.kafka import topics
from streamad.kafka.client import open_admin
from streamad.kafka.oversize import Parts, fitted
from streamad.kafka.publishing import publish
from streamad.kafka.topics import TOPICS, BrokerInfo, ensure_topics, topic_name
from streamad.operations.diagnosis import check_topics
from streamad.records import Incoming
from streamad.settings import Settings
from tests.support.stream import (
    as_incoming,
    events,
    exported,
    folded,
    invented_records,
    running_workers,
    streamad,
)

CODECS = ["none", "gzip", "snappy", "lz4", "zstd"]


def create(settings, **configs):
    """Topics with these settings, and the broker's defaults for the rest."""
    layout = {"num_partitions": 4, "replication_factor": 1}
    with open_admin(settings) as admin:
        admin.create_topics(
            {topic_name(settings, t): {**layout, "configs": c} for t, c in configs.items()}
        )


def consumed(settings, count):
    """The assignments topic, as a librdkafka consumer reads it."""
    options = {"group.id": f"{settings.prefix}-reader", "auto.offset.reset": "earliest"}
    consumer = Consumer({"bootstrap.servers": settings.brokers, "check.crcs": True, **options})
    consumer.subscribe([topic_name(settings, "assignments")])
    try:
        return [json.loads(message.value()) for message in consumer.consume(count, 60)]
    finally:
        consumer.close()


def test_librdkafka_in_every_codec_through_compressed_topics_of_the_default_size(
    kafka_settings, tmp_path
):
    settings, topic = kafka_settings, topic_name(kafka_settings, "records")
    codecs = {"assignments": "lz4", "authors": "snappy", "reclusters": "zstd", "triggers": "gzip"}
    configs = {t: {**TOPICS[t], "compression.type": codecs.get(t, "producer")} for t in TOPICS}
    del configs["records"]["max.message.bytes"]
    configs["mentions"]["max.message.bytes"] = str(2**17)
    create(settings, **configs)

    # Our publisher and librdkafka put one key in different partitions, so each deletion below is
    # read in no fixed order with the two copies of its record. The later copy must win.
    twice = invented_records(40, start=100)
    publish(settings, as_incoming(twice))
    bad = json.dumps({"title": "No id", "abstract": "word " * 170_000}).encode()
    crowd = {"id": "crowd", "authors": [f"{'Wei' * 600} Zhang"] * 80}
    for number, codec in enumerate(CODECS):
        producer = Producer({"bootstrap.servers": settings.brokers, "compression.type": codec})
        for record in invented_records(10, start=10 * number):
            producer.produce(topic, json.dumps(record), record["id"])
        if codec == "none":
            producer.produce(topic, bad)
            producer.produce(topic, json.dumps(crowd), "crowd")
            for record in twice:
                producer.produce(topic, None, record["id"])
        assert producer.flush(60) == 0
    time.sleep(0.01)
    publish(settings, as_incoming(twice))

    with running_workers(tmp_path, settings) as workers:
        streamad("publish", "-", "--wait", settings=settings, input="")
        doctor = streamad("doctor", settings=settings, code=1).stdout
        assert all(worker.running for worker in workers)
    assert [line.split()[0] for line in doctor.splitlines()] == ["ok", "warning", "ok", "ok", "ok"]
    assert "max.message.bytes" in doctor
    assert "max.message.bytes" in workers[0].log()
    state, ours = exported(settings, tmp_path), events(settings)
    assert len(state) == 3 * (50 + 40) + 80
    assert folded(consumed(settings, len(ours))) == folded(ours) == state
    assert all(events(settings, name) for name in codecs)
    (letter,) = events(settings, "dead-letters")
    assert letter["original_size"] == len(bad)
    assert bad.startswith(base64.b64decode(letter["original"]))


def test_a_topic_on_which_a_producers_clock_would_decide_is_refused(kafka_settings):
    create(kafka_settings, records={})
    done = streamad("worker", "blocking", settings=kafka_settings, code=1)
    assert "set message.timestamp.type=LogAppendTime" in done.stderr
    assert "set retention.ms=-1" in done.stderr


def test_a_session_that_the_broker_does_not_allow_is_named(kafka_settings):
    settings = replace(kafka_settings, session_seconds=1000.0, partitions=1)
    assert "--session-seconds" in streamad("worker", "blocking", settings=settings, code=2).stderr


def test_bad_and_oversized_records_are_published_to_a_small_compacted_topic(kafka_settings):
    create(kafka_settings, records={"cleanup.policy": "compact"})
    large = Incoming(json.dumps({"id": "large", "fulltext": "x" * 2**21}).encode(), "test")
    reasons = []
    batch = [*as_incoming(invented_records(2)), Incoming(b"{}", "test"), large]
    sent = publish(kafka_settings, batch, lambda source, reason: reasons.append(reason))
    assert (sent.records, sent.rejected) == (2, 2)
    assert "max.message.bytes" in reasons[1]


def test_new_topics_keep_within_a_given_size_and_pass_our_own_checks(kafka_settings):
    settings = replace(kafka_settings, max_message_bytes=2**20, partitions=1)
    info = ensure_topics(settings)
    assert {config["max.message.bytes"] for config in info.configs.values()} == {str(2**20)}
    assert check_topics(settings, info) == []
    assert topics._new_topic(Settings(replicas=3), "state")["configs"]["min.insync.replicas"] == "2"


@pytest.mark.parametrize(
    ("topic", "setting", "value", "fatal"),
    [
        ("mentions", "cleanup.policy", "compact", True),
        ("authors", "unclean.leader.election.enable", "true", True),
        ("authors", "max.message.bytes", "4096", True),
        ("authors", "min.insync.replicas", "1", False),
        ("authors", "retention.bytes", "1000000", False),
        ("records", "cleanup.policy", "compact", False),
        ("mentions", "retention.ms", "60000", False),
    ],
)
def test_a_finding_names_the_topic_and_the_setting(topic, setting, value, fatal):
    configs = {name: {**config, "min.insync.replicas": "2"} for name, config in TOPICS.items()}
    configs[topic][setting] = value
    three = dict.fromkeys(TOPICS, 3)
    (finding,) = check_topics(Settings(), BrokerInfo(three, False, "", three, configs))
    assert finding.text.startswith(f"streamad.{topic}: ")
    assert setting in finding.text
    assert finding.fatal == fatal


def test_large_messages_are_divided_and_put_together_again():
    info = BrokerInfo(dict.fromkeys(TOPICS, 1), False, assumed_limit=5000)
    updates = [
        Update("b", f"r{n}", 1, (Arrival(0, "x" * size),))
        for n, size in enumerate([3000, 9000, 3000])
    ]
    saved = json.dumps({"text": " {" * 9000}).encode()
    sent = [Message("mentions", b"0", encode_updates(updates), 0), Message("state", b"k", saved)]
    fitting, too_large = fitted(sent, info)
    assert all(len(m.key) + len(m.value) <= info.room(m.topic) for m in fitting)
    assert [decode_updates(m.value) for m in fitting[:2]] == [updates[:1], updates[2:]]
    assert list(map(decode_updates, too_large)) == [updates[1:2]]
    parts = Parts()
    assert [whole for m in fitting[:1:-1] if (whole := parts.whole(m.key, m.value))] == [saved]
