"""Worker processes, and looks at what they did."""

import json
import os
import random
import subprocess
import sys
from contextlib import ExitStack, contextmanager
from pathlib import Path

from streamad.kafka.reading import read_topic
from streamad.kafka.topics import INPUTS
from streamad.records import Incoming
from tests.support.processes import Process

STREAMAD = [sys.executable, "-m", "streamad"]


class Worker(Process):
    def __init__(self, folder, kind, settings, command=(*STREAMAD, "worker")):
        self.kind = kind
        super().__init__(folder, [*command, kind], settings.environment())

    def ready(self):
        return self.said('"joined"')


@contextmanager
def running_workers(folder, settings, copies=1):
    """Yields the workers, once each has joined its group."""
    workers = [
        Worker(Path(folder, f"{kind}-{copy}"), kind, settings)
        for kind in INPUTS
        for copy in range(copies)
    ]
    with ExitStack() as stack:
        for worker in workers:
            stack.callback(worker.stop)
            worker.start(wait=False)
        yield [worker.wait_until_ready() for worker in workers]


def streamad(*arguments, settings=None, code=0, **options):
    """Run a command, and insist on its exit code."""
    environment = {**os.environ, **(settings.environment() if settings else {})}
    command = [*STREAMAD, *map(str, arguments)]
    done = subprocess.run(
        command, env=environment, capture_output=True, text=True, timeout=180, **options
    )
    assert done.returncode == code, done.stderr
    return done


def events(settings, topic="assignments"):
    batches = read_topic(settings, topic, from_start=True, exit_at_end=True)
    return [json.loads(value) for batch in batches for value in batch]


def folded(assignments):
    """Each live mention's author id and status, by its highest ``seq``."""
    latest = {
        (e["record_id"], e["position"]): e for e in sorted(assignments, key=lambda e: e["seq"])
    }
    return {k: (e["author_id"], e["status"]) for k, e in latest.items() if e["status"] != "deleted"}


def exported(settings, folder):
    """The same, from `streamad export`."""
    path = Path(folder, "export.jsonl")
    streamad("export", "--out", path, settings=settings)
    rows = map(json.loads, path.read_bytes().splitlines())
    return {(r["record_id"], r["position"]): (r["author_id"], r["status"]) for r in rows}


def invented_records(count, start=0):
    """Papers by six invented groups, each led by a different Wei Zhang."""
    subjects = [
        "glacier melt",
        "protein folding",
        "tax law",
        "graph colouring",
        "bee pollen",
        "opera",
    ]
    surnames = ["Okafor", "Lindqvist", "Marchetti", "Haddad", "Tanaka", "Novak"]
    records = []
    for number in range(start, start + count):
        group = number % len(subjects)
        given = random.Random(number).sample(["Ada", "Bruno", "Chiara", "Dmitri", "Elif"], 2)
        records.append(
            {
                "id": f"paper-{number}",
                "title": f"On {subjects[group]}, part {number}",
                "venue": f"Journal of {subjects[group]}",
                "authors": ["Wei Zhang", *(f"{name} {surnames[group]}" for name in given)],
            }
        )
    return records


def as_incoming(records):
    return [Incoming(json.dumps(r).encode(), f"test:{n}") for n, r in enumerate(records, 1)]
