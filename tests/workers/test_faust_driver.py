"""The driver leans on private parts of Faust and aiokafka. These tests notice if they move."""

import os
import subprocess
import sys

from streamad.kafka.lag import consumer_lag
from streamad.kafka.publishing import publish
from tests.support.processes import Process, wait_for
from tests.support.stream import Worker, as_incoming, events, invented_records

FAILING_WORKER = """
import streamad.stages.blocking
from streamad.settings import Settings
from streamad_workers.runtime.process import run_worker

def route(*arguments):
    raise RuntimeError("invented failure near ada@example.org")

streamad.stages.blocking.route = route
run_worker("blocking", Settings.from_environment())
"""


def probe(settings):
    command = [sys.executable, "-m", "streamad_workers.probe"]
    return subprocess.call(command, env={**os.environ, **settings.environment()})


def test_a_failed_batch_ends_the_worker_and_is_read_again(stream_settings, tmp_path):
    assert probe(stream_settings) == 1
    publish(stream_settings, as_incoming(invented_records(20)))
    command = [sys.executable, "-c", FAILING_WORKER]
    failing = Process(tmp_path / "failing", command, stream_settings.environment()).start(
        wait=False
    )
    assert failing.child.wait(90) == 1
    assert "invented failure near <e-mail>" in failing.log()
    assert consumer_lag(stream_settings, 10)["blocking"] == 20

    with Worker(tmp_path / "sound", "blocking", stream_settings) as worker:
        wait_for(lambda: consumer_lag(stream_settings)["blocking"] == 0, "the batch")
        wait_for(lambda: probe(stream_settings) == 0, "the health check to pass")
    assert worker.child.returncode == 0
    assert [path.name for path in worker.folder.iterdir()] == ["output.log"]
    updates = [u for message in events(stream_settings, "mentions") for u in message["updates"]]
    assert len({update["record_id"] for update in updates}) == 20
