"""A worker's heartbeat, and the watchdogs that end one which hangs or cannot join its group."""

import asyncio
import faulthandler
import logging
import time
from contextlib import suppress

from streamad.errors import StoreUnavailableError, StreamadError

from .endpoints import WorkerEndpoints
from .worker import Worker

log = logging.getLogger(__name__)

BEAT_SECONDS = 2.0
JOIN_SECONDS = 180.0
"""Three times the rebalance timeout."""

_PROBE_SECONDS = 5.0


class Health:
    """Sends a worker's heartbeats, and watches its place in the consumer group."""

    def __init__(self, worker: Worker, worker_id: str, endpoints: WorkerEndpoints) -> None:
        self._worker = worker
        self._id = worker_id
        self._endpoints = endpoints
        self._started = time.time()
        self._kafka_answers = True

    def details(self) -> dict[str, object]:
        worker, consumer = self._worker, self._worker.app.consumer
        return {
            "state": self._state(),
            "partitions": sorted(consumer.partitions),
            "messages_in": worker.handled,
            "messages_out": worker.relay.sent,
            "last_batch_at": worker.last_batch_at,
            "url": self._endpoints.url,
            "started_at": self._started,
            "cpu_seconds": round(time.process_time(), 2),
            "stage_cpu_seconds": round(worker.stage_cpu_seconds, 2),
        }

    def _state(self) -> str:
        worker = self._worker
        if not self._kafka_answers:
            return "waiting for Kafka"
        if worker.guard and worker.guard.repairing:
            return "repairing"
        if worker.waiting or worker.store.connection.continuity.in_doubt:
            return "waiting for Redis"
        return "running" if worker.app.consumer.unassigned_since is None else "joining"

    async def beat(self) -> None:
        store = self._worker.store
        while True:
            details = self.details()
            try:
                await asyncio.to_thread(store.connection.follow_primary)
                await asyncio.to_thread(store.health.beat, self._id, self._worker.kind, details)
                self._endpoints.tell(details)
            except StoreUnavailableError as error:
                log.warning("waiting for Redis", extra={"cause": str(error)})
                self._endpoints.tell(details | {"state": "waiting for Redis"})
            await asyncio.sleep(0.25 if details["state"] == "joining" else BEAT_SECONDS)

    async def watch(self) -> None:
        consumer = self._worker.app.consumer
        excused_until = 0.0
        while True:
            await asyncio.sleep(_PROBE_SECONDS)
            answered, self._kafka_answers = self._kafka_answers, await self._probe()
            if not self._kafka_answers:
                log.warning("waiting for Kafka")
                excused_until = time.monotonic()
            elif not answered:
                log.info("Kafka is back")
            since = consumer.unassigned_since
            if since is not None and time.monotonic() - max(since, excused_until) > JOIN_SECONDS:
                raise StreamadError(
                    f"Kafka answers, but gave no partitions in {JOIN_SECONDS:.0f} s"
                )

    async def watch_stages(self) -> None:
        """End the process if a stage hangs. Like a crash, that counts against its batch."""
        limit = self._worker.engine.settings.hang_seconds
        while True:
            # Code that hangs with the interpreter's lock stops this loop too, but not this timer.
            faulthandler.dump_traceback_later(limit + _PROBE_SECONDS, exit=True)
            await asyncio.sleep(1)
            if time.monotonic() - self._worker.stage_began > limit:
                raise StreamadError(
                    f"a batch hung for more than {limit:g} s (--hang-seconds); it will be read "
                    "again, and a message that keeps hanging will become a dead letter"
                )

    async def _probe(self) -> bool:
        with suppress(TimeoutError):
            return await asyncio.wait_for(self._worker.app.consumer.reachable(), 2 * _PROBE_SECONDS)
        return False
