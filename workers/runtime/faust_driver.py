"""Faust's Kafka consumer, changed to hand over whole batches and to commit only finished ones.

Faust's own path costs about 200 µs a message, acknowledges a message whose agent failed, and drops
fetched messages in a rebalance. Here one batch is in flight at a time, nothing fetched is dropped,
and offsets are committed only as ``Batch.ack`` allows.

All use of Faust's and aiokafka's private names is in this file. Both versions are pinned, and
tests/workers/test_faust_driver.py notices a change.
"""

import asyncio
import logging
import time
from collections.abc import Awaitable, Coroutine, Iterator
from dataclasses import dataclass, field
from typing import Any, TypeVar

import faust
from aiokafka import AIOKafkaConsumer, ConsumerRecord, errors
from faust.app.base import BootStrategy
from faust.transport.drivers import aiokafka as driver
from faust.types import TP
from mode.utils.queues import FlowControlEvent, ThrowableQueue

from streamad.errors import StreamadError, UsageError

T = TypeVar("T")
log = logging.getLogger("streamad_workers.consumer")

MAX_BATCH_MESSAGES = 2000
MAX_BATCH_BYTES = 4 * 2**20
_COMMIT_PAUSE_SECONDS = 0.25
# A batch of one costs about as much as a batch of five, so a steady trickle would fill a core.
_BATCH_SPACING_SECONDS = 0.03
_FORBIDDEN = (errors.GroupAuthorizationFailedError, errors.TopicAuthorizationFailedError)


@dataclass(frozen=True)
class Batch:
    """Messages of one topic, in order within each partition."""

    messages: list[ConsumerRecord]
    acked: asyncio.Event = field(default_factory=asyncio.Event)

    def ack(self) -> None:
        """Let this batch's offsets be committed, and ask for the next."""
        self.acked.set()


@dataclass(frozen=True)
class _Position:
    """Where the consumer stood after a fetch. It is void once ``assignment`` is replaced."""

    assignment: object
    offsets: dict[Any, Any]


class _Thread(driver.AIOKafkaConsumerThread):
    """The thread on which Faust runs the aiokafka consumer."""

    app: "BatchApp"

    def _create_consumer(self, loop: asyncio.AbstractEventLoop) -> AIOKafkaConsumer:
        return AIOKafkaConsumer(**self.app.consumer_options)

    def run(self, work: Coroutine[Any, Any, T]) -> Awaitable[T]:
        return asyncio.wrap_future(asyncio.run_coroutine_threadsafe(work, self.thread_loop))

    def _assignment(self) -> Any:
        subscription = self._ensure_consumer()._subscription.subscription
        return subscription and subscription.assignment

    async def fetch(self) -> tuple[list[ConsumerRecord], _Position]:
        consumer = self._ensure_consumer()
        consumer.resume(*consumer.paused())
        found = await consumer.getmany(timeout_ms=1000, max_records=MAX_BATCH_MESSAGES)
        messages = [message for some in found.values() for message in some]
        if 0 < len(messages) < MAX_BATCH_MESSAGES:
            # A fetch sent now would bring the next message alone, and keep those behind it waiting
            # for a second batch.
            consumer.pause(*consumer.assignment())
        # Positions, unlike the last message's offset, also pass transaction markers.
        assignment = self._assignment()
        position = _Position(assignment, assignment.all_consumed_offsets() if assignment else {})
        return messages, position

    async def commit_position(self, position: _Position) -> None:
        if position.offsets and position.assignment is self._assignment():
            await self._ensure_consumer().commit(position.offsets)

    async def reachable(self) -> bool:
        return bool(await self._ensure_consumer()._client.force_metadata_update())


