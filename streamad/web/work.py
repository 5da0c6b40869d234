"""Submitted records and requested rebuilds: for the workers if they run, or else done here."""

from collections.abc import Sequence
from dataclasses import replace

import msgspec

from streamad.domain.events import Updates, messages
from streamad.kafka.address import brokers_for
from streamad.records import Incoming
from streamad.stages import Engine, assignment, blocking
from streamad.stages.recluster import stage as recluster
from streamad.store.keys import shard_of
from streamad.store.outbox import is_routed
from streamad.views.status import living_kinds
from streamad.web.service import Service

_ROUNDS = 5


def submit(service: Service, batch: Sequence[Incoming]) -> bool:
    """Returns whether the records are settled, and not merely queued."""
    workers = living_kinds(service.store)
    if workers and (brokers := brokers_for(service.settings)):
        from streamad.kafka.publishing import publish

        publish(replace(service.settings, brokers=brokers), batch)
        return False
    with service.writing() as engine:
        outbox_entries = [
            outbox_entry
            for outbox_entry in blocking.route(engine, batch)
            if is_routed(outbox_entry)
        ]
        if workers:
            # Without a broker's address, the outbox takes the mentions to the workers.
            return False
        values = [message.value for message in messages(outbox_entries)]
        assignment.assign(engine, values)
        engine.store.outbox.clear(outbox_entries)
        updates = (msgspec.json.decode(value, type=Updates).updates for value in values)
        _settle(engine, sorted({update.block for found in updates for update in found}))
    return True


def rebuild(service: Service, focus: str) -> bool:
    """Returns whether the block is rebuilt, and not merely queued."""
    with service.writing() as engine:
        recluster.request(engine, [focus])
        if "recluster" in living_kinds(engine.store):
            return False
        _settle(engine, [focus])
    return True


def _settle(engine: Engine, blocks: list[str]) -> None:
    """A rule or another writer may leave mentions parked, so it can take more than one round."""
    shards = sorted({shard_of(focus) for focus in blocks})
    for _ in range(_ROUNDS):
        metas = engine.store.blocks.metas(blocks)
        if due := [focus for focus, meta in metas.items() if meta.trigger or meta.parked]:
            recluster.recluster(engine, due)
        if not (recluster.link_now(engine, shards) or due):
            return
