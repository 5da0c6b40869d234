"""Real Redis servers on loopback, alone or as a cluster."""

import shutil
from contextlib import suppress
from pathlib import Path

import redis

from streamad.store.embedded.launcher import server_binary
from tests.support.processes import Process, free_ports, wait_for

SLOTS = 16384


class Redis(Process):
    """The bundled Valkey, or ``binary``. Keywords are server settings, as ``maxmemory="1mb"``."""

    def __init__(self, folder, binary=None, port=None, **config):
        self.port = port or free_ports(1)[0]
        self.url = f"redis://127.0.0.1:{self.port}"
        self._password = config.get("requirepass")
        config = {"bind": "127.0.0.1", "port": self.port, "save": "", "appendonly": "yes", **config}
        flags = [
            p for name, value in config.items() for p in (f"--{name.replace('_', '-')}", value)
        ]
        super().__init__(folder, [binary or server_binary(), *flags])

    def client(self):
        return redis.Redis.from_url(self.url, password=self._password)

    def ready(self):
        with suppress(redis.RedisError), self.client() as client:
            return client.ping()
        return False


class RedisCluster:
    """Masters of the system's redis-server. Each of ``nodes`` can be killed and restarted."""

    def __init__(self, folder, size=3, **config):
        binary = shutil.which("redis-server")
        if not binary:
            raise RuntimeError("a cluster needs redis-server on the PATH")
        ports = free_ports(2 * size)
        self._bus_ports = ports[size:]
        self.nodes = [
            Redis(
                Path(folder, str(i)),
                binary,
                port,
                cluster_enabled="yes",
                cluster_port=bus,
                **config,
            )
            for i, (port, bus) in enumerate(zip(ports[:size], self._bus_ports, strict=True))
        ]
        self.url = self.nodes[0].url
        self._formed = False

    def start(self):
        for node in self.nodes:
            node.start()
        if not self._formed:
            self._form()
        wait_for(self.ready, "the cluster to agree")
        return self

    def _form(self):
        size = len(self.nodes)
        for i, node in enumerate(self.nodes):
            with node.client() as client:
                slots = (SLOTS * i // size, SLOTS * (i + 1) // size - 1)
                client.execute_command("CLUSTER", "ADDSLOTSRANGE", *slots)
                client.execute_command("CLUSTER", "SET-CONFIG-EPOCH", i + 1)
                for other, bus in zip(self.nodes[:i], self._bus_ports, strict=False):
                    client.execute_command("CLUSTER", "MEET", "127.0.0.1", other.port, bus)
        self._formed = True

    def ready(self):
        for node in self.nodes:
            with node.client() as client:
                if client.execute_command("CLUSTER INFO")["cluster_state"] != "ok":
                    return False
        return True

    def kill(self):
        for node in self.nodes:
            node.kill()

    def stop(self):
        for node in self.nodes:
            node.stop()

    def restart(self):
        self.kill()
        return self.start()

    def __enter__(self):
        return self.start()

    def __exit__(self, *_):
        self.stop()
