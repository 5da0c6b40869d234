"""Samples throughput and lag in the background, so that no request waits for Kafka."""

import logging
import threading
from collections import deque
from contextlib import suppress
from itertools import pairwise

from streamad.errors import StreamadError
from streamad.settings import Settings
from streamad.store import Store
from streamad.views.lag import measure_lag
from streamad.views.status import Lag, Sample, Throughput, sample, throughput

SAMPLE_SECONDS = 2.0
SAMPLES = 150

_RATE_SAMPLES = 5
_UNWATCHED_LAG_SECONDS = 30.0

_log = logging.getLogger(__name__)


class Watch:
    """The latest samples of throughput and lag, kept up by two threads."""

    def __init__(self, store: Store, settings: Settings) -> None:
        self._store, self._settings = store, settings
        self._samples: deque[Sample] = deque(maxlen=SAMPLES + 1)
        self._lag: Lag | None = None
        self._stopping, self._asked = threading.Event(), threading.Event()

    def start(self) -> None:
        for work in (self._sample, self._measure):
            threading.Thread(target=work, daemon=True).start()

    def stop(self) -> None:
        self._stopping.set()
        self._asked.set()

    def throughput(self) -> Throughput | None:
        """Over the last ten seconds."""
        samples = list(self._samples)[-_RATE_SAMPLES - 1 :]
        return throughput(samples[0], samples[-1]) if len(samples) > 1 else None

    def history(self) -> list[float]:
        """Records a second over the last five minutes, oldest first."""
        return [throughput(a, b).records for a, b in pairwise(list(self._samples))]

    def lag(self) -> Lag | None:
        """The latest measure. Asking makes the next one come sooner."""
        self._asked.set()
        return self._lag

    def _sample(self) -> None:
        while True:
            with suppress(StreamadError):
                self._samples.append(sample(self._store))
            if self._stopping.wait(SAMPLE_SECONDS):
                return

    def _measure(self) -> None:
        while not self._stopping.is_set():
            self._asked.clear()
            try:
                self._lag = measure_lag(self._settings)
            except Exception as error:
                _log.exception("could not measure consumer lag")
                self._lag = Lag(problem=f"{type(error).__name__}; see the server's log")
            if not self._stopping.wait(2 * SAMPLE_SECONDS):
                self._asked.wait(_UNWATCHED_LAG_SECONDS)
