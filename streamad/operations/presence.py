"""Which workers run on this host, by their heartbeats."""

import os
import socket

from streamad.store import Store


def own_worker_id(kind: str) -> str:
    return f"{kind}-{socket.gethostname()}-{os.getpid()}"


def running_here(store: Store, since: float = 0.0) -> set[int]:
    """The process ids of this host's living workers that said, since then, that they run."""
    host = socket.gethostname()
    return {
        int(beat.worker.rpartition("-")[2])
        for beat in store.health.workers()
        if beat.alive
        and beat.time >= since
        and beat.worker.rpartition("-")[0] == f"{beat.kind}-{host}"
        and beat.details.get("state") == "running"
    }
