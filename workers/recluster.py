"""The recluster worker. Its work is listed in Redis; a trigger only wakes it early."""

import asyncio
import time
from contextlib import suppress

from aiokafka import ConsumerRecord

from streamad.stages.recluster.stage import step

from .runtime.worker import Worker

_POLL_SECONDS = 0.25
# A step for one small block costs about as much as a step for fifty.
_STEP_SPACING_SECONDS = 0.25


def install(worker: Worker) -> None:
    triggered = asyncio.Event()

    @worker.agent
    async def wake(triggers: list[ConsumerRecord]) -> None:
        triggered.set()
        # The triggers that come meanwhile would say nothing new, and are cheaper read together.
        await asyncio.sleep(_STEP_SPACING_SECONDS)

    @worker.background_task
    async def recluster() -> None:
        while True:
            triggered.clear()
            next_step = time.monotonic() + _STEP_SPACING_SECONDS
            done = await worker.stage(step, worker.shards)
            await worker.relay.deliver(done.outbox_entries)
            await asyncio.sleep(next_step - time.monotonic())
            if not done.more:
                with suppress(TimeoutError):
                    await asyncio.wait_for(triggered.wait(), _POLL_SECONDS)