class BatchConsumer(driver.Consumer):
    """A Faust consumer that hands over one batch at a time, and commits the finished ones."""

    app: "BatchApp"
    _thread: _Thread

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.partitions: frozenset[int] = frozenset()
        self.unassigned_since: float | None = time.monotonic()
        self._in_flight = asyncio.Lock()
        self._committing = asyncio.Lock()
        self._advanced = asyncio.Event()
        self._finished = self._committed = _Position(None, {})

    def _new_consumer_thread(self) -> _Thread:
        return _Thread(self, loop=self.loop, beacon=self.beacon)

    @property
    def busy(self) -> bool:
        return self._in_flight.locked()

    async def reachable(self) -> bool:
        return await self._thread.run(self._thread.reachable())

    async def deliver(self) -> None:
        """Fetch and hand over batches, for ever."""
        while True:
            try:
                messages, position = await self._thread.run(self._thread.fetch())
            except _FORBIDDEN as error:
                raise StreamadError(f"Kafka refused this worker: {error}") from None
            except errors.InvalidSessionTimeoutError:
                raise UsageError(
                    "Kafka refused --session-seconds: it must lie between the broker's "
                    "group.min.session.timeout.ms (6 s by default) and group.max.session.timeout.ms"
                ) from None
            except errors.KafkaError as error:
                log.warning("waiting for Kafka", extra={"cause": repr(error)})
                await asyncio.sleep(1)
                continue
            next_fetch = time.monotonic() + _BATCH_SPACING_SECONDS
            async with self._in_flight:
                for batch in _bounded(messages):
                    await self.app.batches.put(batch)
                    await batch.acked.wait()
                if messages or position != self._committed:
                    self._finished = position
                    self._advanced.set()
            await asyncio.sleep(next_fetch - time.monotonic())

    async def commit_as_finished(self) -> None:
        """Commit beside the flow, for ever, so that no batch waits for the coordinator."""
        while True:
            await self._advanced.wait()
            self._advanced.clear()
            await self._commit_finished()
            await asyncio.sleep(_COMMIT_PAUSE_SECONDS)

    async def finish(self) -> None:
        """Complete the batch in flight, commit it, and take no other."""
        await self._in_flight.acquire()
        await self._commit_finished()

    async def leave(self) -> None:
        """Leave the group, so that others take the partitions without waiting for a timeout."""
        await self._thread.run(self._thread._ensure_consumer().stop())

    async def _commit_finished(self) -> None:
        async with self._committing:
            position = self._finished
            if position == self._committed:
                return
            try:
                await self._thread.run(self._thread.commit_position(position))
            except errors.KafkaError as error:
                # The worst outcome is that these messages are read again.
                log.info("offsets not committed", extra={"cause": type(error).__name__})
            else:
                self._committed = position

    async def on_partitions_revoked(self, revoked: set[TP]) -> None:
        self.partitions = frozenset()
        async with self._in_flight:
            self.unassigned_since = self.unassigned_since or time.monotonic()
            await self._commit_finished()

    async def on_partitions_assigned(self, assigned: set[TP], generation_id: int = 0) -> None:
        # aiokafka starts each new assignment from the committed offsets, so there is no seek.
        self.partitions = frozenset(each.partition for each in assigned)
        self.unassigned_since = None
        self.app.on_rebalance_end()
        log.info("joined", extra={"partitions": sorted(self.partitions)})

    async def verify_all_partitions_active(self) -> None:
        """Faust's check follows single messages, so it would report every partition as stalled."""


def _bounded(messages: list[ConsumerRecord]) -> Iterator[Batch]:
    start = size = 0
    for end, message in enumerate(messages, 1):
        size += message.serialized_value_size
        if size >= MAX_BATCH_BYTES or end == len(messages):
            yield Batch(messages[start:end])
            start, size = end, 0


class _Transport(driver.Transport):
    """Faust's aiokafka transport, with ``BatchConsumer``."""

    Consumer = BatchConsumer


class _Boot(BootStrategy):
    """Faust's start-up without tables or a producer: state is in Redis, and the relay sends."""

    def server(self) -> list[Any]:
        return [self.app.consumer, *self.agents()]


class BatchApp(faust.App):
    """A Faust app whose agent reads ``batches``. ``consumer_options`` go to aiokafka."""

    BootStrategy = _Boot
    consumer: BatchConsumer

    def __init__(self, group: str, topic: str, consumer_options: dict[str, Any]) -> None:
        super().__init__(
            group,
            broker="kafka://",
            broker_commit_interval=3600,
            stream_wait_empty=False,
            topic_allow_declare=False,
            topic_disable_leader=True,
            web_enabled=False,
        )
        self.consumer_options = {**consumer_options, "group_id": group, "enable_auto_commit": False}
        self.batches: Any = self.channel()
        self._topic = topic

    def _new_transport(self) -> _Transport:
        return _Transport(self.conf.broker_consumer, self)

    def FlowControlQueue(
        self, maxsize: int | None = None, *, clear_on_resume: bool = False
    ) -> "ThrowableQueue[Any]":
        """Queues that nothing suspends or empties."""
        flow = FlowControlEvent(initially_suspended=False)
        return ThrowableQueue(maxsize=maxsize or 0, flow_control=flow)

    async def on_first_start(self) -> None:
        """Faust would make a folder for tables in the working directory."""

    async def on_started(self) -> None:
        await self.consumer.subscribe([self._topic])
