"""Waits until everything published has its author ids."""

import time
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager

from streamad.errors import StoreUnavailableError
from streamad.kafka.client import BrokerUnavailableError, open_admin
from streamad.kafka.durable import DurableTopics
from streamad.kafka.lag import lag_meter
from streamad.kafka.topics import INPUTS, read_broker_info
from streamad.settings import Settings
from streamad.store import Store


def wait_until_settled(settings: Settings, store: Store, report: Callable[[str], None]) -> None:
    """Return when no worker lags, and nothing is parked, due, unsent or yet to be audited.

    It waits out absent servers and workers. ``report`` is told each time what is being waited for.
    """
    while True:
        try:
            with lag_meter(settings) as measure, _audit_meter(settings, store) as unaudited:
                pause = 0.1
                while waiting := _outstanding(measure(), store) or unaudited():
                    report(waiting)
                    time.sleep(pause)
                    pause = min(pause * 1.3, 1.0)
                return
        except (BrokerUnavailableError, StoreUnavailableError) as error:
            report(str(error))
            time.sleep(1)


@contextmanager
def _audit_meter(settings: Settings, store: Store) -> Iterator[Callable[[], str]]:
    """A store that has gone back in time looks idle, until the workers' audit has been over it."""
    with open_admin(settings) as admin:
        audited = not read_broker_info(admin, settings).is_tansu
    with closing(DurableTopics(settings)) as topics:

        def unaudited() -> str:
            if not audited:
                return ""
            extent = topics.extent()
            standing = store.checkpoints.standing(extent.origin)
            if standing.covers(extent.due) and store.idle():
                return ""
            return "the workers to check the store against the topics"

        yield unaudited


def _outstanding(lag: dict[str, int], store: Store) -> str:
    if lag["blocking"]:
        waiting = f"{lag['blocking']:,} records to read"
    elif lag["assignment"]:
        waiting = f"{lag['assignment']:,} batches of mentions to assign"
    elif lag["recluster"] or not store.idle():
        waiting = "parked mentions to settle"
    else:
        return ""
    alive = store.health.living_kinds()
    if absent := [kind for kind in INPUTS if kind not in alive]:
        waiting += f"; no {' or '.join(absent)} worker is running on this store"
    return waiting
