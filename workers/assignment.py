"""The assignment worker: mentions in, assignments and triggers out. It also sweeps the outbox."""

import asyncio
import time

from aiokafka import ConsumerRecord

from streamad.events import divided
from streamad.stages.assignment import assign
from streamad.stages.preloading import GIANT_SIZE, Preloader

from .giants import Giants
from .worker import Worker, spans

_SWEEP_SECONDS = 2.0
_PRELOAD_SECONDS = 0.5


def install(worker: Worker) -> None:
    giants = Giants(worker)
    worker.duty(giants.work)
    worker.duty(giants.look_ahead)

    @worker.agent
    async def place(messages: list[ConsumerRecord]) -> asyncio.Event | None:
        values = [message.value or b"" for message in messages]
        giant, values = divided(values, await giants.names())
        rest = await giants.take(giant, spans(messages)) if giant else None
        if values:
            await worker.courier.deliver(await worker.stage(assign, values, spans(messages)))
        await worker.courier.clear_receipts(messages, after=rest)
        return rest

    def idle_for(seconds: float) -> bool:
        return time.time() - worker.last_batch_at > seconds and not worker.app.consumer.busy

    @worker.duty
    async def sweep() -> None:
        while True:
            await asyncio.sleep(_SWEEP_SECONDS)
            await worker.courier.sweep(worker.shards, idle=idle_for(_SWEEP_SECONDS))

    @worker.duty
    async def preload() -> None:
        preloader = Preloader(below=GIANT_SIZE)
        while True:
            await asyncio.sleep(2 * _PRELOAD_SECONDS)
            while idle_for(_PRELOAD_SECONDS) and await worker.stage(preloader.step, worker.shards):
                pass
            if idle_for(_PRELOAD_SECONDS):
                await worker.stage(lambda engine: engine.store.blocks.trim())
