"""Repairs that a command does itself, whether or not workers are running on the store."""

from collections.abc import Callable, Iterable
from contextlib import closing

from streamad.batch.inline import assign_routed
from streamad.batch.run import Run
from streamad.batch.shard_pool import ShardPool
from streamad.domain.events import DeadLetter
from streamad.operations import resend as resending
from streamad.records import Incoming
from streamad.stages import Engine, assignment, blocking
from streamad.store.keys import ALL_SHARDS


def resend(engine: Engine, announced: Iterable[list[bytes]], report: Callable[[int], None]) -> int:
    """Announce every author and mention again, above these events. Returns the records done."""
    engine.prepare()
    known = resending.traces(engine.store, announced)
    done = 0
    for record_ids in resending.record_batches(engine.store, known):
        assign_routed(engine, resending.reissue(engine, record_ids, known))
        done += len(record_ids)
        report(done)
    for shard in ALL_SHARDS:
        engine.store.authors.retire_lost_successors(shard)
    for shard in ALL_SHARDS:
        listings = engine.store.authors.all_listings(shard)
        lives = engine.store.authors.with_revivals(listings)
        resending.announce_authors(engine.store, lives, "resent", engine.clock())
    engine.store.checkpoints.mark_unsaved()
    _settle_unless_workers_do(engine)
    return done


def replay(engine: Engine, letters: Iterable[DeadLetter]) -> list[DeadLetter]:
    """Try each letter again, and remove those that pass. Returns the rest, with today's reasons.

    A record keeps its first arrival, so it does not replace a version that came after it.
    """
    engine.prepare()
    failed = []
    for letter in letters:
        if letter.stage == "assignment":
            again = assignment.assign_and_report(engine, [letter.original])[1]
        elif not letter.arrival:
            again = [letter]
        else:
            milliseconds, offset = letter.arrival
            incoming = Incoming(letter.original, letter.source, arrival=(milliseconds, offset))
            routed = blocking.route_and_report(engine, [incoming])
            again = routed.rejected
            assign_routed(engine, routed.outbox_entries)
        failed += again
        if all(other.event_id != letter.event_id for other in again):
            engine.store.dead_letters.remove([letter.event_id])
    _settle_unless_workers_do(engine)
    return failed


def _settle_unless_workers_do(engine: Engine) -> None:
    if "recluster" not in engine.store.health.living_kinds():
        with closing(ShardPool(engine)) as pool:
            Run(engine, pool).settle()
