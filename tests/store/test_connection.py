"""Redis as operators set it up: restricted, unpersisted, full, demoted, clustered."""

import select
import shutil
import socket
import socketserver
import threading
from contextlib import contextmanager
from dataclasses import replace

import pytest

from streamad.errors import StoreUnavailableError, UsageError
from streamad.operations.diagnosis import check_redis
from streamad.operations.metrics import store_metrics
from streamad.store import open_store
from streamad.views.status import describe_status
from tests.support.pipeline import open_pipeline, papers
from tests.support.processes import free_ports
from tests.support.redis_servers import Redis, RedisCluster, RedisWithSentinels
from tests.support.stream import streamad

needs_redis_server = pytest.mark.skipif(not shutil.which("redis-server"), reason="no redis-server")


@contextmanager
def one_address(ports):
    """A proxy whose new connections go to ``ports[0]``, and whose old ones stay where they are."""

    class Forward(socketserver.BaseRequestHandler):
        def handle(self):
            with socket.create_connection(("127.0.0.1", ports[0])) as server:
                other = {server: self.request, self.request: server}
                while data := (source := select.select(other, [], [])[0][0]).recv(65536):
                    other[source].sendall(data)

    with socketserver.ThreadingTCPServer(("127.0.0.1", 0), Forward) as proxy:
        proxy.daemon_threads = True
        threading.Thread(target=proxy.serve_forever).start()
        try:
            yield f"redis://127.0.0.1:{proxy.server_address[1]}"
        finally:
            proxy.shutdown()


def test_a_demoted_primary_is_left_for_the_one_now_behind_its_address(settings, tmp_path):
    with Redis(tmp_path / "old") as old, Redis(tmp_path / "new") as new:
        ports = [old.port]
        with one_address(ports) as url, open_store(replace(settings, redis_url=url)) as store:
            with old.client() as client:
                client.replicaof("127.0.0.1", new.port)
            ports[0] = new.port
            with pytest.raises(StoreUnavailableError):
                store.outbox.add(0, [])
            store.outbox.add(0, [])
            assert store.connection.continuity.doubts


def test_a_user_without_dangerous_commands_can_work(settings, tmp_path):
    with Redis(tmp_path) as server, server.client() as client:
        client.execute_command("ACL", "SETUSER", "ada", "on", ">pass", "~*", "+@all", "-@dangerous")
        url = server.url.replace("//", "//ada:pass@")
        with open_pipeline(settings, redis_url=url) as pipeline:
            pipeline.load(*papers("reef", 2))
            assert describe_status(pipeline.store, None, None).records == 2
            (finding,) = check_redis(pipeline.store.connection.servers())
    assert "+info" in finding.text


def test_doctor_warns_of_a_redis_that_keeps_no_log(settings, tmp_path):
    assert "All is well" in streamad("doctor", settings=settings).stderr
    with Redis(tmp_path, appendonly="no") as server:
        done = streamad("doctor", settings=replace(settings, redis_url=server.url), code=1)
    assert "set appendonly yes" in done.stdout


def test_a_full_redis_shows_as_full_and_its_workers_as_alive(settings, tmp_path):
    with Redis(tmp_path) as server, open_store(replace(settings, redis_url=server.url)) as store:
        store.connection.call("CONFIG", "SET", "maxmemory", 100_000)
        store.health.beat("blocking-1", "blocking", {"state": "waiting for Redis"})
        metrics = store_metrics(describe_status(store, None, None)).decode().splitlines()
        assert "maxmemory" in check_redis(store.connection.servers())[0].text
    values = dict(line.rsplit(" ", 1) for line in metrics)
    assert float(values["streamad_store_memory_ratio"]) > 1
    assert float(values['streamad_workers{kind="blocking"}']) == 1


@needs_redis_server
def test_a_cluster_is_reached_though_its_first_seed_is_dead(settings, tmp_path):
    with RedisCluster(tmp_path, size=2) as cluster:
        url = f"redis://127.0.0.1:{free_ports(1)[0]},127.0.0.1:{cluster.nodes[1].port}"
        with open_pipeline(settings, redis_url=url) as pipeline:
            pipeline.load(*papers("reef", 2))
            assert len(pipeline.store.connection.servers()) == 2
            pipeline.assert_sound()


@needs_redis_server
def test_sentinel_is_followed_to_the_new_primary(settings, tmp_path):
    with (
        RedisWithSentinels(tmp_path) as redis,
        open_store(replace(settings, redis_url=redis.url)) as store,
    ):
        primary, replica = redis.await_replica()
        redis.sentinels[0].ask("FAILOVER")
        redis.await_failover(primary)
        store.connection.follow_primary()
        assert store.connection.servers()[0]["tcp_port"] == replica.port
        assert store.connection.continuity.doubts


@pytest.mark.parametrize(
    "url", ["redis+sentinel://:secret@127.0.0.1:1", "http://:secret@127.0.0.1"]
)
def test_a_malformed_url_is_explained_and_not_quoted(settings, url):
    with (
        pytest.raises(UsageError, match="must look like") as raised,
        open_store(replace(settings, redis_url=url)),
    ):
        pass
    assert "secret" not in str(raised.value)
