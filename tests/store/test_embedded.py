import os
import signal
import stat
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress

import pytest
import redis

from streamad.errors import StreamadError
from streamad.store.embedded.launcher import embedded_server
from tests.support.processes import is_running, wait_for

USER = """
import sys
from streamad.store.embedded.launcher import embedded_server
with embedded_server(sys.argv[1]) as url:
    print(url, flush=True)
    sys.stdin.read()
"""


@contextmanager
def other_user(folder):
    command = [sys.executable, "-c", USER, folder]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
        yield process, process.stdout.readline().decode().strip()


def call(url, *command):
    with redis.Redis.from_url(url) as client:
        return client.execute_command(*command)


def server_pid(url):
    with suppress(redis.RedisError):
        return call(url, "INFO")["process_id"]


def parent_of(pid):
    return int(subprocess.check_output(["ps", "-o", "ppid=", "-p", str(pid)]))


@pytest.mark.parametrize("name", ["plain", "a b?#%20", "dønnées", "long" * 50])
def test_data_outlives_the_server_and_no_process_outlives_the_last_user(tmp_path, name):
    with embedded_server(tmp_path / name) as url:
        call(url, "SET", "k", "v")
        server = server_pid(url)
        supervisor = parent_of(server)
        assert stat.S_IMODE((tmp_path / name / "valkey/valkey.sock").stat().st_mode) == 0o600
    assert not is_running(server)
    assert not is_running(supervisor)
    with embedded_server(tmp_path / name) as url:
        assert call(url, "GET", "k") == b"v"


def test_the_server_outlives_its_starter_while_another_uses_it(tmp_path):
    with other_user(tmp_path) as (starter, first), embedded_server(tmp_path, "always") as url:
        server = server_pid(first)
        starter.stdin.close()
        assert starter.wait() == 0
        assert server_pid(url) == server
        with redis.Redis.from_url(url) as client:
            assert client.config_get("appendfsync") == {"appendfsync": "always"}
    assert not is_running(server)


def test_the_server_goes_when_its_last_user_is_killed(tmp_path):
    with other_user(tmp_path) as (user, url):
        server = server_pid(url)
        user.kill()
    wait_for(lambda: not is_running(server), "the server to stop")


@pytest.mark.parametrize("victim", [int, parent_of], ids=["server", "supervisor"])
def test_a_process_killed_while_in_use_is_replaced(tmp_path, victim):
    with embedded_server(tmp_path) as url:
        call(url, "SET", "k", "v")
        server = server_pid(url)
        os.kill(victim(server), signal.SIGKILL)
        wait_for(lambda: server_pid(url) not in (None, server), "a new server")
        wait_for(lambda: not call(url, "INFO")["loading"], "it to load")
        assert call(url, "GET", "k") == b"v"


@pytest.mark.parametrize(
    "tail", [b"*3\r\n$3\r\nSET\r\n$1\r", b"*3\r\n$3\r\nSE" + bytes(70_000)], ids=["cut", "zeros"]
)
def test_a_torn_log_is_recovered_after_everything_is_killed(tmp_path, tail):
    with other_user(tmp_path) as (user, url):
        call(url, "SET", "k", "v")
        server = server_pid(url)
        os.killpg(parent_of(server), signal.SIGKILL)
        user.kill()
    wait_for(lambda: not is_running(server), "the server to die")
    with next(tmp_path.glob("valkey/appendonlydir/*.incr.aof")).open("ab") as log:
        log.write(tail)
    with embedded_server(tmp_path) as url:
        assert call(url, "GET", "k") == b"v"


def test_a_corrupt_log_is_reported_and_left_alone(tmp_path):
    with embedded_server(tmp_path) as url:
        call(url, "SET", "k", "v")
    log = next(tmp_path.glob("valkey/appendonlydir/*.incr.aof"))
    log.write_bytes(damaged := b"junk\r\n" + log.read_bytes())
    with pytest.raises(StreamadError, match="append only file"), embedded_server(tmp_path):
        pass
    assert log.read_bytes() == damaged


def test_users_may_come_and_go_at_any_moment(tmp_path):
    def visit(_):
        with embedded_server(tmp_path) as url:
            return call(url, "INCR", "visits")

    with ThreadPoolExecutor(3) as pool:
        assert sorted(pool.map(visit, range(24))) == list(range(1, 25))
    assert not (tmp_path / "valkey/valkey.sock").exists()


def test_a_file_in_place_of_the_folder_is_refused(tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(StreamadError, match="--data-dir"), embedded_server(tmp_path / "file"):
        pass
