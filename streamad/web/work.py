"""Submitted records and requested rebuilds: for the workers if they run, or else done here."""

from collections.abc import Sequence
from dataclasses import replace

from streamad.batch.inline import assign_routed, settle_blocks
from streamad.kafka.address import brokers_for
from streamad.records import Incoming
from streamad.stages import blocking
from streamad.stages.recluster.manual import request_rebuild
from streamad.web.service import Service


def submit(service: Service, batch: Sequence[Incoming]) -> bool:
    """Returns whether the records are settled, and not merely queued."""
    workers = service.store.health.living_kinds()
    if workers and (brokers := brokers_for(service.settings)):
        from streamad.kafka.publishing import publish

        publish(replace(service.settings, brokers=brokers), batch)
        return False
    with service.writing() as engine:
        committed = blocking.route(engine, batch)
        if workers:
            # Without a broker's address, the outbox takes the mentions to the workers.
            return False
        settle_blocks(engine, assign_routed(engine, committed))
    return True


def rebuild(service: Service, focus: str) -> bool:
    """Returns whether the block is rebuilt, and not merely queued."""
    with service.writing() as engine:
        request_rebuild(engine.editor, [focus])
        if "recluster" in engine.store.health.living_kinds():
            return False
        settle_blocks(engine, [focus])
    return True
