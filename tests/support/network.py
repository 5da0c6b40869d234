"""Network namespaces of our own, joined by a bridge, between which traffic can be cut.

It works only in a process started by ``isolated``, which has no route to anything else.
"""

import shutil
import subprocess
from contextlib import contextmanager
from pathlib import Path

from tests.support.processes import Process, wait_for

_UNSHARE = ["unshare", "--map-root-user", "--net"]


def can_isolate():
    tools = all(map(shutil.which, ("unshare", "nsenter", "ip")))
    return tools and subprocess.run([*_UNSHARE, "true"], capture_output=True).returncode == 0


def isolated(command):
    """The same command, in a new network namespace that has nothing in it."""
    return [*_UNSHARE, *command]


def _ip(*commands, prefix=()):
    subprocess.run([*prefix, "ip", "-batch", "-"], input="\n".join(commands), text=True, check=True)


class Host:
    """One address. ``prefix`` runs a command there."""

    def __init__(self, address, prefix=()):
        self.address, self.prefix = address, list(prefix)


LOOPBACK = Host("127.0.0.1")


class Network:
    """``hub`` is this process's own host, where the workers run."""

    def __init__(self, folder):
        links = subprocess.check_output(["ip", "-o", "link", "show", "up"], text=True)
        if links.strip():
            raise RuntimeError("a network is built only in a new namespace; see `isolated`")
        self.hub, self.hosts = Host("10.77.0.1"), []
        self._folder, self._holders = Path(folder), []
        _ip(
            "link set lo up",
            "link add hub type bridge",
            f"addr add {self.hub.address}/24 dev hub",
            "link set hub up",
        )

    def add_host(self):
        number = len(self.hosts) + 2
        holder = Process(self._folder / str(number), ["unshare", "--net", "sleep", "infinity"])
        self._holders.append(holder.start())
        ours = Path("/proc/self/ns/net").readlink()
        wait_for(lambda: Path(f"/proc/{holder.pid}/ns/net").readlink() != ours, "a namespace")
        host = Host(f"10.77.0.{number}", ["nsenter", f"--net=/proc/{holder.pid}/ns/net"])
        _ip(
            f"link add v{number} type veth peer name eth0 netns {holder.pid}",
            f"link set v{number} master hub up",
        )
        inside = ("link set lo up", f"addr add {host.address}/24 dev eth0", "link set eth0 up")
        _ip(*inside, prefix=host.prefix)
        self.hosts.append(host)
        return host

    @contextmanager
    def cut(self, host, others=None):
        """Silently drop all that ``host`` sends to the others; by default, to every other host."""
        addresses = [h.address for h in others or (self.hub, *self.hosts) if h is not host]
        _ip(*(f"route add blackhole {address}/32" for address in addresses), prefix=host.prefix)
        try:
            yield
        finally:
            _ip(*(f"route del blackhole {address}/32" for address in addresses), prefix=host.prefix)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        for holder in self._holders:
            holder.kill()
