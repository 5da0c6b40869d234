"""Pauses of a worker: garbage collection, and the log line that names the cause of a long one."""

import asyncio
import gc
import logging
import time
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import count

log = logging.getLogger(__name__)

_STALL_SECONDS = 1.0
_FULL_COLLECTION_SECONDS = 3600


@contextmanager
def timed(work: str, longest: float = _STALL_SECONDS) -> Iterator[None]:
    """Log work that takes long. Time beyond its CPU time went to Redis, Kafka or other threads."""
    started, cpu = time.monotonic(), time.thread_time()
    yield
    if (seconds := time.monotonic() - started) >= longest:
        spent = {"seconds": round(seconds, 2), "cpu_seconds": round(time.thread_time() - cpu, 2)}
        log.info("slow work", extra={"work": work, **spent})


def collect_all_garbage() -> None:
    with timed("garbage collection", 0):
        gc.collect()


async def collect_briefly() -> None:
    """Collect garbage by the clock: among the new objects each second, and among all seldom.

    A collection stalls every thread. Left to itself, it waits until more objects are made than
    freed, so beside a full cache the new ones pile up for one long stall.
    """
    gc.freeze()
    gc.disable()
    for second in count(1):
        await asyncio.sleep(1)
        if second % _FULL_COLLECTION_SECONDS:
            gc.collect(1)
        else:
            collect_all_garbage()
