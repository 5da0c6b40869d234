import json
from contextlib import closing
from dataclasses import replace

import pytest
from kafka import KafkaConsumer
from kafka.admin import ConfigResource
from kafka.partitioner.default import murmur2

from streamad.errors import StreamadError
from streamad.kafka.client import open_admin
from streamad.kafka.lag import consumer_lag, lag_by_partition
from streamad.kafka.publishing import Published, Publisher, publish
from streamad.kafka.reading import partitions_of
from streamad.kafka.topics import TOPICS, ensure_topics, topic_name
from tests.support.brokers import Kafka
from tests.support.processes import wait_for
from tests.support.stream import as_incoming, events, invented_records


def test_records_are_keyed_by_id_and_keep_their_order(stream_settings):
    versions = [{"id": f"é{n % 50}", "year": n, "abstract": "x" * 3000} for n in range(1000, 2100)]
    assert publish(stream_settings, as_incoming(versions)) == Published(1100, 0)
    assert consumer_lag(stream_settings, 10) == {"blocking": 1100, "assignment": 0, "recluster": 0}
    partitions = lag_by_partition(stream_settings, 10)["blocking"]
    assert (len(partitions), sum(partitions)) == (stream_settings.partitions, 1100)

    layout, found = ensure_topics(stream_settings), []
    options = {"auto_offset_reset": "earliest", "fetch_max_wait_ms": 50}
    with closing(KafkaConsumer(bootstrap_servers=stream_settings.brokers, **options)) as consumer:
        consumer.assign(partitions_of(stream_settings, layout, "records"))
        while len(found) < len(versions):
            found.append(next(consumer))
    for message in found:
        assert message.key.decode() == json.loads(message.value)["id"]
        assert message.partition == (murmur2(message.key) & 0x7FFFFFFF) % 4
    years = [json.loads(message.value)["year"] for message in found if message.key == "é7".encode()]
    assert years == list(range(1007, 2100, 50))


def test_a_record_is_sent_without_waiting_for_the_next(stream_settings):
    with Publisher(stream_settings) as publisher:
        publisher.add(*as_incoming([{"id": "alone"}]))
        assert wait_for(lambda: events(stream_settings, "records"), "it") == [{"id": "alone"}]


def test_what_was_read_before_a_broken_file_is_still_sent(stream_settings):
    def broken():
        yield from as_incoming(invented_records(30))
        raise StreamadError("cut short")

    with pytest.raises(StreamadError, match="cut short"):
        publish(stream_settings, broken())
    assert len(events(stream_settings, "records")) == 30


def test_an_existing_topic_keeps_its_partitions(stream_settings):
    ensure_topics(replace(stream_settings, partitions=3), ("mentions",))
    expected = dict.fromkeys(TOPICS, 4) | {"mentions": 3}
    assert ensure_topics(stream_settings).partitions == expected


@pytest.fixture
def admin(stream_settings, broker):
    if not isinstance(broker, Kafka):
        pytest.skip("needs Apache Kafka")
    with open_admin(stream_settings) as admin:
        yield admin


def test_assignments_are_compacted_and_records_are_kept(stream_settings, admin):
    ensure_topics(stream_settings)

    def config(topic, key):
        name = topic_name(stream_settings, topic)
        return admin.describe_configs([ConfigResource("topic", name)])["topic"][name][key]["value"]

    assert config("assignments", "cleanup.policy") == "compact"
    assert config("records", "retention.ms") == "-1"
    assert config("records", "message.timestamp.type") == "LogAppendTime"


def test_a_topic_with_too_low_a_limit_is_named(stream_settings, admin):
    small = {"num_partitions": 1, "configs": {"max.message.bytes": "1000"}}
    admin.create_topics({topic_name(stream_settings, "records"): small}, wait_for_metadata=True)
    with pytest.raises(StreamadError, match=r"records.*max\.message\.bytes"):
        publish(stream_settings, as_incoming([{"id": "a", "abstract": "x" * 5000}]))
