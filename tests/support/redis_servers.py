"""Real Redis servers alone, as a cluster or with Sentinels."""

import shutil
from contextlib import suppress
from pathlib import Path

import redis

from streamad.store.embedded.launcher import server_binary
from tests.support.network import LOOPBACK
from tests.support.processes import Process, free_ports, wait_for

SLOTS = 16384


class Redis(Process):
    """The bundled Valkey, or ``binary``. Keywords are server settings, as ``maxmemory="1mb"``."""

    def __init__(self, folder, binary=None, port=None, host=LOOPBACK, **config):
        self.port = port or free_ports(1)[0]
        self.host, self.url = host, f"redis://{host.address}:{self.port}"
        self._password = config.get("requirepass")
        config = {
            "bind": host.address,
            "port": self.port,
            "save": "",
            "appendonly": "yes",
            **config,
        }
        flags = [
            p for name, value in config.items() for p in (f"--{name.replace('_', '-')}", value)
        ]
        super().__init__(folder, [*host.prefix, binary or server_binary(), "redis.conf", *flags])
        (self.folder / "redis.conf").touch()  # Where the server notes whose replica it is.

    def client(self):
        return redis.Redis.from_url(self.url, password=self._password, socket_timeout=30)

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


class Sentinel(Process):
    def __init__(self, folder, host, primary):
        self.address = host.address, free_ports(1)[0]
        super().__init__(folder, [*host.prefix, "redis-server", "sentinel.conf", "--sentinel"])
        (self.folder / "sentinel.conf").write_text(
            f"bind {host.address}\nport {self.address[1]}\n"
            f"sentinel monitor main {primary.host.address} {primary.port} 2\n"
            "sentinel down-after-milliseconds main 1500\n"
            "sentinel failover-timeout main 3000\n"
        )

    def ask(self, *question):
        with (
            suppress(redis.RedisError),
            redis.Redis(*self.address, protocol=2, retry=None) as client,
        ):
            return client.execute_command("SENTINEL", *question, "main")
        return []

    def ready(self):
        return self.ask("GET-MASTER-ADDR-BY-NAME")


class RedisWithSentinels:
    """A primary, its replica and three Sentinels; given a network, each kind on its own host."""

    def __init__(self, folder, network=None, **config):
        hosts = [network.add_host() if network else LOOPBACK for _ in range(3)]
        config = {"protected_mode": "no", "repl_diskless_sync_delay": 0, **config}
        self.nodes = [
            Redis(Path(folder, str(n)), shutil.which("redis-server"), port, host, **config)
            for n, (host, port) in enumerate(zip(hosts, free_ports(2), strict=False))
        ]
        self.sentinel_host = hosts[2]
        self.sentinels = [
            Sentinel(Path(folder, f"sentinel-{n}"), hosts[2], self.nodes[0]) for n in range(3)
        ]
        addresses = ",".join("{}:{}".format(*each.address) for each in self.sentinels)
        self.url = f"redis+sentinel://{addresses}/main"

    def roles(self):
        """The primary and the replica, once all Sentinels agree; otherwise nothing."""
        ports = {int(port) for each in self.sentinels for port in each.ready()[1:]}
        return len(ports) == 1 and sorted(self.nodes, key=lambda node: node.port not in ports)

    def await_replica(self):
        """The primary and the replica, once a failover from one to the other would succeed."""

        def ready():
            if not (roles := self.roles()):
                return None
            with suppress(redis.RedisError), roles[1].client() as client:
                state = client.info("replication")
                known = all(
                    len(each.ask("SENTINELS")) == 2 and each.ask("REPLICAS")
                    for each in self.sentinels
                )
                return known and state.get("master_link_status") == "up" and roles
            return None

        return wait_for(ready, "the replica", 300)

    def await_failover(self, old):
        """Wait for the other node to be the primary."""
        wait_for(lambda: (roles := self.roles()) and roles[0] is not old, "a failover", 300)

    def demote(self, node):
        """Have a node follow the other at once. The Sentinels would take ten seconds."""
        (other,) = (each for each in self.nodes if each is not node)
        with node.client() as client:
            client.replicaof(other.host.address, other.port)
            client.config_rewrite()

    def __enter__(self):
        for node in self.nodes:
            node.start()
        self.demote(self.nodes[1])
        with self.nodes[0].client() as client:
            wait_for(lambda: client.info("replication")["connected_slaves"], "the replica")
        for sentinel in self.sentinels:
            sentinel.start()
        return self

    def __exit__(self, *_):
        for process in (*self.sentinels, *self.nodes):
            process.kill()
