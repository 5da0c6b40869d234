"""The recluster worker. Its work is listed in Redis; a trigger only wakes it early.

It also reviews the user's people and sends profiles, both a few seconds after the changes.
"""

import asyncio
import time
from contextlib import suppress
from functools import partial

from aiokafka import ConsumerRecord
from more_itertools import chunked

from streamad.operations.profiles import due_profiles, profile_messages
from streamad.stages.people.stage import review_people
from streamad.stages.recluster.stage import step
from streamad.store.keys import author_shard

from .runtime.worker import Worker

_POLL_SECONDS = 0.25
# A step for one small block costs about as much as a step for fifty.
_STEP_SPACING_SECONDS = 0.25
_PROFILES_AT_ONCE = 500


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

    @worker.background_task
    async def follow_changes() -> None:
        while True:
            await asyncio.sleep(max(worker.engine.settings.max_park_seconds / 2, _POLL_SECONDS))
            if 0 in worker.shards:  # So that one worker reviews for all.
                await worker.stage(partial(review_people, wait=False))
            await _send_profiles(worker)


async def _send_profiles(worker: Worker) -> None:
    due = await worker.stage(due_profiles, worker.shards, worker.origin)
    for authors in chunked(due.items, _PROFILES_AT_ONCE):
        events = await worker.stage(profile_messages, authors)
        if not {*map(author_shard, authors)} <= {*worker.shards}:
            return  # Another worker has some of them now, and may have sent newer profiles.
        await worker.relay.send(events)
    await worker.stage(lambda engine: engine.store.changes.clear(due))
