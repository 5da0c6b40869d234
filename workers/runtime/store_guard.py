"""A worker's part in recovery: auditing the store at its start, on any doubt, and now and then."""

import asyncio
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

from streamad.kafka.client import BrokerUnavailableError
from streamad.kafka.durable import DurableTopics
from streamad.operations.recovery.audit import Auditor
from streamad.stages import Engine
from streamad.store import Store
from streamad.store.connection import Connection

from .retry import retry_while_unavailable

_OFTEN_SECONDS = 2.0
_SELDOM_SECONDS = 60.0
_LOOK_SECONDS = 0.1


class StoreGuard:
    """Runs the audits on a thread and a connection of their own.

    The recluster worker, for which no arriving mention waits, audits often. The others do so at
    their start, on a doubt, and now and then while no recluster worker is running.
    """

    def __init__(self, engine: Engine, kind: str) -> None:
        settings = replace(engine.settings, cache_mb=0)
        store = Store(Connection(engine.store.connection.url, settings), settings)
        own = Engine(store, settings)
        own.model = engine.model
        self._connection = store.connection
        self._health = store.health
        self._topics = DurableTopics(settings)
        self._auditor = Auditor(own, self._topics)
        self._continuity = engine.store.connection.continuity
        self._continuity.watched = True
        self._period = _OFTEN_SECONDS if kind == "recluster" else _SELDOM_SECONDS
        self._thread = ThreadPoolExecutor(1, thread_name_prefix="audit")

    @property
    def repairing(self) -> bool:
        return self._auditor.repairing

    async def audit(self) -> None:
        """Returns once the store reflects the topics. Raises if it cannot be made to."""
        await retry_while_unavailable(self._audit, self._thread)

    async def watch(self) -> None:
        """Audit for ever."""
        while True:
            due = time.monotonic() + self._period
            while time.monotonic() < due and not self._continuity.in_doubt:
                await asyncio.sleep(_LOOK_SECONDS)
            if self._continuity.in_doubt or await retry_while_unavailable(self._is_our_task):
                await self.audit()

    def _is_our_task(self) -> bool:
        return self._period == _OFTEN_SECONDS or "recluster" not in self._health.living_kinds()

    def _audit(self) -> None:
        doubts = self._continuity.doubts
        self._connection.follow_primary()
        try:
            self._auditor.audit()
        except BrokerUnavailableError:
            self._topics.close()
            raise
        self._continuity.dispel(doubts)
        if self._period == _SELDOM_SECONDS:
            self._topics.close()
