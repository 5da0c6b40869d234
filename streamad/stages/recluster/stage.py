"""The recluster stage: rebuild or settle the blocks that are due, then mend and make links."""

import logging
import math
import time
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

from msgspec import structs

from streamad.domain.edits import Edit
from streamad.domain.events import OutboxEntry
from streamad.domain.triggers import fire, rebuild_from, triggered
from streamad.errors import StreamadError
from streamad.stages.engine import Engine
from streamad.stages.failures.bisect import bisect_failures
from streamad.stages.failures.poison import REASON, shard_spans, with_crash_guard
from streamad.stages.linking import stage as linking
from streamad.stages.recluster.plan import Plan, apply_plan, plan_rebuild, plan_settle
from streamad.store.schedule import LinkJob

_BATCH_BLOCKS = 4000
_BATCH_MENTIONS = 20_000
# Each batch of link jobs reads the same large blocks, so they are larger with no stream to serve.
_BULK_LINK_JOBS = 8000
_RETRY_SECONDS = 60
_RETRY_KILLER_SECONDS = 3600

_log = logging.getLogger(__name__)


class Step(NamedTuple):
    """``more`` says that another step may find work at once."""

    outbox_entries: list[OutboxEntry]
    more: bool


def step(engine: Engine, shards: Sequence[int]) -> Step:
    """One bounded batch of the work that is due in these shards."""
    engine.prepare()
    now = engine.clock()
    schedule = engine.store.schedule
    outbox_entries: list[OutboxEntry] = []

    def postpone(focus: str, seconds: int, reason: str) -> None:
        _log.error("block %r waits %d s, because %s", focus, seconds, reason)
        schedule.postpone(focus, now + seconds)

    def regroup(blocks: Sequence[str]) -> None:
        def work(part: Sequence[str]) -> None:
            outbox_entries.extend(recluster(engine, part, patient=True))

        for focus, reason in bisect_failures(blocks, work):
            postpone(focus, _RETRY_SECONDS, reason)

    def link(jobs: Sequence[LinkJob]) -> None:
        failed = bisect_failures(
            jobs, lambda part: outbox_entries.extend(linking.link(engine, part))
        )
        schedule.finish([job for job, _ in failed])

    due = _batch(engine, schedule.due_blocks(shards, now, _BATCH_BLOCKS))
    for focus in with_crash_guard(engine.store, "recluster", shard_spans(due), due, regroup):
        postpone(focus, _RETRY_KILLER_SECONDS, REASON)
    jobs = schedule.link_jobs(shards, now, _BATCH_BLOCKS)
    spans = shard_spans(job.block for job in jobs)
    schedule.finish(with_crash_guard(engine.store, "linking", spans, jobs, link))
    return Step(outbox_entries, bool(due or jobs))


def settle_now(engine: Engine, shards: Sequence[int]) -> None:
    """Recluster every block of these shards that has a trigger or a parked mention."""
    while due := _batch(engine, engine.store.schedule.due_blocks(shards, math.inf, _BATCH_BLOCKS)):
        for focus, reason in bisect_failures(due, lambda part: _discard(recluster(engine, part))):
            raise StreamadError(f"block {focus!r} could not be reclustered: {reason}")


def link_now(engine: Engine, shards: Sequence[int]) -> bool:
    """Do every link job of these shards. Returns whether there were any."""
    found = False
    while jobs := engine.store.schedule.link_jobs(shards, math.inf, _BULK_LINK_JOBS):
        linking.link(engine, jobs)
        found = True
    return found


def _discard(_outbox_entries: list[OutboxEntry]) -> None:
    """Without a broker, parcels stay in the outbox."""


def request(engine: Engine, focus_names: Iterable[str]) -> list[OutboxEntry]:
    """Fire the manual trigger of each block that has mentions."""

    def change(edits: list[Edit]) -> None:
        for edit in edits:
            if edit.block.size and edit.meta.trigger != "manual":
                fire(edit, "manual")

    return engine.edit_blocks(focus_names, change)


def await_workers(engine: Engine, focus_names: list[str], on_wait: Callable[[int], None]) -> bool:
    """Wait for recluster workers to answer these blocks' triggers. False if none is alive."""
    while any(beat.kind == "recluster" and beat.alive for beat in engine.store.health.workers()):
        metas = engine.store.blocks.metas(focus_names)
        if not (focus_names := [f for f, meta in metas.items() if meta.trigger == "manual"]):
            return True
        on_wait(len(focus_names))
        time.sleep(0.2 + len(focus_names) / 20_000)
    return False


def _batch(engine: Engine, due: list[str]) -> list[str]:
    metas = engine.store.blocks.metas(due)
    room = _BATCH_MENTIONS
    for index, focus in enumerate(due):
        room -= metas[focus].size
        if room < 0:
            return due[: max(index, 1)]
    return due


def recluster(
    engine: Engine, focus_names: Sequence[str], *, patient: bool = False
) -> list[OutboxEntry]:
    """Rebuild the blocks that have a trigger, and settle the rest. Assignment goes on meanwhile.

    If ``patient``, a block whose trigger waits for a lull is only settled.
    """
    started, seen_at = time.perf_counter(), engine.clock()
    states = engine.store.blocks.load(focus_names).values()
    due = [state for state in states if state.meta.trigger or state.block.parked]
    whole, partial = [], []
    for state in due:
        meta = state.meta
        waits = patient and meta.parked and rebuild_from(meta, engine.settings) > seen_at
        # To settle a block without authors is to rebuild it.
        if state.block.authors and (waits or not meta.trigger):
            partial.append(state)
        else:
            whole.append(state)
    plans = {e.block.focus: plan_rebuild(e, [], e.meta) for e in whole if not e.block.size}
    if whole := [state for state in whole if state.block.size]:
        rebuilt = engine.method.rebuild([state.block for state in whole], engine.lookup)
        for state, clusters in zip(whole, rebuilt, strict=True):
            plans[state.block.focus] = plan_rebuild(state, clusters, state.meta)
    if partial:
        settled = engine.method.settle([state.block for state in partial], engine.lookup)
        for state, groups in zip(partial, settled, strict=True):
            plans[state.block.focus] = plan_settle(groups)
    mentions = sum(state.block.size for state in due)
    milliseconds_each = 1000 * (time.perf_counter() - started) / max(mentions, 1)

    def change(edits: list[Edit]) -> None:
        for edit in edits:
            complete(edit, plans[edit.block.focus], seen_at, milliseconds_each)

    return engine.edit_blocks(plans, change)


def complete(edit: Edit, plan: Plan, seen_at: float, milliseconds_each: float) -> None:
    """Apply a plan that was made from the block as it stood at ``seen_at``, and report it."""
    reason = (plan.snapshot and edit.meta.trigger) or "age"
    before = triggered(edit, reason)
    edit.cause = "settled" if reason == "age" else "rebuilt"
    if (outcome := apply_plan(edit, plan)) is None:
        return
    edit.meta.epoch += 1
    edit.meta.parked_since = seen_at
    edit.close()
    if reason == "age":
        edit.history.append(before)
    edit.history.append(
        structs.replace(
            before,
            event_id=f"{before.block}:{edit.version}:{reason}:completed",
            type="completed",
            duration_ms=round(milliseconds_each * before.mentions, 2),
            placed=outcome["placed"],
            moved=outcome["moved"],
            created=len(edit.created),
            merged=edit.lives["merged"],
            split=edit.lives["split"],
        )
    )
