"""The faults. Each calls ``feed`` so that records are in flight when it strikes."""

import random
import time
from collections import Counter
from contextlib import contextmanager

from streamad.kafka.rewinding import GroupInUseError, rewind
from streamad.kafka.topics import INPUTS


def kill(rig, kind, feed, rng):
    worker = rng.choice(rig.of(kind))
    feed()
    time.sleep(rng.uniform(0, 0.3))
    worker.kill()
    worker.start(wait=False)


def kill_in_batch(rig, kind, feed, rng):
    """Frozen Redis holds each worker inside its batch, however fast the machine is."""
    feed()
    with _frozen(rig.nodes):
        feed()
        time.sleep(1)
        for worker in rig.of(kind):
            worker.kill()
            worker.start(wait=False)


def pause(rig, kind, feed, rng):
    """Past the session timeout, so that it wakes with a batch that is now another worker's."""
    if len(rig.of(kind)) < 2:
        rig.add(kind)
        rig.wait_for_workers()
    feed()
    time.sleep(rng.uniform(0, 0.1))
    with _frozen([rng.choice(rig.of(kind))]):
        feed()
        time.sleep(rig.settings.session_seconds + 3)


def scale(rig, kind, feed, rng):
    """Add a worker, or remove one of two."""
    feed()
    if len(rig.of(kind)) < 2:
        rig.add(kind)
    else:
        rig.remove(rng.choice(rig.of(kind)))
    feed()


def restart_kafka(rig, _kind, feed, rng):
    feed()
    time.sleep(rng.uniform(0, 0.3))
    if rig.network:
        _a_broker(rig, rng).kill()
        feed()
        for node in rig.kafka.nodes:
            if not node.running:
                node.start(wait=False)
    else:
        rig.kafka.restart()


def cut_off_broker(rig, _kind, feed, rng):
    """One broker is cut off from all others, for longer than its session."""
    broker = _a_broker(rig, rng)
    feed()
    with rig.network.cut(broker.host):
        time.sleep(5)


def _a_broker(rig, rng):
    """Any broker, once all three are up: Kafka promises nothing if two fail together."""
    return rng.choice([node.wait_until_ready() for node in rig.kafka.nodes])


def fail_over(rig, _kind, feed, rng):
    """The primary dies with writes that its replica never got."""
    primary, replica = rig.redis.await_replica()
    with rig.network.cut(primary.host, [replica.host]), rig.store() as store:
        before, deadline = store.counts()["revisions"], time.monotonic() + 8
        feed()
        while store.counts()["revisions"] == before and time.monotonic() < deadline:
            time.sleep(0.1)
        time.sleep(rng.uniform(0.5, 2))
        primary.kill()
    feed()
    rig.redis.await_failover(primary)
    rig.redis.demote(primary.start())


def split_brain(rig, _kind, feed, rng):
    """Only the workers can reach the primary. It takes their writes while it is replaced."""
    primary, replica = rig.redis.await_replica()
    with rig.network.cut(primary.host, [replica.host, rig.redis.sentinel_host]):
        feed()
        rig.redis.await_failover(primary)
        feed()
        time.sleep(rng.uniform(0, 1.5))
    rig.redis.demote(primary)


def cut_off_redis(rig, _kind, feed, rng):
    """The primary is cut off from all others, in the middle of the workers' calls."""
    primary, _ = rig.redis.await_replica()
    feed()
    time.sleep(rng.uniform(0, 0.3))
    with rig.network.cut(primary.host):
        rig.redis.await_failover(primary)
    rig.redis.demote(primary)


def restart_redis(rig, _kind, feed, rng):
    """Kill the server, or one node of a cluster."""
    node = rng.choice(rig.nodes)
    feed()
    time.sleep(rng.uniform(0, 0.3))
    node.kill()
    feed()
    time.sleep(1.5)
    node.start()


def fill_redis(rig, _kind, feed, rng):
    """Room for a little more, so that it fills in the middle of a batch."""
    node = rig.redis.await_replica()[0] if rig.network else rng.choice(rig.nodes)
    with node.client() as client:
        client.config_set("maxmemory", client.info("memory")["used_memory"] + 20_000)
        feed()
        time.sleep(1)
        client.config_set("maxmemory", 1)
        feed()
        time.sleep(2)
        client.config_set("maxmemory", 0)


def replay(rig, _kind=None, feed=lambda: None, rng=None):
    """The whole records topic, from its start. Returns how many records are read again."""
    feed()
    for worker in rig.of("blocking"):
        worker.stop()
    deadline = time.monotonic() + 90
    while True:
        try:
            count = rewind(rig.settings)
            break
        except GroupInUseError:
            assert time.monotonic() < deadline
            time.sleep(0.5)
    for worker in rig.of("blocking"):
        worker.start(wait=False)
    return count


@contextmanager
def _frozen(processes):
    for process in processes:
        process.pause()
    try:
        yield
    finally:
        for process in processes:
            process.resume()


OF_WORKERS = [(fault, kind) for fault in (kill, kill_in_batch, pause, scale) for kind in INPUTS]
OF_SERVERS = [(restart_kafka, ""), (restart_redis, ""), (fill_redis, "")]
OF_NETWORK = [(fault, "") for fault in (fail_over, split_brain, cut_off_redis, cut_off_broker)]


def schedule(count, seed, replicated=False):
    """Every fault in turn, shuffled. The replay is early, for it would mend an earlier loss."""
    rng, every = random.Random(seed), OF_WORKERS + OF_SERVERS + OF_NETWORK * replicated
    faults = []
    while len(faults) < count - 1:
        faults += rng.sample(every, len(every))
    faults.insert(count // 10, (replay, ""))
    return faults[:count]


def inject(rig, messages, faults, seed, report=lambda text: None, seconds=float("inf")):
    """Publish the messages in step with the faults. Returns how often each fault struck.

    After ``seconds``, the faults that are left are skipped, and their messages sent in one go.
    """
    rng, struck, deadline = random.Random(seed), Counter(), time.monotonic() + seconds
    for number, (fault, kind) in enumerate(faults):
        if time.monotonic() > deadline:
            rig.publish(messages[len(messages) * number // len(faults) :])
            break
        share = messages[
            len(messages) * number // len(faults) : len(messages) * (number + 1) // len(faults)
        ]
        halves = [share[len(share) // 2 :], share[: len(share) // 2]]

        def feed(halves=halves):
            rig.publish(halves.pop())

        rig.wait_for_workers()
        report(f"{number + 1}/{len(faults)} {fault.__name__} {kind}")
        fault(rig, kind, feed, rng)
        struck[fault.__name__] += 1
        while halves:
            feed()
    return struck
