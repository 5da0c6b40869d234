"""Workers' heartbeats."""

import time
from typing import Any

import msgspec
from msgspec import Struct

from streamad.store.connection import Connection

_SILENT_SECONDS = 10
_FORGET_SECONDS = 3600


class Heartbeat(Struct, frozen=True):
    """What a worker last said of itself."""

    worker: str
    kind: str
    time: float
    details: dict[str, Any]

    @property
    def alive(self) -> bool:
        """False once the worker counts as silent. Every check of a worker uses this."""
        return time.time() - self.time < _SILENT_SECONDS


class Health:
    """The latest heartbeat of each worker."""

    def __init__(self, connection: Connection) -> None:
        self._connection = connection
        self._key = connection.keys.single("workers")

    def beat(self, worker_id: str, kind: str, details: dict[str, Any]) -> None:
        heartbeat = Heartbeat(worker_id, kind, time.time(), details)
        arguments = (worker_id, msgspec.json.encode(heartbeat))
        self._connection.scripts("heartbeat", [([self._key], arguments)])

    def leave(self, worker_id: str) -> None:
        """A worker that stops in good order is not reported as silent."""
        self._connection.call("HDEL", self._key, worker_id)

    def living_kinds(self) -> set[str]:
        """The kinds of worker that are at work on this store."""
        return {beat.kind for beat in self.workers() if beat.alive}

    def workers(self) -> list[Heartbeat]:
        """The latest heartbeat of each worker heard from within the hour."""
        values = self._connection.call("HVALS", self._key)
        beats = [msgspec.json.decode(value, type=Heartbeat) for value in values]
        oldest = time.time() - _FORGET_SECONDS
        if gone := [beat.worker for beat in beats if beat.time < oldest]:
            self._connection.call("HDEL", self._key, *gone)
        return sorted((b for b in beats if b.time >= oldest), key=lambda b: (b.kind, b.worker))
