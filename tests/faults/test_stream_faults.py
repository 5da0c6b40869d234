import json
import os
import shutil
import subprocess
import sys
from dataclasses import replace

import pytest

from streamad.store.in_flight import InFlight
from tests.faults import injection
from tests.faults.audit import audit
from tests.faults.flawed_worker import FATAL_RECORD
from tests.faults.injection import fill_redis, inject, kill, kill_in_batch, pause, restart_redis
from tests.faults.rig import ROOT
from tests.faults.workload import invented, mixed
from tests.support.network import can_isolate
from tests.support.pipeline import paper
from tests.support.stream import streamad

SEED = int(os.environ.get("FAULTS_SEED", 1))


def audited(rig, workload, **options):
    rig.settle()
    with rig.store() as store:
        return audit(rig.settings, store, workload, **options)


def test_nothing_is_lost_or_doubled_under_every_kind_of_fault(open_rig):
    workload = mixed(invented(2000), SEED)
    faults = [
        (kill, "blocking"),
        (injection.replay, ""),
        (kill_in_batch, "blocking"),
        (pause, "assignment"),
        (kill_in_batch, "assignment"),
        (injection.scale, "assignment"),
        (restart_redis, ""),
        (kill, "recluster"),
        (fill_redis, ""),
        (injection.restart_kafka, ""),
    ]
    with open_rig() as rig:
        inject(rig, workload.messages, faults, SEED)
        before = audited(rig, workload)
        assert before.wrong == {}
        assert injection.replay(rig) == len(workload.messages)
        after = audited(rig, workload)
    assert (after.rows, after.counts) == (before.rows, before.counts)
    assert rig.own_deaths == []
    assert "waiting for Redis" in rig.logs()


def test_nothing_is_lost_or_doubled_on_a_cluster(open_rig):
    workload = mixed(invented(1000), SEED)
    faults = [(fill_redis, ""), (kill_in_batch, "assignment"), *[(restart_redis, "")] * 2]
    with open_rig(cluster=True) as rig:
        inject(rig, workload.messages, faults, SEED)
        assert audited(rig, workload).wrong == {}
    assert rig.own_deaths == []


def test_nothing_is_lost_or_doubled_by_failovers_and_partitions(kafka_settings):
    """Three brokers, and Redis with Sentinel, in network namespaces of the run's own."""
    if not (can_isolate() and shutil.which("redis-server")):
        pytest.skip("needs redis-server, iproute2 and the right to make network namespaces")
    command = [sys.executable, "-m", "benchmarks.faults", "--replicated", "--limit", "600"]
    command += ["--only", "fail_over,cut_off_broker,split_brain"]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, timeout=900)
    assert done.returncode == 0, done.stderr
    assert json.loads(done.stdout)["faulty"]["repairs"] > 0


def test_a_batch_that_hangs_ends_its_worker_and_counts_as_a_crash(open_rig):
    rig = open_rig(flaws={"blocking": "hanging_record"})
    rig.settings = replace(rig.settings, hang_seconds=1.0)
    rig.publish(mixed([paper(FATAL_RECORD, "reef")], SEED, share=0).messages)
    worker = rig.add("blocking")
    try:
        assert worker.child.wait(90) == 1
    finally:
        worker.kill()
    assert "--hang-seconds" in worker.log()
    with rig.store() as store:
        assert InFlight(store.connection, "blocking").notes()


def test_the_harness_catches_a_worker_that_acknowledges_before_it_commits(open_rig):
    workload = mixed(invented(200), SEED)
    flaws = {"blocking": "early_ack", "assignment": "blind_audit", "recluster": "blind_audit"}
    with open_rig(flaws=flaws) as rig:
        inject(rig, workload.messages, [(kill_in_batch, "blocking")], SEED)
        assert "lost" in audited(rig, workload).wrong


def test_a_record_that_kills_its_worker_is_set_aside_and_can_be_replayed(open_rig):
    records = invented(60)
    records.insert(30, paper(FATAL_RECORD, "reef"))
    workload = mixed(records, SEED, share=0)
    with open_rig(flaws={"blocking": "fatal_record"}) as rig:
        rig.publish(workload.messages)
        lost = audited(rig, workload, dead_letters=1).findings["lost"]
        assert {record for record, _ in lost} == {FATAL_RECORD}
        assert "killed 3 workers" in streamad("dead-letters", "list", settings=rig.settings).stdout
        for worker in rig.of("blocking"):
            rig.remove(worker)
        streamad("dead-letters", "replay", settings=rig.settings)
        assert audited(rig, workload).wrong == {}
