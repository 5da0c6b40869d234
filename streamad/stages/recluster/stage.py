"""The recluster stage: rebuild or settle the blocks that are due, then do the link jobs."""

import logging
import time
from collections.abc import Sequence
from typing import NamedTuple

from streamad.domain.block_state import BlockState
from streamad.domain.edits import Edit
from streamad.domain.messages import OutboxEntry
from streamad.domain.triggers import rebuild_from
from streamad.settings import Settings
from streamad.stages.counting import refresh_counts, revisit
from streamad.stages.engine import Engine
from streamad.stages.failures.bisect import bisect_failures
from streamad.stages.failures.poison import REASON, shard_spans, with_crash_guard
from streamad.stages.linking.stage import link
from streamad.stages.recluster.plan import apply_and_report, plan_rebuild, plan_settle
from streamad.store import Store
from streamad.store.blocks import in_batches
from streamad.store.schedule import LinkJob, Schedule

_BATCH_BLOCKS = 4000
_RETRY_SECONDS = 60
_RETRY_POISON_SECONDS = 3600
_log = logging.getLogger(__name__)


class Step(NamedTuple):
    """What one step committed, and whether another step may find work at once."""

    outbox_entries: list[OutboxEntry]
    more: bool


def step(engine: Engine, shards: Sequence[int]) -> Step:
    """Do one bounded batch of the work that is due in these shards.

    A block or a link job that raises, or that kills the process, is tried again later.
    """
    engine.prepare()
    store, schedule, now = engine.store, engine.store.schedule, engine.clock()
    committed: list[OutboxEntry] = []

    def recluster_some(focus_names: Sequence[str]) -> None:
        committed.extend(_recluster_or_postpone(engine, focus_names))

    def link_some(jobs: Sequence[LinkJob]) -> None:
        committed.extend(link_or_postpone(engine, jobs))

    if 0 in shards:  # So that one worker counts for all.
        refresh_counts(engine)
    committed += revisit(engine.editor, shards, _BATCH_BLOCKS)[0]
    due = next_batch(store, shards, now)
    for focus in with_crash_guard(store, "recluster", shard_spans(due), due, recluster_some):
        _postpone_block(schedule, focus, now, _RETRY_POISON_SECONDS, REASON)
    schedule.resume_link_jobs(now)
    jobs = schedule.link_jobs(shards, now, _BATCH_BLOCKS)
    spans = shard_spans(job.block for job in jobs)
    for job in with_crash_guard(store, "linking", spans, jobs, link_some):
        _postpone_link_job(schedule, job, now, _RETRY_POISON_SECONDS, REASON)
    return Step(committed, bool(due or jobs))


def next_batch(store: Store, shards: Sequence[int], until: float) -> list[str]:
    """As many of the blocks that are due by then as fit in memory together; at least one."""
    due = store.schedule.due_blocks(shards, until, _BATCH_BLOCKS)
    sizes = store.blocks.sizes(due)
    return list(next(in_batches({focus: sizes[focus] for focus in due}), ()))


def recluster(
    engine: Engine, focus_names: Sequence[str], *, await_lull: bool = False
) -> list[OutboxEntry]:
    """Rebuild the blocks that have a trigger, and settle the parked mentions of the rest.

    The method works on a snapshot while assignment goes on, and the plans are then applied to the
    blocks as they have become. With ``await_lull``, a block that is still growing is only settled.
    """
    started, seen_at = time.perf_counter(), engine.clock()
    states = engine.store.blocks.load(focus_names).values()
    due = [state for state in states if state.meta.trigger or state.block.parked]
    plans = {s.block.focus: plan_rebuild(s, [], s.meta) for s in due if not s.block.size}
    to_rebuild: list[BlockState] = []
    to_settle: list[BlockState] = []
    for state in due:
        if _settling_is_enough(state, engine.settings, seen_at, await_lull):
            to_settle.append(state)
        elif state.block.size:
            to_rebuild.append(state)
    if to_rebuild:
        rebuilt = engine.method.rebuild([state.block for state in to_rebuild], engine.lookup)
        for state, clusters in zip(to_rebuild, rebuilt, strict=True):
            plans[state.block.focus] = plan_rebuild(state, clusters, state.meta)
    if to_settle:
        settled = engine.method.settle([state.block for state in to_settle], engine.lookup)
        for state, groups in zip(to_settle, settled, strict=True):
            plans[state.block.focus] = plan_settle(groups)
    mentions = sum(state.block.size for state in due)
    milliseconds_each = 1000 * (time.perf_counter() - started) / max(mentions, 1)

    def change(edits: list[Edit]) -> None:
        for edit in edits:
            apply_and_report(edit, plans[edit.block.focus], seen_at, milliseconds_each)

    return engine.editor.edit(plans, change)


def _settling_is_enough(
    state: BlockState, settings: Settings, now: float, await_lull: bool
) -> bool:
    if not state.block.authors:
        return False  # With everything parked, to settle is to rebuild.
    meta = state.meta
    return not meta.trigger or (
        await_lull and meta.parked > 0 and rebuild_from(meta, settings) > now
    )


def link_or_postpone(engine: Engine, jobs: Sequence[LinkJob]) -> list[OutboxEntry]:
    """Do these link jobs. One that raises is kept for later, as it may owe an id a repair."""
    committed: list[OutboxEntry] = []
    for job, reason in bisect_failures(jobs, lambda part: committed.extend(link(engine, part))):
        _postpone_link_job(engine.store.schedule, job, engine.clock(), _RETRY_SECONDS, reason)
    return committed


def _recluster_or_postpone(engine: Engine, focus_names: Sequence[str]) -> list[OutboxEntry]:
    committed: list[OutboxEntry] = []

    def work(part: Sequence[str]) -> None:
        committed.extend(recluster(engine, part, await_lull=True))

    for focus, reason in bisect_failures(focus_names, work):
        _postpone_block(engine.store.schedule, focus, engine.clock(), _RETRY_SECONDS, reason)
    return committed


def _postpone_block(schedule: Schedule, focus: str, now: float, seconds: int, reason: str) -> None:
    _log.error("block %r waits %d s, because %s", focus, seconds, reason)
    schedule.postpone(focus, now + seconds)


def _postpone_link_job(
    schedule: Schedule, job: LinkJob, now: float, seconds: int, reason: str
) -> None:
    _log.error("the links of block %r wait %d s, because %s", job.block, seconds, reason)
    schedule.postpone_link_job(job, now + seconds)
