"""Sends messages a batch at a time, in order within a partition, and waits for every ack."""

import asyncio
import logging
import time
from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import Protocol

from aiokafka import AIOKafkaProducer, errors
from aiokafka.producer.message_accumulator import BatchBuilder

from streamad.errors import StreamadError
from streamad.kafka.client import client_options
from streamad.kafka.partitioning import key_hashes
from streamad.kafka.topics import BrokerInfo, topic_name
from streamad.settings import Settings

log = logging.getLogger(__name__)

Headers = list[tuple[str, bytes]] | None
Row = tuple[bytes | None, bytes, Headers]
"""A key, a value and headers."""
Rows = dict[tuple[str, int], list[Row]]
"""What to send to each short topic name and partition."""

_BATCH_BYTES = 512 * 1024
# A broker drops the connection, without a reason, at a request of 100 MB.
_UNACKED_BYTES = 16 * 2**20
_REQUEST_MILLISECONDS = 15_000
_PERMANENT = (
    errors.AuthenticationFailedError,
    errors.ClusterAuthorizationFailedError,
    errors.MessageSizeTooLargeError,
    errors.RecordListTooLargeError,
    errors.SaslAuthenticationFailed,
    errors.TopicAuthorizationFailedError,
)


class Addressed(Protocol):
    """A message for a topic. With a shard it goes to that shard's partition, else by its key."""

    @property
    def topic(self) -> str: ...
    @property
    def key(self) -> bytes: ...
    @property
    def value(self) -> bytes: ...
    @property
    def shard(self) -> int | None: ...


def partitioned(messages: Iterable[Addressed], broker_info: BrokerInfo) -> Rows:
    listed = list(messages)
    hashes = iter(key_hashes([each.key for each in listed if each.shard is None]))
    counts = broker_info.partitions
    rows: Rows = defaultdict(list)
    for each in listed:
        topic, shard = each.topic, each.shard
        number = next(hashes) if shard is None else shard
        rows[topic, number % counts[topic]].append((each.key, each.value, None))
    return rows


class Sender:
    """A Kafka producer that sends whole batches, and waits out absent brokers."""

    def __init__(self, settings: Settings, broker_info: BrokerInfo) -> None:
        self._settings = settings
        rooms = [broker_info.room(topic) for topic in broker_info.partitions]
        self._options = {
            **client_options(settings),
            "acks": "all",
            # Tansu grants this client no producer id.
            "enable_idempotence": not broker_info.is_tansu,
            "max_batch_size": min(_BATCH_BYTES, *rooms),
            "max_request_size": 2 * max(rooms),
            "request_timeout_ms": _REQUEST_MILLISECONDS,
            "retry_backoff_ms": 250,
        }
        self._producer: AIOKafkaProducer | None = None
        self._turn = asyncio.Lock()

    async def send(self, rows: Rows) -> None:
        """Returns once the brokers hold every row, however long they are away.

        A retry may repeat rows. Raises ``StreamadError`` for a refusal that no retry can mend.
        """
        async with self._turn:
            while rows:
                try:
                    await self._send(await self._connected(), rows)
                    return
                except _PERMANENT as error:
                    topics = ", ".join(sorted({topic for topic, _ in rows}))
                    raise StreamadError(
                        f"Kafka refused a message for {topics}: {error}; check the password and "
                        "write access, and that --max-message-bytes is within max.message.bytes"
                    ) from None
                except errors.KafkaError as error:
                    log.warning("waiting for Kafka", extra={"cause": repr(error)})
                    # After a failed batch its sequence numbers are spent, so start afresh.
                    await self.close()
                    await asyncio.sleep(1)

    async def close(self) -> None:
        producer, self._producer = self._producer, None
        if producer:
            await producer.stop()

    async def _connected(self) -> AIOKafkaProducer:
        if not self._producer:
            self._producer = AIOKafkaProducer(**self._options)
            await self._producer.start()
        return self._producer

    async def _send(self, producer: AIOKafkaProducer, rows: Rows) -> None:
        now = int(time.time() * 1000)
        queues = {place: _batches(producer, listed, now) for place, listed in rows.items()}
        # One batch of each partition a round: they share a request, and none overtakes another.
        while queues:
            acks, size = [], 0
            try:
                for (topic, partition), queue in list(queues.items()):
                    batch = next(queue, None)
                    if batch is None:
                        del queues[topic, partition]
                        continue
                    size += batch.size()
                    name = topic_name(self._settings, topic)
                    acks.append(await producer.send_batch(batch, name, partition=partition))
                    if size > _UNACKED_BYTES:
                        break
            finally:
                results = await asyncio.gather(*acks, return_exceptions=True)
            for result in results:
                if isinstance(result, BaseException):
                    raise result


def _batches(producer: AIOKafkaProducer, rows: list[Row], now: int) -> Iterator[BatchBuilder]:
    batch = producer.create_batch()
    for key, value, headers in rows:
        # An empty batch takes a message of any size.
        while batch.append(timestamp=now, key=key, value=value, headers=headers) is None:
            yield batch
            batch = producer.create_batch()
    if batch.record_count():
        yield batch
