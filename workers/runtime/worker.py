"""What the three workers share: a Faust app on one topic, the engine's thread, an outbox relay."""

import asyncio
import math
import time
from collections.abc import Awaitable, Callable, Coroutine
from concurrent.futures import Executor
from functools import partial
from typing import Any, TypeVar

from aiokafka import ConsumerRecord
from faust import StreamT

from streamad.errors import StoreUnavailableError
from streamad.kafka.client import client_options
from streamad.kafka.reading import TANSU_FETCH_WAIT_MS
from streamad.kafka.sending import Sender
from streamad.kafka.topics import INPUTS, BrokerInfo, group_name, topic_name
from streamad.settings import Settings
from streamad.stages import Engine
from streamad.stages.assignment import assign
from streamad.stages.failures.poison import Span
from streamad.store import Store
from streamad.store.keys import SHARDS

from .faust_driver import MAX_BATCH_BYTES, Batch, BatchApp
from .outbox_relay import OutboxRelay
from .retry import retry_while_unavailable
from .stalls import timed
from .store_guard import StoreGuard

T = TypeVar("T")
Handler = Callable[[list[ConsumerRecord]], Awaitable[None]]
BackgroundTask = Callable[[], Coroutine[Any, Any, None]]

_TANSU_SESSION_SECONDS = 5.0


class Worker:
    """One worker. Each kind gives it an ``agent``, and background tasks to run beside that."""

    def __init__(
        self,
        kind: str,
        settings: Settings,
        broker_info: BrokerInfo,
        store: Store,
        engine: Engine,
        thread: Executor,
    ) -> None:
        self.kind = kind
        self.store = store
        self.origin = broker_info.origin
        self.sender = Sender(settings, broker_info)
        self.relay = OutboxRelay(store, self.sender, broker_info, partial(self.stage, assign))
        topic = topic_name(settings, INPUTS[kind])
        self.app = BatchApp(
            group_name(settings, kind), topic, _consumer_options(settings, broker_info)
        )
        self.background_tasks: list[BackgroundTask] = [self.relay.release_held]
        self.failure: asyncio.Future[None] = asyncio.get_running_loop().create_future()
        self.handled = 0
        self.stage_cpu_seconds = 0.0
        self.last_batch_at = 0.0
        self.engine = engine
        self.guard: StoreGuard | None = None
        self.stage_began = math.inf
        """Since when the engine's thread is inside a stage, if it is."""
        self.waiting = False
        """Whether the last stage found Redis away, full or in doubt."""
        self._thread = thread
        self._partition_count = broker_info.partitions[INPUTS[kind]]

    @property
    def shards(self) -> list[int]:
        """The shards whose messages go to this worker's partitions."""
        mine = self.app.consumer.partitions
        return [shard for shard in range(SHARDS) if shard % self._partition_count in mine]

    async def stage(self, function: Callable[..., T], *work: Any) -> T:
        """Call a stage on the engine's one thread, waiting out any absence of Redis."""

        def call() -> T:
            started = time.thread_time()
            self.stage_began = time.monotonic()
            try:
                self.store.connection.continuity.require()
                with timed(getattr(function, "func", function).__name__):
                    result = function(self.engine, *work)
            except StoreUnavailableError:
                self.waiting = True
                raise
            finally:
                self.stage_began = math.inf
            self.waiting = False
            self.stage_cpu_seconds += time.thread_time() - started
            return result

        return await retry_while_unavailable(call, self._thread)

    def agent(self, handle: Handler) -> None:
        """Register the Faust agent. A batch is acknowledged only if ``handle`` returns."""

        async def consume(batches: StreamT[Batch]) -> None:
            async for batch in batches:
                try:
                    await handle(batch.messages)
                except Exception as error:
                    # Faust would restart the agent and go on. The process must end instead.
                    self.failure.set_exception(error)
                    continue
                self.handled += len(batch.messages)
                self.last_batch_at = time.time()
                batch.ack()

        self.app.agent(self.app.batches, name=self.kind)(consume)

    def background_task(self, task: BackgroundTask) -> None:
        """Run this for the worker's whole life. If it fails, the worker ends."""
        self.background_tasks.append(task)


def spans(messages: list[ConsumerRecord]) -> list[Span]:
    first = {message.partition: message.offset for message in reversed(messages)}
    last = {message.partition: message.offset for message in messages}
    return [Span(partition, first[partition], last[partition]) for partition in first]


def _consumer_options(settings: Settings, broker_info: BrokerInfo) -> dict[str, Any]:
    session = settings.session_seconds
    if broker_info.is_tansu:
        session = min(session, _TANSU_SESSION_SECONDS)  # Joining takes it half of this.
    return {
        **client_options(settings),
        "auto_offset_reset": "earliest",
        "isolation_level": "read_uncommitted" if broker_info.is_tansu else "read_committed",
        "fetch_max_wait_ms": TANSU_FETCH_WAIT_MS if broker_info.is_tansu else 1000,
        "fetch_max_bytes": 2 * MAX_BATCH_BYTES,
        # Behind a backlog, much of one partition touches fewer blocks than a little of each.
        "max_partition_fetch_bytes": MAX_BATCH_BYTES,
        "session_timeout_ms": int(session * 1000),
        "heartbeat_interval_ms": int(min(session / 4, 1.0) * 1000),
        "rebalance_timeout_ms": 60_000,
        "request_timeout_ms": 70_000,  # A join is answered only when the rebalance ends.
        "retry_backoff_ms": 250,
        # A worker that waits for Redis is well, and no other could do its work.
        "max_poll_interval_ms": 2**31 - 1,
    }
