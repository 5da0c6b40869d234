"""A worker's own metrics and health checks, served from a thread so that they answer under load."""

import threading
import time
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from typing import Any

from streamad.operations import metrics
from streamad.operations.addresses import host_is_allowed, is_loopback, listen, url_of
from streamad.settings import Settings
from streamad.store.health import Heartbeat
from streamad.views.status import describe_worker

_STUCK_SECONDS = 120.0
"""Twice the time that a call to Redis may take."""


class WorkerEndpoints(ThreadingHTTPServer):
    """A worker's HTTP server: ``/metrics``, ``/healthz`` (alive) and ``/readyz`` (at work)."""

    def __init__(self, settings: Settings, worker_id: str, kind: str) -> None:
        super().__init__(("", 0), _Handler, bind_and_activate=False)
        self.socket.close()
        self.socket = listen(
            settings.metrics_host, settings.metrics_port, "--metrics-host and --metrics-port"
        )
        self.url = url_of(self.socket)
        # Beyond loopback, a scraper may use any name; what it reads is then no secret anyway.
        self.checks_host = is_loopback(settings.metrics_host)
        self._worker_id, self._kind = worker_id, kind
        self.tell({"state": "starting"})
        threading.Thread(target=self.serve_forever, daemon=True).start()

    def __exit__(self, *_: object) -> None:
        self.shutdown()
        self.server_close()

    def tell(self, details: dict[str, Any]) -> None:
        """Called with each heartbeat."""
        self._latest = Heartbeat(self._worker_id, self._kind, time.time(), details)

    def answer(self, path: str) -> tuple[int, bytes]:
        beat = self._latest
        starting, worker = beat.details["state"] == "starting", describe_worker(beat)
        state = "starting" if starting else worker.state
        if path == "/metrics":
            return 200, metrics.worker_metrics(worker)
        if path == "/healthz":
            # A worker that waits for Redis or Kafka is well: a restart would not help it.
            stuck = not starting and worker.silent_seconds > _STUCK_SECONDS
            return (503, b"stuck\n") if stuck else (200, b"alive\n")
        if path == "/readyz":
            return 200 if state == "running" else 503, f"{state}\n".encode()
        return 404, b"try /metrics, /healthz or /readyz\n"

    def handle_error(self, request: object, client_address: object) -> None:
        """A client that hangs up must not put a traceback among the JSON lines of the log."""


class _Handler(BaseHTTPRequestHandler):
    """Answers one request to a worker's endpoints."""

    server: WorkerEndpoints
    timeout = 10

    def do_GET(self) -> None:
        if self.server.checks_host and not host_is_allowed(self.headers.get("Host", "localhost")):
            status, body = 421, b"use localhost or an address\n"
        else:
            status, body = self.server.answer(self.path.partition("?")[0])
        self.send_response(status)
        self.send_header("Content-Type", metrics.CONTENT_TYPE)
        self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, format: str, *args: Any) -> None:
        """Scrapes are not news."""
