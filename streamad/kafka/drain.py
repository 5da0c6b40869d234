"""Waits until everything published has its author ids."""

import time
from collections.abc import Callable

from streamad.errors import StoreUnavailableError
from streamad.kafka.client import BrokerUnavailableError
from streamad.kafka.lag import lag_meter
from streamad.kafka.topics import INPUTS
from streamad.settings import Settings
from streamad.store import Store


def wait_until_settled(settings: Settings, store: Store, report: Callable[[str], None]) -> None:
    """Return when no worker lags, and nothing is parked, due or unsent.

    It waits out absent servers and workers. ``report`` is told each time what is being waited for.
    """
    while True:
        try:
            with lag_meter(settings) as measure:
                pause = 0.1
                while waiting := _outstanding(measure(), store):
                    report(waiting)
                    time.sleep(pause)
                    pause = min(pause * 1.3, 1.0)
                return
        except (BrokerUnavailableError, StoreUnavailableError) as error:
            report(str(error))
            time.sleep(1)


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
