"""The assignment worker: mentions in, assignments and triggers out. It also sweeps the outbox."""

import asyncio
import time

from aiokafka import ConsumerRecord

from streamad.stages.assignment import assign

from .runtime.worker import Worker, spans

_SWEEP_SECONDS = 2.0


def install(worker: Worker) -> None:
    @worker.agent
    async def place(messages: list[ConsumerRecord]) -> None:
        values = [message.value or b"" for message in messages]
        await worker.relay.deliver(await worker.stage(assign, values, spans(messages)))
        await worker.relay.clear_receipts(messages)

    @worker.background_task
    async def sweep() -> None:
        while True:
            await asyncio.sleep(_SWEEP_SECONDS)
            quiet = time.time() - worker.last_batch_at > _SWEEP_SECONDS
            idle = quiet and not worker.app.consumer.busy
            await worker.relay.sweep(worker.shards, idle=idle)
            if idle:
                await worker.stage(lambda engine: engine.store.blocks.trim())
