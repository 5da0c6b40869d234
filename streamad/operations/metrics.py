"""Every Prometheus metric, once, with its meaning. The names are part of the public surface."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Literal, NamedTuple

from prometheus_client import CollectorRegistry, Histogram, generate_latest
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily
from prometheus_client.metrics_core import Metric as Family

from streamad.views.status import WORKER_KINDS, Status, Worker

CONTENT_TYPE = "text/plain; version=0.0.4; charset=utf-8"


class Metric(NamedTuple):
    """One metric's name, type, meaning and labels."""

    name: str
    kind: Literal["counter", "gauge", "histogram"]
    meaning: str
    labels: tuple[str, ...] = ()


def _gauge(name: str, meaning: str, *labels: str) -> Metric:
    return Metric(f"streamad_{name}", "gauge", meaning, labels)


def _counter(name: str, meaning: str, *labels: str) -> Metric:
    return Metric(f"streamad_{name}_total", "counter", meaning, labels)


STORE_UP = _gauge("store_up", "1 if Redis answers. At 0, the store's metrics are absent.")
KAFKA_UP = _gauge("kafka_up", "1 if Kafka answers. Absent if no broker is set.")
LAG = _gauge("consumer_lag_messages", "Messages that a kind of worker has yet to finish.", "kind")
ALIVE = _gauge("workers", "Workers heard from in the last ten seconds.", "kind")
TRIGGERED = _counter("recluster_triggers", "Recluster triggers fired.", "reason")
COMPLETED = _counter("reclusters", "Reclusters completed.", "reason")
REQUESTS = Metric(
    "streamad_http_request_seconds",
    "histogram",
    "Time that the server took to answer.",
    ("method", "route", "status"),
)

_OF_STATUS = {
    "records": _gauge("records", "Live records."),
    "record_changes": _counter("record_changes", "Records added, changed or deleted."),
    "mentions": _gauge("mentions", "Live mentions of persons."),
    "authors": _gauge("authors", "Live author ids."),
    "blocks": _gauge("blocks", "Focus names seen."),
    "parked": _gauge("parked_mentions", "Mentions that wait for an author."),
    "blocks_waiting": _gauge("blocks_waiting", "Blocks with a trigger or a parked mention."),
    "to_review": _gauge("review_mentions", "Assigned mentions that scored under 0.8."),
    "corrections": _counter("corrections", "Curators' corrections, undos included."),
    "dead_letters": _gauge("dead_letters", "Dead letters that are kept for replay."),
    "rejected": _counter("rejected", "Records and messages that became dead letters."),
    "unsent": _gauge("outbox_commits", "Commits whose events no broker has yet."),
    "memory_bytes": _gauge("store_memory_bytes", "Memory that Redis uses, for all prefixes."),
    "memory_share": _gauge("store_memory_ratio", "Share of maxmemory in use; 0 without a limit."),
    "repairs": _counter("store_repairs", "Times that the store was repaired from the topics."),
}

_WORKER = ("kind", "worker")
WORKER_READY = _gauge("worker_ready", "1 if the worker is in its group and at work.", *_WORKER)
WORKER_PARTITIONS = _gauge("worker_partitions", "Partitions that the worker holds.", *_WORKER)
_OF_WORKER = {
    "messages_in": _counter("worker_messages_in", "Messages that the worker finished.", *_WORKER),
    "messages_out": _counter("worker_messages_out", "Messages that the worker sent.", *_WORKER),
    "cpu_seconds": _counter("worker_cpu_seconds", "CPU time that the worker used.", *_WORKER),
    "last_batch_at": _gauge(
        "worker_last_batch_timestamp_seconds", "When it last finished a batch, or 0.", *_WORKER
    ),
}

METRICS = (
    *(STORE_UP, KAFKA_UP, LAG, ALIVE, TRIGGERED, COMPLETED),
    *_OF_STATUS.values(),
    *(WORKER_READY, WORKER_PARTITIONS, *_OF_WORKER.values(), REQUESTS),
)

_Reading = tuple[Metric, Sequence[str], float]


def worker_metrics(worker: Worker) -> bytes:
    return _exposition(_worker_readings(worker))


def store_metrics(status: Status | None) -> bytes:
    """The whole deployment, as the store knows it; ``status`` is None if Redis is away."""
    return _exposition(_store_readings(status) if status else [(STORE_UP, (), 0)])


def request_histogram(registry: CollectorRegistry) -> Histogram:
    buckets = (0.01, 0.03, 0.1, 0.3, 1, 3, 10)
    name, _, meaning, labels = REQUESTS
    return Histogram(name, meaning, labels, registry=registry, buckets=buckets)


def _worker_readings(worker: Worker) -> Iterator[_Reading]:
    labels = worker.kind, worker.worker
    yield WORKER_READY, labels, worker.state == "running"
    yield WORKER_PARTITIONS, labels, len(worker.partitions)
    for field, metric in _OF_WORKER.items():
        yield metric, labels, getattr(worker, field)


def _store_readings(status: Status) -> Iterator[_Reading]:
    yield STORE_UP, (), 1
    for field, metric in _OF_STATUS.items():
        yield metric, (), getattr(status, field)
    for metric, counts in ((TRIGGERED, status.triggered), (COMPLETED, status.completed)):
        yield from ((metric, (reason,), count) for reason, count in counts.items())
    if status.lag:
        yield KAFKA_UP, (), not status.lag.problem
        yield from ((LAG, (kind,), count) for kind, count in status.lag.messages.items())
    alive = [worker for worker in status.workers if worker.state != "silent"]
    for kind in WORKER_KINDS:
        yield ALIVE, (kind,), sum(worker.kind == kind for worker in alive)
    for worker in alive:
        yield from _worker_readings(worker)


class _Families(dict[Metric, CounterMetricFamily | GaugeMetricFamily]):
    """The readings of one scrape, as a Prometheus collector."""

    def collect(self) -> Iterable[Family]:
        return self.values()


def _exposition(readings: Iterable[_Reading]) -> bytes:
    families = _Families()
    for metric, labels, value in readings:
        if metric not in families:
            family = CounterMetricFamily if metric.kind == "counter" else GaugeMetricFamily
            families[metric] = family(metric.name, metric.meaning, labels=metric.labels)
        families[metric].add_metric(labels, float(value))
    return generate_latest(families)
