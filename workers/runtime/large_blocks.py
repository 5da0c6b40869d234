"""A second engine, on its own thread, for large blocks.

Reading one, or taking in its rebuild, can last a second. On Kafka, other blocks do not wait for it.
"""

import asyncio
import logging
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from functools import partial

from streamad.stages.assignment import assign
from streamad.stages.cache_warming import LARGE_BLOCK_SIZE, CacheWarmer
from streamad.stages.failures.poison import Span

from .retry import retry_while_unavailable
from .worker import Worker

log = logging.getLogger(__name__)

_LOOK_SECONDS = 1.0
_BACKLOG_BYTES = 256 * 1024
# The other threads give up the interpreter at every socket and array call. By default, each would
# then wait 5 ms for this one.
_SWITCH_SECONDS = 0.0002


@dataclass
class _Handover:
    """The messages that wait for the large blocks' thread, and the event of their end."""

    values: list[bytes] = field(default_factory=list)
    spans: dict[int, Span] = field(default_factory=dict)
    done: asyncio.Event = field(default_factory=asyncio.Event)


class LargeBlocks:
    """Assigns the mentions of large blocks on a thread of its own."""

    def __init__(self, worker: Worker) -> None:
        self._names: frozenset[str] = frozenset()
        self._shards: list[int] = []
        self._worker = worker
        self._engine = worker.engine.sibling()
        self._thread = ThreadPoolExecutor(1, thread_name_prefix="large-blocks")
        self._next = _Handover()
        self._waiting = asyncio.Event()
        sys.setswitchinterval(_SWITCH_SECONDS)

    async def names(self) -> frozenset[str]:
        """The blocks to hand over. It may lag, since either engine can assign any block."""
        if self._shards != self._worker.shards:
            await self._look()
        return self._names

    async def take(self, values: list[bytes], spans: list[Span]) -> asyncio.Event:
        """Returns what is set once these are assigned and announced. Under a backlog, it waits."""
        handover = self._next
        handover.values += values
        for partition, first, last in spans:
            # Numbered apart, so that the other engine does not clear the trace of a death here.
            begun = handover.spans.get(partition)
            handover.spans[partition] = Span(-1 - partition, begun.first if begun else first, last)
        self._waiting.set()
        if sum(map(len, handover.values)) > _BACKLOG_BYTES:
            await handover.done.wait()
        return handover.done

    async def work(self) -> None:
        """Assign what is handed over, for ever."""
        while True:
            await self._waiting.wait()
            self._waiting.clear()
            handover, self._next = self._next, _Handover()
            spans = list(handover.spans.values())
            entries = await self._worker.stage_on(
                self._engine, self._thread, assign, handover.values, spans
            )
            await self._worker.relay.deliver(entries)
            handover.done.set()

    async def look_ahead(self) -> None:
        """Learn which blocks are large, and keep them ready, for ever."""
        worker, warmer = self._worker, CacheWarmer(least=LARGE_BLOCK_SIZE)
        while True:
            await self._look()
            while self._names and not self._next.values:
                if not await worker.stage_on(self._engine, self._thread, warmer.step, self._shards):
                    break
            await asyncio.sleep(_LOOK_SECONDS)

    async def _look(self) -> None:
        shards = self._worker.shards
        names = await retry_while_unavailable(
            partial(self._worker.store.blocks.at_least, LARGE_BLOCK_SIZE, shards)
        )
        if len(names) != len(self._names):
            log.info("large blocks have their own thread", extra={"blocks": len(names)})
        self._shards, self._names = shards, names
