"""The store, a broker, the workers and the console, started in order and stopped in reverse."""

import socket
import sys
import threading
import time
from collections.abc import Callable, Sequence
from contextlib import ExitStack, suppress
from dataclasses import replace
from pathlib import Path

from streamad.errors import StreamadError
from streamad.kafka.address import announce
from streamad.kafka.lag import consumer_lag
from streamad.kafka.topics import INPUTS, ensure_topics
from streamad.local.supervisor import Service, Supervisor
from streamad.local.tansu import tansu_command
from streamad.operations.presence import running_here
from streamad.settings import Settings
from streamad.store import open_store

Say = Callable[[str], None]

_TICK_SECONDS = 0.2


def streamad_service(name: str, arguments: Sequence[str], settings: Settings) -> Service:
    """A streamad command as a child. Its settings go by the environment, where `ps` hides them."""
    command = [sys.executable, "-P", "-m", "streamad", *arguments]
    return Service(name, command, settings.environment())


def run_stack(
    settings: Settings,
    *,
    copies: int,
    broker_port: int,
    console_host: str,
    console_fd: int,
    stopping: threading.Event,
    say: Say,
    on_ready: Say,
) -> None:
    """Run until ``stopping`` is set.

    ``console_fd`` is a listening socket. Holding it here keeps the console's port across restarts.
    """
    # One fixed port could not serve several workers.
    settings = replace(settings, metrics_port=0)
    broker, services = Supervisor(say), Supervisor(say)
    with ExitStack() as stack:
        command = None
        if not settings.brokers:
            broker_port = broker_port or _free_port()
            command = tansu_command(broker_port)
            settings = replace(settings, brokers=f"127.0.0.1:{broker_port}")
        stack.enter_context(announce(settings))
        store = stack.enter_context(open_store(settings))
        stack.callback(broker.stop)
        if command:
            _start_tansu(broker, command, broker_port, settings)
            say("The broker is Tansu, which is for trials: its messages go when it stops.")
        ensure_topics(settings)

        stack.callback(services.stop)
        starting = {
            services.start(streamad_service(f"the {kind} worker", ["worker", kind], settings))
            for kind in INPUTS
            for _ in range(copies)
        }
        arguments = ["serve", "--host", console_host, "--fd", str(console_fd)]
        console = streamad_service("the console", arguments, settings)
        services.start(replace(console, shared_fds=(console_fd,)))
        began = time.time()
        while not stopping.wait(_TICK_SECONDS):
            broker.tend()
            services.tend(starting=bool(starting))
            if starting and starting <= running_here(store, began):
                starting = set()
                on_ready(settings.brokers)
        if command:
            _warn_of_unread(settings, say)


def _free_port(port: int = 0) -> int:
    try:
        with socket.create_server(("127.0.0.1", port)) as probe:
            return int(probe.getsockname()[1])
    except OSError as error:
        raise StreamadError(f"port {port}: {error.strerror}; use another --broker-port") from None


def _start_tansu(broker: Supervisor, command: list[str], port: int, settings: Settings) -> None:
    _free_port(port)
    log = str(Path(settings.data_dir).expanduser() / "tansu.log")
    # A new Tansu would have no topics or offsets, so its death ends the stack.
    broker.start(Service("the trial broker", command, restart=False, log=log))
    while True:
        with socket.socket() as probe:
            if probe.connect_ex(("127.0.0.1", port)) == 0:
                return
        broker.tend(starting=True)
        time.sleep(0.02)


def _warn_of_unread(settings: Settings, say: Say) -> None:
    with suppress(StreamadError):
        if unread := consumer_lag(settings)["blocking"]:
            say(f"Up to {unread:,} unread records go with the trial broker; publish them again.")
