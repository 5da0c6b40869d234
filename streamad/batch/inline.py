"""The stages in this process, with the outbox in place of the topics.

``run``, the console, corrections and repairs all come through here. Their events stay in the
outbox, from where a worker sends them if there is one.
"""

import math
import sys
from collections.abc import Collection, Sequence

from more_itertools import chunked

from streamad.domain.messages import OutboxEntry, decode_updates, messages
from streamad.errors import StreamadError
from streamad.stages import Engine, assignment
from streamad.stages.counting import refresh_counts, revisit
from streamad.stages.failures.bisect import bisect_failures
from streamad.stages.people.stage import review_people
from streamad.stages.recluster import stage as recluster
from streamad.store.keys import ALL_SHARDS, shard_of
from streamad.store.outbox import is_routed

# Each batch of link jobs reads the same large blocks, so with no stream to serve they are large.
_LINK_JOBS = 40_000
_MOST_ROUNDS = 5
_BLOCKS_AT_ONCE = 1000


def assign_routed(engine: Engine, committed: Sequence[OutboxEntry]) -> set[str]:
    """Assign the updates that the blocking stage committed. Returns the blocks to settle."""
    revisited = update_counts(engine)
    routed = [entry for entry in committed if is_routed(entry)]
    values = [message.value for message in messages(routed)]
    assignment.assign(engine, values)
    engine.store.outbox.clear(routed)
    return {update.block for value in values for update in decode_updates(value)}.union(revisited)


def update_counts(engine: Engine) -> list[str]:
    """Bring the collection's counts up to date. Returns the blocks that this made due."""
    refresh_counts(engine)
    return revisit(engine.editor, ALL_SHARDS, sys.maxsize)[1]


def settle_blocks(engine: Engine, focus_names: Collection[str]) -> None:
    """Recluster and link these blocks, and bring the user's people up to date."""
    _recluster_and_link(engine, focus_names)
    settle_people(engine)


def settle_people(engine: Engine) -> None:
    """Review the people of changed blocks, and settle the blocks that this edits."""
    for _ in range(2 * _MOST_ROUNDS):
        if (edited := review_people(engine)) is None:
            return
        for focus_names in chunked(sorted(edited), _BLOCKS_AT_ONCE):
            _recluster_and_link(engine, focus_names)


def _recluster_and_link(engine: Engine, focus_names: Collection[str]) -> None:
    """Recluster and link these blocks until none has a trigger or a parked mention.

    A rule or another writer may park mentions again, so it can take more than one round.
    """
    shards = sorted({shard_of(focus) for focus in focus_names})
    for _ in range(_MOST_ROUNDS):
        metas = engine.store.blocks.metas(sorted(focus_names))
        if due := [focus for focus, meta in metas.items() if meta.trigger or meta.parked]:
            _recluster(engine, due)
        linked = False
        while link_batch(engine, shards):
            linked = True
        if not (linked or due):
            return


def recluster_shards(engine: Engine, shards: Sequence[int]) -> None:
    """Recluster every block of these shards that has a trigger or a parked mention, due or not."""
    while due := recluster.next_batch(engine.store, shards, math.inf):
        _recluster(engine, due)


def link_batch(engine: Engine, shards: Sequence[int]) -> bool:
    """Do a batch of these shards' link jobs, due or not. Returns whether there were any."""
    if jobs := engine.store.schedule.link_jobs(shards, math.inf, _LINK_JOBS):
        recluster.link_or_postpone(engine, jobs)
    return bool(jobs)


def _recluster(engine: Engine, focus_names: Sequence[str]) -> None:
    """A worker postpones a block that fails. Here someone waits for its ids, and must be told."""

    def work(part: Sequence[str]) -> None:
        recluster.recluster(engine, part)

    for focus, reason in bisect_failures(focus_names, work):
        raise StreamadError(f"block {focus!r} could not be reclustered: {reason}")
