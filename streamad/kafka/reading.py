"""Reads a topic without joining a group, and finds where its partitions end."""

import time
from collections.abc import Iterator
from contextlib import closing, contextmanager

from kafka import KafkaConsumer, TopicPartition
from kafka.errors import KafkaTimeoutError

from streamad.kafka.client import CONNECT_SECONDS, client_options, kafka_errors
from streamad.kafka.topics import BrokerInfo, ensure_topics, topic_name
from streamad.settings import Settings

TANSU_FETCH_WAIT_MS = 50
"""Tansu holds a fetch for the whole wait, even when messages arrive meanwhile."""

_STALLED_SECONDS = 60.0


def partitions_of(settings: Settings, broker_info: BrokerInfo, topic: str) -> list[TopicPartition]:
    name = topic_name(settings, topic)
    return [TopicPartition(name, number) for number in range(broker_info.partitions.get(topic, 0))]


@contextmanager
def open_consumer(settings: Settings, broker_info: BrokerInfo) -> Iterator[KafkaConsumer]:
    options = {
        **client_options(settings),
        "allow_auto_create_topics": False,
        "auto_offset_reset": "earliest",
        "bootstrap_timeout_ms": int(CONNECT_SECONDS * 1000),
        "check_crcs": False,  # In pure Python this would be most of the cost of reading.
        "enable_auto_commit": False,
        "fetch_max_wait_ms": TANSU_FETCH_WAIT_MS if broker_info.is_tansu else 500,
        "max_poll_records": 5000,
        "reconnect_backoff_max_ms": 1000,
    }
    with kafka_errors(settings), closing(KafkaConsumer(**options)) as consumer:
        yield consumer


def end_offsets(
    consumer: KafkaConsumer, broker_info: BrokerInfo, reached: dict[TopicPartition, int]
) -> dict[TopicPartition, int]:
    """The offset of each partition's next message, given one that it is known to have reached.

    May move ``consumer``, which must be fresh.
    """
    partitions = list(reached)
    ends: dict[TopicPartition, int] = consumer.end_offsets(partitions)
    filled = [each for each in partitions if ends[each]]
    if not (broker_info.is_tansu and filled):
        return ends
    # Tansu answers with one past the start of its last batch; only a fetch tells the true end.
    consumer.assign(filled)
    for each in filled:
        consumer.seek(each, max(ends[each] - 1, reached[each]))
    deadline = time.monotonic() + CONNECT_SECONDS
    while any((consumer.highwater(each) or 0) < ends[each] for each in filled):
        if time.monotonic() > deadline:
            raise KafkaTimeoutError("no answer to a fetch")
        consumer.poll(TANSU_FETCH_WAIT_MS)
    return ends | {each: consumer.highwater(each) for each in filled}


def read_topic(
    settings: Settings, topic: str, *, from_start: bool = False, exit_at_end: bool = False
) -> Iterator[list[bytes]]:
    """Message values, a batch at a time. The first batch is empty, and says that reading began.

    With ``exit_at_end`` it stops where the topic ended at the start.
    """
    broker_info = ensure_topics(settings, (topic,))
    partitions = partitions_of(settings, broker_info, topic)
    with open_consumer(settings, broker_info) as consumer:
        ends = end_offsets(consumer, broker_info, dict.fromkeys(partitions, 0))
    with open_consumer(settings, broker_info) as consumer:
        consumer.assign(partitions)
        starts = consumer.beginning_offsets(partitions) if from_start else ends
        for each in partitions:
            consumer.seek(each, starts[each])
        yield []
        progressed = time.monotonic()
        while not exit_at_end or any(consumer.position(each) < ends[each] for each in partitions):
            for each, messages in consumer.poll(500).items():
                yield [
                    message.value
                    for message in messages
                    if message.value is not None
                    and not (exit_at_end and message.offset >= ends[each])
                ]
                progressed = time.monotonic()
            if exit_at_end and time.monotonic() - progressed > _STALLED_SECONDS:
                raise KafkaTimeoutError("no answer to a fetch")
