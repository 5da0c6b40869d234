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
_WARMING_SECONDS = 0.5


def install(worker: Worker) -> None:
    large_blocks = LargeBlocks(worker)
    worker.background_task(large_blocks.work)
    worker.background_task(large_blocks.look_ahead)

    @worker.agent
    async def place(messages: list[ConsumerRecord]) -> asyncio.Event | None:
        values = [message.value or b"" for message in messages]
        large, values = divided(values, await large_blocks.names())
        rest = await large_blocks.take(large, spans(messages)) if large else None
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
    async def warm_cache() -> None:
        warmer = CacheWarmer(below=LARGE_BLOCK_SIZE)
        while True:
            await asyncio.sleep(2 * _WARMING_SECONDS)
            while idle_for(_WARMING_SECONDS) and await worker.stage(warmer.step, worker.shards):
                pass
            if idle_for(_WARMING_SECONDS):
                await worker.stage(lambda engine: engine.store.blocks.trim())
