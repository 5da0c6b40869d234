"""Real workers between a real Kafka and a real Redis, which it starts, watches and stops."""

import sys
import time
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from streamad.errors import StoreUnavailableError
from streamad.kafka.client import BrokerUnavailableError
from streamad.kafka.drain import wait_until_settled
from streamad.kafka.publishing import publish
from streamad.kafka.topics import INPUTS
from streamad.store import open_store
from tests.support.stream import Worker

ROOT = Path(__file__).parents[2]


class Rig:
    """``flaws`` maps a kind of worker to one of those in flawed_worker.py."""

    def __init__(self, folder, settings, kafka, redis, flaws=None, network=None):
        self.folder, self.settings, self.kafka, self.redis = Path(folder), settings, kafka, redis
        self.nodes = getattr(redis, "nodes", [redis])
        self.network = network
        self.workers = []
        self.own_deaths = []
        self._flaws = flaws or {}
        self._added = []

    def of(self, kind):
        return [worker for worker in self.workers if worker.kind == kind]

    def add(self, kind):
        worker = Worker(self.folder / f"{kind}-{len(self._added)}", kind, self.settings)
        if flaw := self._flaws.get(kind):
            worker.command = [sys.executable, "-m", "tests.faults.flawed_worker", kind, flaw]
            worker.environment["PYTHONPATH"] = str(ROOT)
        self._added.append(worker)
        self.workers.append(worker.start(wait=False))
        return worker

    def remove(self, worker):
        worker.stop()
        self.workers.remove(worker)

    def tend(self):
        """Restart, as a supervisor would, each worker that has ended by itself."""
        for worker in self.workers:
            if not worker.running:
                self.own_deaths.append(f"{worker.kind}: {worker.log()[-1500:]}")
                worker.start(wait=False)

    def wait(self, condition, what, seconds=300):
        deadline = time.monotonic() + seconds
        while not condition():
            assert time.monotonic() < deadline, f"waited {seconds} s for {what}"
            self.tend()
            time.sleep(0.1)

    def wait_for_workers(self):
        self.wait(lambda: all(worker.ready() for worker in self.workers), "the workers to join")

    def publish(self, messages):
        def sent():
            with suppress(BrokerUnavailableError):
                return publish(self.settings, messages)
            return None

        self.wait(sent, "Kafka")

    def settle(self, seconds=300):
        deadline = time.monotonic() + seconds

        def report(waiting):
            assert time.monotonic() < deadline, f"stalled: {waiting}; {self.own_deaths[-1:]}"
            self.tend()

        with self.store() as store:
            wait_until_settled(self.settings, store, report)

    @contextmanager
    def store(self):
        with ExitStack() as stack:
            opened = []

            def attempt():
                try:
                    opened.append(stack.enter_context(open_store(self.settings)))
                except StoreUnavailableError:
                    return False
                return True

            self.wait(attempt, "Redis")
            yield opened[0]

    def logs(self):
        return "".join(worker.log() for worker in self._added)

    def __enter__(self):
        for kind in INPUTS:
            self.add(kind)
        return self

    def __exit__(self, *_):
        for worker in self.workers:
            worker.kill()
