"""The assignment worker: mentions in, assignments and triggers out. It also sweeps the outbox."""

import asyncio
import time

from aiokafka import ConsumerRecord

from streamad.stages.assignment import assign
from streamad.stages.preloading import Preloader

from .worker import Worker, spans

_SWEEP_SECONDS = 2.0
_PRELOAD_SECONDS = 1.0


def install(worker: Worker) -> None:
    @worker.agent
    async def place(messages: list[ConsumerRecord]) -> None:
        values = [message.value or b"" for message in messages]
        parcels = await worker.stage(assign, values, spans(messages))
        await worker.courier.deliver(parcels)
        await worker.courier.clear_receipts(messages)

    def idle_for(seconds: float) -> bool:
        return time.time() - worker.last_batch_at > seconds and not worker.app.consumer.busy

    @worker.duty
    async def sweep() -> None:
        while True:
            await asyncio.sleep(_SWEEP_SECONDS)
            await worker.courier.sweep(worker.shards, idle=idle_for(_SWEEP_SECONDS))

    @worker.duty
    async def preload() -> None:
        preloader = Preloader()
        while True:
            await asyncio.sleep(_PRELOAD_SECONDS)
            while idle_for(_PRELOAD_SECONDS) and await worker.stage(preloader.step, worker.shards):
                pass
