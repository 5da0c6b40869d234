"""Reads a topic without joining a group, and finds where its partitions end."""

import asyncio
import time
from collections.abc import Awaitable, Callable, Iterator, Mapping
from contextlib import closing, suppress
from typing import TypeVar

import aiokafka
from kafka import KafkaAdminClient, KafkaConsumer, TopicPartition
from kafka.admin import OffsetSpec
from kafka.errors import KafkaTimeoutError

from streamad.errors import StreamadError
from streamad.kafka.client import (
    CONNECT_SECONDS,
    BrokerUnavailableError,
    client_options,
    kafka_errors,
    open_admin,
    patiently,
)
from streamad.kafka.oversize import Parts
from streamad.kafka.topics import BrokerInfo, ensure_topics, topic_name
from streamad.settings import Settings

T = TypeVar("T")

TANSU_FETCH_WAIT_MS = 50
"""Tansu holds a fetch for the whole wait, even when messages arrive meanwhile."""

_STALLED_SECONDS = 30.0


def partitions_of(settings: Settings, broker_info: BrokerInfo, topic: str) -> list[TopicPartition]:
    name = topic_name(settings, topic)
    return [TopicPartition(name, number) for number in range(broker_info.partitions.get(topic, 0))]


class Reader:
    """Reads ranges of partitions, in any codec, for one thread that runs no event loop."""

    def __init__(self, settings: Settings, broker_info: BrokerInfo) -> None:
        self._runner = asyncio.Runner()
        self._consumer: aiokafka.AIOKafkaConsumer | None = None
        self._options = {
            **client_options(settings),
            "auto_offset_reset": "earliest",
            "enable_auto_commit": False,
            "fetch_max_wait_ms": TANSU_FETCH_WAIT_MS,
            "isolation_level": "read_uncommitted" if broker_info.is_tansu else "read_committed",
            "request_timeout_ms": int(CONNECT_SECONDS * 1000),
        }

    def read(
        self, starts: Mapping[TopicPartition, int], ends: Mapping[TopicPartition, int] | None
    ) -> Iterator[list[aiokafka.ConsumerRecord]]:
        """Batches, each of one partition, up to ``ends``; or with None, for ever."""
        left = {
            aiokafka.TopicPartition(*each): ends[each] if ends else float("inf")
            for each, start in starts.items()
            if ends is None or start < ends[each]
        }

        async def seek(consumer: aiokafka.AIOKafkaConsumer) -> None:
            consumer.assign(list(left))
            for each in left:
                consumer.seek(each, starts[TopicPartition(*each)])

        async def fetch(consumer: aiokafka.AIOKafkaConsumer) -> list[list[aiokafka.ConsumerRecord]]:
            found = await consumer.getmany(*left, timeout_ms=200, max_records=5000)
            batches = [[m for m in some if m.offset < left[each]] for each, some in found.items()]
            for each, end in list(left.items()):
                # Positions, unlike the last message's offset, also pass transaction markers.
                if await consumer.position(each) >= end:
                    consumer.pause(each)
                    del left[each]
            if not left:
                consumer.unsubscribe()
            return batches

        if left:
            self._run(seek)
        progressed = time.monotonic()
        while left:
            if batches := self._run(fetch):
                yield from batches
                progressed = time.monotonic()
            elif ends and time.monotonic() - progressed > _STALLED_SECONDS:
                raise BrokerUnavailableError("Kafka does not answer a fetch")

    def close(self) -> None:
        if self._consumer:
            with suppress(TimeoutError, asyncio.CancelledError):
                self._runner.run(asyncio.wait_for(self._consumer.stop(), CONNECT_SECONDS))
        self._runner.close()

    def _run(self, work: Callable[[aiokafka.AIOKafkaConsumer], Awaitable[T]]) -> T:
        async def connected() -> T:
            if not self._consumer:
                self._consumer = aiokafka.AIOKafkaConsumer(**self._options)
                await self._consumer.start()
            return await work(self._consumer)

        try:
            return self._runner.run(asyncio.wait_for(connected(), _STALLED_SECONDS))
        except aiokafka.errors.TopicAuthorizationFailedError as error:
            raise StreamadError(f"Kafka refused read access: {error}") from None
        except (aiokafka.errors.KafkaError, TimeoutError) as error:
            raise BrokerUnavailableError(f"could not read from Kafka: {error!r}") from None


def tansu_end_offsets(
    settings: Settings, reached: dict[TopicPartition, int]
) -> dict[TopicPartition, int]:
    """The offset of each partition's next message, given one that it is known to have reached.

    Tansu answers with one past the start of its last batch; only a fetch tells the true end.
    """
    options = {
        **client_options(settings),
        "allow_auto_create_topics": False,
        "bootstrap_timeout_ms": int(CONNECT_SECONDS * 1000),
        "check_crcs": False,  # The messages are not used.
        "enable_auto_commit": False,
        "fetch_max_wait_ms": TANSU_FETCH_WAIT_MS,
        "auto_offset_reset": "earliest",
    }
    with kafka_errors(settings), closing(KafkaConsumer(**options)) as consumer:
        ends: dict[TopicPartition, int] = consumer.end_offsets(list(reached))
        if filled := [each for each in reached if ends[each]]:
            consumer.assign(filled)
        for each in filled:
            consumer.seek(each, max(ends[each] - 1, reached[each]))
        deadline = time.monotonic() + CONNECT_SECONDS
        while any((consumer.highwater(each) or 0) < ends[each] for each in filled):
            if time.monotonic() > deadline:
                raise KafkaTimeoutError("no answer to a fetch")
            consumer.poll(TANSU_FETCH_WAIT_MS)
        return ends | {each: consumer.highwater(each) for each in filled}


def list_offsets(
    admin: KafkaAdminClient, partitions: list[TopicPartition], spec: OffsetSpec
) -> dict[TopicPartition, int]:
    """The first or the next offset of each partition. An open transaction counts as unwritten."""
    found = admin.list_partition_offsets(
        dict.fromkeys(partitions, spec), "read_committed", int(CONNECT_SECONDS * 1000)
    )
    return {each: answer.offset for each, answer in found.items()}


def read_topic(
    settings: Settings, topic: str, *, from_start: bool = False, exit_at_end: bool = False
) -> Iterator[list[bytes]]:
    """Message values, a batch at a time. The first batch is empty, and says that reading began.

    With ``exit_at_end`` it stops where the topic ended at the start.
    """
    broker_info = ensure_topics(settings, (topic,))
    partitions = partitions_of(settings, broker_info, topic)
    starts, parts = dict.fromkeys(partitions, 0), Parts()
    if broker_info.is_tansu:
        ends = tansu_end_offsets(settings, starts)
    else:
        with open_admin(settings) as admin:
            starts = patiently(lambda: list_offsets(admin, partitions, OffsetSpec.EARLIEST))
            ends = patiently(lambda: list_offsets(admin, partitions, OffsetSpec.LATEST))
    yield []
    with closing(Reader(settings, broker_info)) as reader:
        for batch in reader.read(starts if from_start else ends, ends if exit_at_end else None):
            values = (m.value and parts.whole(m.key or b"", m.value) for m in batch)
            yield [value for value in values if value is not None]
