"""Items that kill the process. Here a death is an exception that nothing catches."""

import os
import random

import pytest

from streamad.errors import StoreUnavailableError
from streamad.operations import repairs
from streamad.stages import assignment, blocking
from streamad.stages.failures import poison as crash_guard
from streamad.stages.failures.poison import Span
from streamad.stages.recluster import stage as recluster
from streamad.store.keys import ALL_SHARDS
from tests.support.pipeline import incoming, paper, papers

SPANS = [Span(0, 10, 20)]


class Died(BaseException):
    pass


@pytest.fixture
def deaths_until_done(monkeypatch):
    def supervise(work):
        for deaths in range(50):
            monkeypatch.setattr(crash_guard, "_PROCESS", os.urandom(6).hex())
            try:
                work()
            except (Died, MemoryError, StoreUnavailableError):
                continue
            return deaths
        raise AssertionError("the work never ends")

    return supervise


def fatal(monkeypatch, owner, method, word, error=Died):
    original = getattr(owner, method)

    def wrapped(items, *rest):
        items = list(items)
        if word in repr(items):
            raise error
        return original(items, *rest)

    monkeypatch.setattr(owner, method, wrapped)
    return lambda: monkeypatch.setattr(owner, method, original)


def test_an_update_that_kills_is_set_aside_alone_and_can_be_replayed(
    pipeline, monkeypatch, deaths_until_done
):
    values = pipeline.route(*papers("reef", 5), paper("bad", "reef", "Ada Fatalson"))
    cure = fatal(monkeypatch, pipeline.store.blocks, "load", "fatalson", MemoryError)
    assert deaths_until_done(lambda: assignment.assign(pipeline.engine, values, SPANS)) == 6
    (letter,) = pipeline.store.dead_letters
    assert b"Fatalson" in letter.original
    assert len(pipeline.rows()) == 23
    cure()
    assert repairs.replay(pipeline.engine, [letter]) == []
    assert (len(pipeline.rows()), list(pipeline.store.dead_letters)) == (24, [])


def test_a_replayed_record_does_not_replace_a_later_version(
    pipeline, monkeypatch, deaths_until_done
):
    batch = [incoming(paper("bad", "reef"), (5, 10))]
    cure = fatal(monkeypatch, pipeline.store.records, "heads", "bad")
    deaths_until_done(lambda: blocking.route(pipeline.engine, batch, SPANS))
    cure()
    pipeline.send(paper("bad", "reef", "Ada Okafor"), arrival=(5, 11))
    assert repairs.replay(pipeline.engine, list(pipeline.store.dead_letters)) == []
    assert pipeline.rows()["bad", 0][0] == "Ada Okafor"


def test_a_block_that_kills_waits_while_the_others_go_on(pipeline, monkeypatch, deaths_until_done):
    pipeline.send(*papers("reef", 2), paper("bad", "reef", "Ada Fatalson"))
    pipeline.now += 11
    cure = fatal(monkeypatch, pipeline.store.blocks, "load", "fatalson")
    assert deaths_until_done(lambda: recluster.step(pipeline.engine, ALL_SHARDS)) == 6
    assert pipeline.store.counts()["parked"] == 1
    cure()
    pipeline.now += 3601
    pipeline.work()
    assert pipeline.status("bad") == "assigned"


def test_kills_at_random_set_nothing_aside(pipeline, deaths_until_done):
    rng, done, poison = random.Random(1), set(), []

    def work(items):
        if rng.random() < 0.02 * len(items):
            raise Died
        done.update(items)

    def attempt():
        poison.extend(crash_guard.with_crash_guard(pipeline.store, "test", SPANS, range(100), work))

    assert deaths_until_done(attempt) > 2
    assert (poison, len(done)) == ([], 100)


def test_restarts_while_redis_is_full_set_nothing_aside(pipeline, deaths_until_done):
    refusals, poison = iter(range(10)), []

    def work(items):
        if next(refusals, None) is not None:
            raise StoreUnavailableError("Redis is full")

    def attempt():
        poison.extend(crash_guard.with_crash_guard(pipeline.store, "test", SPANS, ["good"], work))

    assert (deaths_until_done(attempt), poison) == (10, [])
