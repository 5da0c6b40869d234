"""Real Kafka brokers: Apache Kafka as one KRaft node or three, or Tansu."""

import base64
import hashlib
import os
import shutil
import socket
import subprocess
import tempfile
import uuid
from pathlib import Path

from streamad.local.tansu import tansu_command
from tests.support.network import LOOPBACK
from tests.support.processes import Process, free_ports

POM = Path(__file__).with_name("kafka-jars") / "pom.xml"
LOGGING = """
appender.out.type=Console
appender.out.name=out
rootLogger.level=WARN
rootLogger.appenderRef.out.ref=out
logger.server.name=kafka.server.KafkaRaftServer
logger.server.level=INFO
"""


def kafka_jars():
    """The folder of the broker's jars, resolved by Maven on first use."""
    cache = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache", "streamad")
    jars = cache / f"kafka-{hashlib.sha256(POM.read_bytes()).hexdigest()[:12]}"
    if not jars.is_dir():
        cache.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=cache) as scratch:
            shutil.copy(POM, scratch)
            command = ["mvn", "-B", "-q", "dependency:copy-dependencies", "-DoutputDirectory=jars"]
            subprocess.run(command, cwd=scratch, check=True)
            if not jars.is_dir():
                Path(scratch, "jars").rename(jars)
    return jars


def _cluster_id():
    return base64.urlsafe_b64encode(b"\1" + uuid.uuid4().bytes[1:]).decode().rstrip("=")


class Kafka(Process):
    """``secure`` maps a protocol, as SASL_SSL, to its extra listener's address."""

    def __init__(self, folder, properties=None, protocols=(), heap="1g", host=LOOPBACK, ports=None):
        port, controller, *others = ports or free_ports(2 + len(protocols))
        self.host, self.brokers = host, f"{host.address}:{port}"
        self.secure = {name: f"127.0.0.1:{p}" for name, p in zip(protocols, others, strict=True)}
        listeners = {"PLAINTEXT": self.brokers, **self.secure}
        advertised = ",".join(f"{name}://{address}" for name, address in listeners.items())
        self._properties = {
            "node.id": 1,
            "process.roles": "broker,controller",
            "controller.quorum.voters": f"1@127.0.0.1:{controller}",
            "controller.listener.names": "CONTROLLER",
            "listeners": f"{advertised},CONTROLLER://{host.address}:{controller}",
            "advertised.listeners": advertised,
            "listener.security.protocol.map": ",".join(
                ["CONTROLLER:PLAINTEXT", *(f"{name}:{name}" for name in listeners)]
            ),
            "log.dirs": "data",
            "offsets.topic.num.partitions": 1,
            "offsets.topic.replication.factor": 1,
            "transaction.state.log.num.partitions": 1,
            "transaction.state.log.replication.factor": 1,
            "transaction.state.log.min.isr": 1,
            "group.initial.rebalance.delay.ms": 0,
            "group.min.session.timeout.ms": 1000,
            "group.max.session.timeout.ms": 600_000,
            "broker.heartbeat.interval.ms": 500,
            "broker.session.timeout.ms": 3000,
            "log.cleaner.dedupe.buffer.size": 16 << 20,
            **(properties or {}),
        }
        self._java = [
            *("java", f"-Xmx{heap}", "-XX:+UseSerialGC", "-XX:TieredStopAtLevel=1"),
            *("-Dlog4j2.configurationFile=log4j2.properties", "-cp", f"{kafka_jars()}/*"),
        ]
        super().__init__(folder, [*host.prefix, *self._java, "kafka.Kafka", "server.properties"])

    def format(self, *arguments, cluster=None):
        lines = [f"{name}={value}\n" for name, value in self._properties.items()]
        (self.folder / "server.properties").write_text("".join(lines))
        (self.folder / "log4j2.properties").write_text(LOGGING)
        cluster = cluster or _cluster_id()
        tool = ["kafka.tools.StorageTool", "format", "-t", cluster, "-c", "server.properties"]
        command = [*self._java, *tool, *arguments]
        subprocess.run(command, cwd=self.folder, check=True, stdout=subprocess.DEVNULL)
        return self

    def start(self, wait=True):
        if not (self.folder / "data").exists():
            self.format()
        return super().start(wait)

    def ready(self):
        return self.said("Kafka Server started")


class KafkaCluster:
    """Three KRaft nodes, each on a host of its own, with every topic on all three."""

    def __init__(self, folder, network):
        hosts = [network.add_host() for _ in range(3)]
        shared = {
            "controller.quorum.voters": ",".join(
                f"{number}@{host.address}:9093" for number, host in enumerate(hosts, 1)
            ),
            "offsets.topic.replication.factor": 3,
            "default.replication.factor": 3,
            "min.insync.replicas": 2,
            "broker.session.timeout.ms": 4000,
            "replica.lag.time.max.ms": 5000,
            "initial.broker.registration.timeout.ms": 600_000,
        }
        self.nodes = [
            Kafka(Path(folder, str(n)), {**shared, "node.id": n}, (), "600m", host, (9092, 9093))
            for n, host in enumerate(hosts, 1)
        ]
        self.brokers = ",".join(node.brokers for node in self.nodes)

    def __enter__(self):
        cluster = _cluster_id()
        for node in self.nodes:
            node.format(cluster=cluster).start(wait=False)
        for node in self.nodes:
            node.wait_until_ready()
        return self

    def __exit__(self, *_):
        for node in self.nodes:
            node.kill()


class Tansu(Process):
    """Keeps messages in memory only, so a restart loses them."""

    def __init__(self, folder):
        (self._port,) = free_ports(1)
        self.brokers = f"127.0.0.1:{self._port}"
        super().__init__(folder, tansu_command(self._port))

    def ready(self):
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", self._port)) == 0


def broker_class():
    """Apache Kafka where it can run, else Tansu, unless STREAMAD_TEST_BROKER names one."""
    if wanted := os.environ.get("STREAMAD_TEST_BROKER"):
        return {"kafka": Kafka, "tansu": Tansu}[wanted]
    return Kafka if shutil.which("mvn") and _java_is_recent() else Tansu


def _java_is_recent():
    if not shutil.which("java"):
        return False
    words = subprocess.run(["java", "--version"], capture_output=True, text=True).stdout.split()
    return len(words) > 1 and int(words[1].split(".")[0].split("-")[0]) >= 17
