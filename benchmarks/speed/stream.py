"""Cost and latency through Apache Kafka and the workers."""

import json
import os
import signal
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import psutil

from benchmarks.speed.giant import NAME, namesakes
from benchmarks.speed.measuring import Bench, measure, server_cpu
from streamad.kafka.publishing import Publisher
from streamad.kafka.reading import read_topic
from streamad.kafka.topics import INPUTS
from streamad.names import parse_name
from streamad.records import Incoming
from streamad.settings import Settings
from streamad.stages import Engine
from streamad.stages.recluster.manual import request_rebuild
from streamad.store import Store, open_store
from tests.support.brokers import Kafka
from tests.support.processes import cpu_seconds, wait_for
from tests.support.stream import Worker

_RATE = 100
_SECONDS = 30
_SMALL_CACHE_MB = 64
_GIANT, _GIANT_PEOPLE = 50_000, 2500


class Stack(NamedTuple):
    settings: Settings
    store: Store
    workers: list[Worker]


def through_kafka(bench: Bench) -> Iterator[str]:
    with Kafka(bench.scratch / "kafka") as kafka, _stack(bench, kafka, "one") as stack:
        cost, line = _load(bench, kafka, stack)
        yield line
        yield f"that is {cost / bench.full.cpu:.2f} times the cost of run"
        yield from _latencies(bench, stack)


def small_caches(bench: Bench) -> Iterator[str]:
    with (
        Kafka(bench.scratch / "kafka-small") as kafka,
        _stack(bench, kafka, "small", cache_mb=_SMALL_CACHE_MB) as stack,
    ):
        yield f"--cache-mb {_SMALL_CACHE_MB}: {_load(bench, kafka, stack)[1]}"


@contextmanager
def _stack(bench: Bench, kafka: Kafka, name: str, **changes) -> Iterator[Stack]:
    folder = bench.scratch / f"stream-{name}"
    settings = Settings(data_dir=str(folder), brokers=kafka.brokers, prefix=name, **changes)
    with open_store(settings) as store:
        settings = replace(settings, redis_url=store.connection.url)
        command = [sys.executable, "-P", Path(__file__).with_name("worker.py")]
        workers = [Worker(folder / kind, kind, settings, command) for kind in INPUTS]
        try:
            for worker in workers:
                worker.start()
            time.sleep(5)
            yield Stack(settings, store, workers)
        finally:
            for worker in workers:
                worker.stop()


def _publish(stack: Stack, path: object):
    s = stack.settings
    flags = ("--redis-url", s.redis_url, "--brokers", s.brokers, "--prefix", s.prefix)
    return measure(stack.store, "publish", path, "--wait", *flags)


def _load(bench: Bench, kafka: Kafka, stack: Stack) -> tuple[float, str]:
    """The workers count from their start, and the publisher counts too."""
    broker = cpu_seconds(kafka.pid)
    publisher = _publish(stack, bench.acl)
    used = [cpu_seconds(worker.pid) for worker in stack.workers]
    total = sum(used) + publisher.ours + (redis := server_cpu(stack.store))
    shares = ", ".join(
        f"{w.kind} {cpu:.1f} in {psutil.Process(w.pid).memory_info().rss / 2**20:,.0f} MB"
        for w, cpu in zip(stack.workers, used, strict=True)
    )
    return total, (
        f"{total / bench.floor:.1f} floors = {total:.1f} CPU s "
        f"(publish {publisher.ours:.1f}, {shares}, Redis {redis:.1f}); "
        f"broker {cpu_seconds(kafka.pid) - broker:.1f}; wall {publisher.wall:.0f} s; "
        f"{publisher.redis_bytes / publisher.mentions:.0f} bytes a mention"
    )


def _latencies(bench: Bench, stack: Stack) -> Iterator[str]:
    count = _RATE * _SECONDS
    fresh = _sequels([json.loads(line) for line in bench.lines[: 3 * count]])
    yield f"latency at {_RATE} records a second: {_latency(stack, fresh[:count])}"
    for turn, worker in enumerate(stack.workers, 1):
        threading.Timer(turn * _SECONDS / 4, os.kill, (worker.pid, signal.SIGUSR1)).start()
    yield f"while each worker collects all garbage: {_latency(stack, fresh[2 * count :])}"

    _publish(stack, bench.file("giant", namesakes(_GIANT, _GIANT_PEOPLE)))
    giant = list(map(json.loads, namesakes(2 * count, _GIANT_PEOPLE, _GIANT)))
    mixed = fresh[count : 2 * count]
    mixed[::20] = giant[: len(mixed[::20])]
    for share, records in (("one record in 20", mixed), ("every record", giant[count:])):
        before = stack.store.counts()["completed:manual"]
        with _rebuilding(stack, parse_name(NAME).focus):
            figures = _latency(stack, records)
        rebuilds = stack.store.counts()["completed:manual"] - before
        yield f"during {rebuilds} rebuilds of a block of {_GIANT:,} that gets {share}: {figures}"


def _sequels(records: list[dict]) -> list[dict]:
    """New papers by the same authors. A mere copy would be linked outright, as the same paper."""
    return [
        {**record, "id": f"sequel-{record['id']}", "title": other["title"], "doi": ""}
        for record, other in zip(records, reversed(records), strict=True)
    ]


@contextmanager
def _rebuilding(stack: Stack, focus: str) -> Iterator[None]:
    """Ask for a rebuild whenever the last one is done."""
    engine, done = Engine(stack.store, stack.settings), threading.Event()

    def keep_asking() -> None:
        while not done.wait(0.5):
            if not stack.store.blocks.metas([focus])[focus].trigger:
                request_rebuild(engine.editor, [focus])

    asker = threading.Thread(target=keep_asking)
    asker.start()
    try:
        yield
    finally:
        done.set()
        asker.join()


def _latency(stack: Stack, records: list[dict]) -> str:
    """From when a record is due to be published to when each mention's first event is read."""
    earlier = [len(_slow_work(worker)) for worker in stack.workers]
    due: dict[str, float] = {}
    waits: dict[tuple[str, int], float] = {}
    expected = sum(len(record["authors"]) for record in records)
    reading = threading.Event()

    def read() -> None:
        for batch in read_topic(stack.settings, "assignments"):
            reading.set()
            now = time.monotonic()
            for event in map(json.loads, batch):
                if event["record_id"] in due:
                    waits.setdefault(
                        (event["record_id"], event["position"]), now - due[event["record_id"]]
                    )
            if len(waits) >= expected:
                return

    threading.Thread(target=read, daemon=True).start()
    reading.wait()
    with Publisher(stack.settings) as publisher:
        started = time.monotonic() + 1
        for index, record in enumerate(records):
            due[record["id"]] = started + index / _RATE
            time.sleep(max(0, due[record["id"]] - time.monotonic()))
            publisher.add(Incoming(json.dumps(record).encode(), "benchmark"))
    wait_for(lambda: len(waits) >= expected, "an event for every mention")
    ordered = sorted(waits.values())
    figures = [f"p{p} {1000 * ordered[len(ordered) * p // 100]:.0f} ms" for p in (50, 90, 99)]
    figures.append(f"longest {1000 * ordered[-1]:.0f} ms")
    for worker, seen in zip(stack.workers, earlier, strict=True):
        figures += [
            f"\n    {worker.kind}: {each['work']} {each['seconds']} s (CPU {each['cpu_seconds']})"
            for each in _slow_work(worker)[seen:]
        ]
    return ", ".join(figures)


def _slow_work(worker: Worker) -> list[dict]:
    return [json.loads(line) for line in worker.log().splitlines() if "slow work" in line]
