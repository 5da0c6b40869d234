import re
import time
from pathlib import Path

import pytest
import yaml
from prometheus_client.parser import text_string_to_metric_families
from streamad_workers.runtime.endpoints import WorkerEndpoints

from streamad.operations.metrics import METRICS
from streamad.settings import Settings
from streamad.store import open_store
from tests.support.console import client_of, serving
from tests.support.pipeline import papers
from tests.support.redis_servers import Redis

ROOT = Path(__file__).parents[2]


def scraped(client):
    families = text_string_to_metric_families(client.get("/metrics").text)
    return {(s.name, *s.labels.values()): s.value for family in families for s in family.samples}


def test_metrics_follow_the_store(client, pipeline):
    pipeline.send(*papers("reef", 3), *papers("ice", 5), b"not JSON")
    pipeline.store.health.beat("w1", "blocking", {"messages_in": 9, "state": "running"})
    client.get("/authors/a-strangers-text")
    found = scraped(client)
    expected = {
        ("streamad_records",): 8,
        ("streamad_parked_mentions",): 32,
        ("streamad_rejected_total",): 1,
        ("streamad_recluster_triggers_total", "threshold"): 1,
        ("streamad_reclusters_total", "threshold"): 0,
        ("streamad_workers", "blocking"): 1,
        ("streamad_workers", "recluster"): 0,
        ("streamad_worker_messages_in_total", "blocking", "w1"): 9,
        ("streamad_http_request_seconds_count", "GET", "/authors/{id}", "404"): 1,
    }
    assert {key: found[key] for key in expected} == expected


def test_without_redis_the_server_is_alive_but_not_ready(tmp_path):
    with Redis(tmp_path) as redis:
        settings = Settings(redis_url=redis.url, data_dir=str(tmp_path))
        with open_store(settings) as store, serving(store.connection, settings) as client:
            paths = ("/healthz", "/readyz", "/", "/api/v1/authors?q=Quorn")
            redis.kill()
            assert [client.get(path).status_code for path in paths] == [200, 503, 503, 503]
            assert scraped(client)["streamad_store_up",] == 0
            redis.start()
            assert [client.get(path).status_code for path in paths] == [200] * 4


@pytest.mark.parametrize(
    ("state", "silent_seconds", "statuses"),
    [
        ("starting", 999, [200, 503]),
        ("running", 0, [200, 200]),
        ("waiting for Redis", 0, [200, 503]),
        ("running", 999, [503, 503]),
    ],
)
def test_a_worker_is_unhealthy_only_if_a_restart_would_help(
    monkeypatch, state, silent_seconds, statuses
):
    with WorkerEndpoints(Settings(), "w1", "blocking") as server, client_of(server.url) as client:
        with monkeypatch.context() as patch:
            patch.setattr(time, "time", lambda now=time.time: now() - silent_seconds)
            server.tell({"state": state, "messages_in": 4})
        assert [client.get(path).status_code for path in ("/healthz", "/readyz")] == statuses
        assert scraped(client)["streamad_worker_messages_in_total", "blocking", "w1"] == 4
        assert client.get("/metrics", headers={"Host": "other.example"}).status_code == 421


def test_the_docs_list_every_metric_and_the_alerts_use_no_other():
    manual = (ROOT / "docs/monitoring.md").read_text()
    listed = dict(re.findall(r"^\| `(streamad_\w+)` \|.*\| (.+) \|$", manual, re.MULTILINE))
    assert listed == {metric.name: metric.meaning for metric in METRICS}
    for rule in yaml.safe_load((ROOT / "examples/alerts.yml").read_text())["groups"][0]["rules"]:
        assert set() < set(re.findall(r"streamad_\w+|\bup\b", rule["expr"])) <= {*listed, "up"}
