"""The operator's picture: one view for the terminal, the console and the metrics."""

import time
from collections import Counter
from typing import NamedTuple, get_args

from msgspec import Struct

from streamad.domain.events import Reason
from streamad.records.addresses import without_addresses
from streamad.store import Store
from streamad.store.health import Heartbeat
from streamad.store.queries import ranked, review_count, some_dead_letters

WORKER_KINDS = ("blocking", "assignment", "recluster")
FULL_SHARE = 0.9
"""Redis counts as nearly full above this share of its maxmemory."""


class Sample(NamedTuple):
    """The running totals at one moment."""

    time: float
    records: int
    mentions: int


class Throughput(Struct, frozen=True):
    """New, changed and deleted records a second; and the growth in mentions a second."""

    records: float
    mentions: float


class Lag(Struct, frozen=True):
    """Messages that each kind of worker has yet to finish, or the problem in finding that out.

    partitions has the same for each partition, in the order of their numbers.
    """

    messages: dict[str, int] = {}
    problem: str = ""
    partitions: dict[str, list[int]] = {}


class Worker(Struct, frozen=True):
    """A worker. It is running, joining, waiting for Kafka or Redis, repairing, or silent."""

    worker: str
    kind: str
    state: str
    silent_seconds: float
    partitions: list[int]
    messages_in: int
    messages_out: int
    last_batch_at: float
    cpu_seconds: float
    url: str


class Backlog(Struct, frozen=True):
    """A block with parked mentions. It is rebuilt when they reach the threshold."""

    block: str
    mentions: int
    parked: int
    threshold: float
    parked_seconds: float


class Rejected(Struct, frozen=True):
    """A dead letter, without its original bytes."""

    event_id: str
    source: str
    reason: str
    time: str


class Status(Struct, frozen=True):
    """The state of a deployment.

    lag is null without a broker. unsent counts the commits whose events no broker has yet.
    memory_share is the share of maxmemory in use on the fullest Redis, or 0 without a limit.
    summary says in one line that all is well, or gives the first of the warnings.
    """

    records: int
    record_changes: int
    mentions: int
    not_person: int
    authors: int
    blocks: int
    parked: int
    blocks_waiting: int
    to_review: int
    corrections: int
    dead_letters: int
    rejected: int
    unsent: int
    memory_bytes: int
    triggered: dict[str, int]
    completed: dict[str, int]
    throughput: Throughput | None
    lag: Lag | None
    workers: list[Worker]
    nearest_threshold: list[Backlog]
    warnings: list[str]
    memory_share: float = 0.0
    repairs: int = 0
    summary: str = ""


def sample(store: Store) -> Sample:
    counts = store.counts()
    return Sample(time.time(), counts["revisions"], counts["mentions"])


def throughput(first: Sample, last: Sample) -> Throughput:
    seconds = max(last.time - first.time, 1e-3)
    records, mentions = last.records - first.records, last.mentions - first.mentions
    return Throughput(round(max(records, 0) / seconds, 1), round(max(mentions, 0) / seconds, 1))


def describe_status(store: Store, rate: Throughput | None, lag: Lag | None) -> Status:
    counts = store.counts()
    workers = [describe_worker(beat) for beat in store.health.workers()]
    servers = store.connection.servers()
    share = max(
        (s["used_memory"] / s["maxmemory"] for s in servers if s.get("maxmemory")), default=0.0
    )
    warnings = _warnings(counts, workers, lag, share)
    return Status(
        records=counts["records"],
        record_changes=counts["revisions"],
        mentions=counts["mentions"],
        not_person=counts["not_person"],
        authors=counts["authors"],
        blocks=counts["blocks"],
        parked=counts["parked"],
        blocks_waiting=counts["due"],
        to_review=review_count(store.connection),
        corrections=store.corrections.count(),
        dead_letters=counts["dead"],
        rejected=counts["rejected"],
        unsent=counts["outbox"] + counts["routed"],
        memory_bytes=sum(server["used_memory"] for server in servers),
        triggered={reason: counts[f"triggered:{reason}"] for reason in get_args(Reason)},
        completed={reason: counts[f"completed:{reason}"] for reason in get_args(Reason)},
        throughput=rate,
        lag=lag,
        workers=workers,
        nearest_threshold=_nearest(store, 10),
        warnings=warnings,
        memory_share=round(share, 3),
        repairs=counts["repairs"],
        summary=_summary(warnings, counts, workers, lag),
    )


