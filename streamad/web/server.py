"""Runs the application on a socket, until it is interrupted."""

import signal
import socket
from collections.abc import Callable, Collection

import uvicorn

from streamad.settings import Settings
from streamad.store import Store
from streamad.web.app import create_app
from streamad.web.service import Service
from streamad.web.tokens import Token


def serve(
    store: Store,
    settings: Settings,
    listener: socket.socket,
    host: str,
    token: Token,
    on_ready: Callable[[], None],
    origins: Collection[str],
) -> None:
    service = Service(store.connection, settings, token)
    names = {name.strip().lower() for name in (host, *settings.allowed_hosts.split(","))} - {""}
    server = uvicorn.Server(
        uvicorn.Config(
            create_app(service, names, origins),
            lifespan="off",
            ws="none",
            log_config=None,
            access_log=False,
            server_header=False,
            proxy_headers=False,
            limit_concurrency=256,
            timeout_graceful_shutdown=8,
        )
    )
    # Uvicorn raises its signal again when it has stopped. The store must still be closed then.
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, server.handle_exit)
    # Or else a response's body would wait 40 ms for its headers to be acknowledged.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    service.watch.start()
    service.upkeep.start()
    on_ready()
    try:
        server.run([listener])
    finally:
        service.watch.stop()
        service.upkeep.stop()
