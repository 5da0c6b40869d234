"""The assignment worker: mentions in, assignments and triggers out. It also sweeps the outbox."""

import asyncio
import time

from aiokafka import ConsumerRecord

from streamad.domain.messages import divided
from streamad.stages.assignment import assign
from streamad.stages.cache_warming import LARGE_BLOCK_SIZE, CacheWarmer

from .runtime.large_blocks import LargeBlocks
from .runtime.worker import Worker, spans

_SWEEP_SECONDS = 2.0
_PRELOAD_SECONDS = 0.5


def install(worker: Worker) -> None:
    giants = LargeBlocks(worker)
    worker.background_task(giants.work)
    worker.background_task(giants.look_ahead)

    @worker.agent
    async def place(messages: list[ConsumerRecord]) -> asyncio.Event | None:
        values = [message.value or b"" for message in messages]
        giant, values = divided(values, await giants.names())
        rest = await giants.take(giant, spans(messages)) if giant else None
        if values:
            await worker.relay.deliver(await worker.stage(assign, values, spans(messages)))
        await worker.relay.clear_receipts(messages, after=rest)
        return rest

    def idle_for(seconds: float) -> bool:
        return time.time() - worker.last_batch_at > seconds and not worker.app.consumer.busy

    @worker.background_task
    async def sweep() -> None:
        while True:
            await asyncio.sleep(_SWEEP_SECONDS)
            await worker.relay.sweep(worker.shards, idle=idle_for(_SWEEP_SECONDS))

    @worker.background_task
    async def preload() -> None:
        warmer = CacheWarmer(below=LARGE_BLOCK_SIZE)
        while True:
            await asyncio.sleep(2 * _PRELOAD_SECONDS)
            while idle_for(_PRELOAD_SECONDS) and await worker.stage(warmer.step, worker.shards):
                pass
            if idle_for(_PRELOAD_SECONDS):
                await worker.stage(lambda engine: engine.store.blocks.trim())
