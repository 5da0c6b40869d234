"""Server processes that a test can start, pause, kill and start again."""

import itertools
import os
import signal
import socket
import subprocess
import time
from pathlib import Path

from streamad.processes import die_with_parent

# Below the ports that systems give to outgoing connections, which could take one before its server
# starts. Two test runs at once begin at different places.
_PORTS = range(10_000, 22_000)
_turns = itertools.count(os.getpid() * 997)


def free_ports(count):
    """Ports that nothing listens on, and that this process has not lately given out."""
    return list(
        itertools.islice(filter(_is_free, (_PORTS[n % len(_PORTS)] for n in _turns)), count)
    )


def _is_free(port):
    try:
        socket.create_server(("127.0.0.1", port)).close()
    except OSError:
        return False
    return True


def wait_for(condition, what, seconds=90):
    """The first true value of ``condition()``."""
    deadline, pause = time.monotonic() + seconds, 0.01
    while not (value := condition()):
        if time.monotonic() > deadline:
            raise TimeoutError(f"waited {seconds} s for {what}")
        time.sleep(pause)
        pause = min(pause * 1.5, 0.25)
    return value


def is_running(pid):
    state = subprocess.run(["ps", "-o", "stat=", "-p", str(pid)], capture_output=True).stdout
    return state.strip()[:1] not in (b"", b"Z")


def cpu_seconds(pid):
    """User and system time of a live process and its waited children. Linux only."""
    fields = Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()
    return sum(map(int, fields[11:15])) / os.sysconf("SC_CLK_TCK")


class Process:
    """A child that keeps its folder and ports across restarts.

    On Linux it ends with the thread that started it, so a killed test run leaves nothing behind.
    """

    def __init__(self, folder, command, environment=None):
        self.folder = Path(folder)
        self.folder.mkdir(parents=True, exist_ok=True)
        self.command = [str(part) for part in command]
        self.environment = environment or {}
        self.child = None

    def ready(self):
        return True

    @property
    def pid(self):
        return self.child.pid

    @property
    def running(self):
        return self.child is not None and self.child.poll() is None

    def log(self):
        return (self.folder / "output.log").read_text(errors="replace")

    def start(self, wait=True):
        with (self.folder / "output.log").open("ab") as log:
            self._log_start = log.tell()
            self.child = subprocess.Popen(
                self.command,
                cwd=self.folder,
                env={**os.environ, **self.environment},
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                preexec_fn=die_with_parent,
            )
        return self.wait_until_ready() if wait else self

    def said(self, text):
        """Whether the process has printed ``text`` since it was last started."""
        return text.encode() in (self.folder / "output.log").read_bytes()[self._log_start :]

    def wait_until_ready(self):
        try:
            wait_for(lambda: not self.running or self.ready(), type(self).__name__)
        except TimeoutError:
            self.kill()
        if not self.running:
            raise RuntimeError(f"{type(self).__name__} did not start:\n{self.log()[-3000:]}")
        return self

    def pause(self):
        self.child.send_signal(signal.SIGSTOP)

    def resume(self):
        self.child.send_signal(signal.SIGCONT)

    def kill(self):
        if self.child:
            self.child.kill()
            self.child.wait()

    def stop(self):
        if self.running:
            self.resume()
            self.child.terminate()
            try:
                self.child.wait(30)
            except subprocess.TimeoutExpired:
                self.kill()

    def restart(self):
        self.kill()
        return self.start()

    def __enter__(self):
        return self.start()

    def __exit__(self, *_):
        self.stop()
