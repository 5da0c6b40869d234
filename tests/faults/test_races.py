"""Workers that overlap on the same blocks, switched at random before each call to the store."""

import os
import random
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import pytest
from msgspec import structs

from streamad import curation
from streamad.domain.messages import messages
from streamad.errors import StoreUnavailableError, StreamadError
from streamad.stages import assignment, blocking
from streamad.stages.recluster import stage as recluster
from streamad.store.connection import Connection
from streamad.store.keys import ALL_SHARDS
from streamad.store.outbox import is_routed
from streamad.views.rows import locate
from tests.faults.workload import mixed
from tests.support.pipeline import GROUPS, open_pipeline, paper

SPELLINGS = [
    *("William Stannerby", "Bill Stannerby", "W. Stannerby", "Walter Stannerby", "B. Stannerby"),
    *("Lucía Barrantegui", "Barrantegui Olmedilla, Lucía", "Yang Li", "Li Yang", "Y. Li"),
    {"name": "Nora Winterhalt", "orcid": "0000-0002-1825-0097"},
    {"name": "Nora Ashgrove", "orcid": "0000-0002-1825-0097"},
]


class Turns:
    """Lets one thread run at a time. Some turns are long, so that others grow stale meanwhile."""

    def __init__(self, rng, count):
        self._rng, self._changed = rng, threading.Condition()
        self._living, self._turn = list(range(count)), 0
        self._own = threading.local()

    def play(self, number, work):
        self._own.number = number
        with self._changed:
            self._changed.wait_for(lambda: self._turn == number)
            try:
                work()
            finally:
                self._living.remove(number)
                self._turn = self._rng.choice(self._living or [None])
                self._changed.notify_all()

    def interrupt(self):
        if hasattr(self._own, "number"):
            if self._rng.random() < 0.15:
                self._turn = self._rng.choice(self._living)
                self._changed.notify_all()
                self._changed.wait_for(lambda: self._turn == self._own.number)
            if self._rng.random() < 0.005:
                raise StoreUnavailableError("Redis is away")


@pytest.mark.parametrize("seed", range(int(os.environ.get("RACE_SEEDS", 3))))
def test_overlapping_workers_and_a_curator_leave_a_sound_store(
    pipeline, settings, monkeypatch, caplog, seed
):
    rng = random.Random(seed)
    records = [paper(f"p{n}", rng.choice(list(GROUPS)), rng.choice(SPELLINGS)) for n in range(50)]
    records = [{**record, "authors": record["authors"][:2]} for record in records]
    workload = mixed(records, seed, share=0.7)
    topic = [structs.replace(m, arrival=(1, n)) for n, m in enumerate(workload.messages)]

    def read(engine):
        at = 0
        while at < len(topic):
            batch = topic[at : at + rng.randint(1, 5)]
            with suppress(StoreUnavailableError):
                routed = [
                    outbox_entry
                    for outbox_entry in blocking.route(engine, batch)
                    if is_routed(outbox_entry)
                ]
                assignment.assign(engine, [message.value for message in messages(routed)])
                engine.store.outbox.clear(routed)
                at += len(batch)

    def regroup(engine):
        for _ in range(25):
            with suppress(StoreUnavailableError):
                recluster.step(engine, ALL_SHARDS)

    def curate(engine):
        for _ in range(40):
            key = rng.choice(records)["id"], 0
            with suppress(StreamadError):
                ours, theirs = (
                    locate(engine.store, *each)[1].author or ""
                    for each in (key, (rng.choice(records)["id"], 0))
                )
                act, *arguments = rng.choice(
                    [
                        (curation.confirm, [key]),
                        (curation.reject, [key]),
                        (curation.assign, [key], rng.choice([theirs, None])),
                        (curation.merge, [ours, theirs]),
                        (curation.undo, None),
                    ]
                )
                act(engine, *arguments, "tester")

    def worker(work):
        with open_pipeline(settings, max_park_seconds=0) as own:
            own.engine.prepare()
            turns.play(works.index(work), lambda: work[0](own.engine))

    works = [(work, n) for n, work in enumerate([read, read, regroup, regroup, curate])]
    turns = Turns(rng, len(works))
    for name in ("scripts", "calls"):
        monkeypatch.setattr(Connection, name, interrupted(getattr(Connection, name), turns))
    with ThreadPoolExecutor(len(works)) as pool:
        list(pool.map(worker, works))

    pipeline.events()
    pipeline.settle()
    wanted = {(r, p): name for r, names in workload.live.items() for p, name in enumerate(names)}
    assert {key: row[0] for key, row in pipeline.rows().items()} == wanted
    assert "crashed" not in caplog.text


def interrupted(call, turns):
    def wrapped(*arguments):
        turns.interrupt()
        return call(*arguments)

    return wrapped