def describe_worker(beat: Heartbeat) -> Worker:
    details = beat.details
    return Worker(
        worker=beat.worker,
        kind=beat.kind,
        state=details.get("state", "running") if beat.alive else "silent",
        silent_seconds=round(max(time.time() - beat.time, 0), 1),
        partitions=details.get("partitions", []),
        messages_in=details.get("messages_in", 0),
        messages_out=details.get("messages_out", 0),
        last_batch_at=details.get("last_batch_at", 0.0),
        cpu_seconds=details.get("cpu_seconds", 0.0),
        url=details.get("url", ""),
    )


def latest_rejected(store: Store, limit: int) -> list[Rejected]:
    return [
        Rejected(d.event_id, without_addresses(d.source), without_addresses(d.reason)[:500], d.time)
        for d in some_dead_letters(store.connection)[:limit]
    ]


def _nearest(store: Store, limit: int) -> list[Backlog]:
    shares = {each.member: each.score for each in ranked(store.connection, "parked", "", limit)}
    metas, now = store.blocks.metas(shares), time.time()
    # The threshold is worked back from the share, so that it is the workers' and not our own.
    return [
        Backlog(f, m.size, m.parked, round(m.parked / share, 1), round(now - m.parked_since, 1))
        for f, share in shares.items()
        if (m := metas[f]).parked
    ]


def worker_warnings(workers: list[Worker]) -> list[str]:
    """The kinds of worker that are missing, and the workers that cannot work just now."""
    alive = [worker for worker in workers if worker.state != "silent"]
    absent = [kind for kind in WORKER_KINDS if all(w.kind != kind for w in alive)]
    missing = [f"No {kind} worker is running; start `streamad worker {kind}`." for kind in absent]
    return missing + [
        f"{w.worker} is {w.state}; its log says why."
        for w in alive
        if w.state not in ("running", "joining")
    ]


def _warnings(
    counts: Counter[str], workers: list[Worker], lag: Lag | None, memory_share: float
) -> list[str]:
    """What needs attention, each with the way out. A cause comes before its effects."""
    warnings = []
    if memory_share > FULL_SHARE:
        warnings.append(
            f"Redis is {memory_share:.0%} full, and writers wait at 100%; raise its `maxmemory`."
        )
    if lag and lag.problem:
        warnings.append(f"Consumer lag is unknown: {lag.problem}")
    if workers or lag:
        warnings += worker_warnings(workers)
    elif counts["parked"] or counts["routed"]:
        warnings.append(
            "Some mentions have no author yet, and no worker is running. Unless `streamad run` is "
            "still at work, run it again, or start `streamad up`."
        )
    if dead := counts["dead"]:
        letters = "1 dead letter waits" if dead == 1 else f"{dead:,} dead letters wait"
        warnings.append(f"{letters} to be mended and replayed; see `streamad dead-letters`.")
    return warnings


def _summary(
    warnings: list[str], counts: Counter[str], workers: list[Worker], lag: Lag | None
) -> str:
    if warnings:
        return f"Needs attention: {warnings[0]}"
    if not workers:
        state = "every mention has an author" if counts["mentions"] else "the store is empty"
        return f"All is well: {state}."
    behind = sum(lag.messages.values()) if lag else 0
    left = f", with {behind:,} message{'s' * (behind != 1)} to go" if behind else ""
    return f"All is well: the workers are running{left}."
