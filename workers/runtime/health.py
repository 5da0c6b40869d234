"""A worker's heartbeat, and the watchdog that ends one which cannot join its group."""

import asyncio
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
        state = "running" if consumer.unassigned_since is None else "joining"
        return {
            "state": state if self._kafka_answers else "waiting for Kafka",
            "partitions": sorted(consumer.partitions),
            "messages_in": worker.handled,
            "messages_out": worker.relay.sent,
            "last_batch_at": worker.last_batch_at,
            "url": self._endpoints.url,
            "started_at": self._started,
            "cpu_seconds": round(time.process_time(), 2),
            "stage_cpu_seconds": round(worker.stage_cpu_seconds, 2),
        }

    async def beat(self) -> None:
        beat = self._worker.store.health.beat
        while True:
            details = self.details()
            try:
                await asyncio.to_thread(beat, self._id, self._worker.kind, details)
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

    async def _probe(self) -> bool:
        with suppress(TimeoutError):
            return await asyncio.wait_for(self._worker.app.consumer.reachable(), 2 * _PROBE_SECONDS)
        return False
