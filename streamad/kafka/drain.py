"""Waits until everything published has its author ids."""

import time
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager

from streamad.errors import StoreUnavailableError
from streamad.kafka.client import BrokerUnavailableError, open_admin
from streamad.kafka.durable import DurableTopics
from streamad.kafka.lag import lag_meter
from streamad.kafka.topics import DURABLE, INPUTS, read_broker_info
from streamad.settings import Settings
from streamad.store import Store


def wait_until_settled(settings: Settings, store: Store, report: Callable[[str], None]) -> None:
    """Return when no worker lags, and nothing is parked, due, unsent or yet to be audited.

    It waits out absent servers and workers. ``report`` is told each time what is being waited for.
    """
    while True:
        try:
            with lag_meter(settings) as measure, _audit_meter(settings, store) as is_audited:
                pause = 0.1
                while waiting := _outstanding(measure(), store, is_audited):
                    report(waiting)
                    time.sleep(pause)
                    pause = min(pause * 1.3, 1.0)
                return
        except (BrokerUnavailableError, StoreUnavailableError) as error:
            report(str(error))
            time.sleep(1)


@contextmanager
def _audit_meter(settings: Settings, store: Store) -> Iterator[Callable[[], bool]]:
    """A store that has gone back in time looks idle, until the workers' audit has been over it."""
    with open_admin(settings) as admin, closing(DurableTopics(settings)) as topics:

        def is_audited() -> bool:
            info = read_broker_info(admin, settings)
            if info.is_tansu or not info.partitions.keys() >= {*DURABLE}:
                return True
            extent = topics.extent()
            return store.checkpoints.standing(extent.origin).covers(extent.due) and store.idle()

        yield is_audited


def _outstanding(lag: dict[str, int], store: Store, is_audited: Callable[[], bool]) -> str:
    if lag["blocking"]:
        waiting = f"{lag['blocking']:,} records to read"
    elif lag["assignment"]:
        waiting = f"{lag['assignment']:,} batches of mentions to assign"
    elif lag["recluster"] or not store.idle():
        waiting = "parked mentions to settle, or events to send"
    elif not is_audited():
        waiting = "the store to be checked against the topics"
    else:
        return ""
    alive = store.health.living_kinds()
    if absent := [kind for kind in INPUTS if kind not in alive]:
        waiting += f"; no {' or '.join(absent)} worker is running on this store"
    return waiting
