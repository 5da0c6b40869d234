"""Runs child processes, restarts those that die, and takes them all down with it."""

import os
import subprocess
import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

from streamad.errors import StreamadError
from streamad.processes import die_with_parent

_STOP_SECONDS = 12.0
_SETTLED_SECONDS = 30.0
_LONGEST_PAUSE_SECONDS = 30.0


@dataclass(frozen=True)
class Service:
    """A child process to run. ``restart`` is false if the others cannot do without its state."""

    name: str
    command: Sequence[str]
    environment: Mapping[str, str] = field(default_factory=dict, repr=False)
    restart: bool = True
    log: str | None = None
    shared_fds: tuple[int, ...] = ()


@dataclass
class _Child:
    """A running service, and when to restart it."""

    service: Service
    process: "subprocess.Popen[bytes]"
    started: float
    pause: float = 0.0
    restart_at: float | None = None


class Supervisor:
    """Runs services. Use it from the main thread: on Linux they stop when that thread ends."""

    def __init__(self, say: Callable[[str], None]) -> None:
        self._say = say
        self._children: list[_Child] = []

    def start(self, service: Service) -> int:
        """Returns the process id."""
        self._children.append(_Child(service, _spawn(service), time.monotonic()))
        return self._children[-1].process.pid

    def tend(self, *, starting: bool = False) -> None:
        """Restart what has died, ever more slowly if it keeps dying.

        While ``starting``, a death is an error instead: it is most likely a wrong setting.
        """
        now = time.monotonic()
        for child in self._children:
            code, service = child.process.poll(), child.service
            if code is None:
                continue
            if child.restart_at is None:
                how = f"was killed by signal {-code}" if code < 0 else f"exited with code {code}"
                if starting or not service.restart:
                    raise StreamadError(
                        f"{service.name} {how}; see {service.log or 'its log above'}"
                    )
                settled = now - child.started > _SETTLED_SECONDS
                child.pause = 0 if settled else min(2 * child.pause + 0.25, _LONGEST_PAUSE_SECONDS)
                child.restart_at = now + child.pause
                self._say(f"{service.name} {how}; restarting it")
            if now >= child.restart_at:
                child.process, child.started, child.restart_at = _spawn(service), now, None

    def stop(self) -> None:
        """Stop all children together, killing any that takes too long."""
        for child in self._children:
            child.process.terminate()
        deadline = time.monotonic() + _STOP_SECONDS
        for child in self._children:
            try:
                child.process.wait(max(0, deadline - time.monotonic()))
            except subprocess.TimeoutExpired:
                child.process.kill()
                child.process.wait()
        self._children.clear()


def _spawn(service: Service) -> "subprocess.Popen[bytes]":
    with open(service.log or os.devnull, "wb") as log:
        return subprocess.Popen(
            service.command,
            env={**os.environ, **service.environment},
            pass_fds=service.shared_fds,
            stdin=subprocess.DEVNULL,
            stdout=log,
            stderr=log if service.log else None,
            # Ctrl-C then reaches the supervisor alone, which stops the children in order.
            process_group=0,
            preexec_fn=die_with_parent,
        )
