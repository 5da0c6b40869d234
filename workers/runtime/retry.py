"""Waiting out a server that is away, without losing the work in hand."""

import asyncio
import logging
import time
from collections.abc import Callable
from concurrent.futures import Executor
from typing import TypeVar

from streamad.errors import StoreUnavailableError
from streamad.kafka.client import BrokerUnavailableError

T = TypeVar("T")
log = logging.getLogger(__name__)

_LONGEST_PAUSE_SECONDS = 2.0


async def retry_while_unavailable(call: Callable[[], T], thread: Executor | None = None) -> T:
    """Run a blocking call off the event loop, again and again while Redis or Kafka is away."""
    loop = asyncio.get_running_loop()
    started, pause, server = time.monotonic(), 0.05, ""
    while True:
        try:
            result = await loop.run_in_executor(thread, call)
        except (StoreUnavailableError, BrokerUnavailableError) as error:
            server = "Redis" if isinstance(error, StoreUnavailableError) else "Kafka"
            log.warning("waiting for %s", server, extra={"cause": str(error)})
            await asyncio.sleep(pause)
            pause = min(2 * pause, _LONGEST_PAUSE_SECONDS)
        else:
            if server:
                log.info("%s is back", server, extra={"seconds": round(time.monotonic() - started)})
            return result
