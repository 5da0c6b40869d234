"""Processes that each have an engine on the same store."""

import multiprocessing
import os
import signal
import sys
import threading
import traceback
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from multiprocessing.connection import Connection as Pipe
from multiprocessing.connection import wait
from multiprocessing.process import BaseProcess
from typing import Any, TypeVar

from streamad.batch.process_tuning import collect_rarely, release_free_memory
from streamad.errors import StreamadError
from streamad.settings import Settings
from streamad.stages import Engine
from streamad.store import Store
from streamad.store.connection import Connection

T = TypeVar("T")
R = TypeVar("R")

_MOST_BY_DEFAULT = 16
_AHEAD = 4
# Bulk work seldom comes back to a block, and each process has much else to hold.
_CACHE_SHARE = 0.125


class ShardPool:
    """A process pool. Until ``start`` it works in this process, where small jobs end sooner.

    The standard pools cannot send a task to a chosen process. Here a shard stays with one, whose
    cache already has its blocks.
    """

    def __init__(self, engine: Engine) -> None:
        self._engine = engine
        self._members: dict[Pipe, BaseProcess] = {}

    @property
    def size(self) -> int:
        return len(self._members) or 1

    def start(self) -> None:
        settings = self._engine.settings
        wanted = settings.processes or min(_cores(), _MOST_BY_DEFAULT)
        if self._members or wanted == 1:
            return
        url = self._engine.store.connection.url
        cache_mb = int(settings.cache_mb * _CACHE_SHARE / wanted)
        settings = replace(settings, redis_url=url, cache_mb=cache_mb)
        # Forking shares what is already imported, and needs no importable main module.
        context: Any = multiprocessing.get_context("fork" if sys.platform == "linux" else "spawn")
        for _ in range(wanted):
            ours, theirs = context.Pipe()
            process = context.Process(target=_serve, args=(theirs, settings), daemon=True)
            process.start()
            theirs.close()
            self._members[ours] = process

    def map(
        self, task: Callable[[Engine, T], R], items: Iterable[T], *, in_turn: bool = False
    ) -> Iterator[R]:
        """Results in order. With ``in_turn``, item ``i`` goes to process ``i % size``."""
        if not self._members:
            yield from (task(self._engine, item) for item in items)
            return
        pipes = list(self._members)
        shared: deque[tuple[int, T]] = deque()
        queues = {pipe: deque() if in_turn else shared for pipe in pipes}
        numbered = enumerate(items)
        busy: dict[Pipe, int] = {}
        results: dict[int, R] = {}
        taken = given = 0
        try:
            while True:
                while taken - given < _AHEAD * len(pipes) and (entry := next(numbered, None)):
                    queues[pipes[taken % len(pipes)]].append(entry)
                    taken += 1
                for pipe, queue in queues.items():
                    if queue and pipe not in busy:
                        busy[pipe], item = queue.popleft()
                        pipe.send((task, item))
                if given in results:
                    given += 1
                    yield results.pop(given - 1)
                elif not busy:
                    return
                ready: list[Any] = wait(busy, timeout=0 if given in results or not busy else None)
                for pipe in ready:
                    error, results[busy.pop(pipe)] = pipe.recv()
                    if error:
                        raise error
        except (EOFError, ConnectionError):
            raise StreamadError(
                "a process of this run was killed, perhaps for lack of memory; nothing is lost: "
                "run it again, with fewer --processes or a lower --cache-mb"
            ) from None
        finally:
            if busy:
                self.close()

    def trim_memory(self, *, restart: bool) -> None:
        """Give back the memory that the last phase has freed, or with ``restart`` all of it."""
        if not self._members:
            return
        release_free_memory()
        if restart:
            self.close()
            self.start()
        else:
            list(self.map(_trim_memory, range(self.size), in_turn=True))

    def close(self) -> None:
        """Whatever a process had not committed is still listed in the store as work to do."""
        for process in self._members.values():
            process.kill()
        for pipe, process in self._members.items():
            process.join()
            pipe.close()
        self._members = {}


def _trim_memory(_engine: Engine, _turn: int) -> None:
    release_free_memory()


def _cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def _serve(pipe: Pipe, settings: Settings) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_exit_with_parent, daemon=True).start()
    collect_rarely()
    engine = None
    while True:
        try:
            task, item = pipe.recv()
        except (EOFError, ConnectionError):
            return
        try:
            if engine is None:
                engine = Engine(Store(Connection(settings.redis_url, settings), settings), settings)
            reply = None, task(engine, item)
        except Exception as error:
            error.add_note(traceback.format_exc())
            pipe.send((error, None))
        else:
            pipe.send(reply)


def _exit_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)
