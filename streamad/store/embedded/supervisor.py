"""Keeps the embedded server running for exactly as long as somebody uses it.

Every user holds a shared lock on ``users.lock``, which the kernel drops however the user ends. The
supervisor waits for the exclusive lock, stops the server and exits; until then it restarts a server
that is killed. It runs as a script in the server's folder, on the standard library alone, so that
it starts in milliseconds.
"""

import contextlib
import fcntl
import glob
import os
import socket
import subprocess
import sys
import threading
import time

if __package__:
    from streamad.processes import die_with_parent, open_lock, try_lock
else:
    # As a script it takes that one file, because importing the package would be slow.
    sys.path.append(os.path.join(os.path.dirname(__file__), os.pardir, os.pardir))
    from processes import die_with_parent, open_lock, try_lock  # type: ignore

USERS_LOCK = "users.lock"
SUPERVISOR_LOCK = "keeper.lock"
SERVER_LOCK = "server.lock"
SOCKET = "valkey.sock"
LOG = "valkey.log"

_STOP_SECONDS = 60


def ask(path: str, command: str) -> bytes:
    """The server's reply to an inline command, or nothing if it does not answer."""
    with contextlib.suppress(OSError), socket.socket(socket.AF_UNIX) as connection:
        connection.settimeout(2)
        connection.connect(path)
        connection.sendall(f"{command}\r\n".encode())
        return connection.recv(256)
    return b""


def _trim_zero_tail() -> None:
    """A power cut can leave zeros after the last write. Valkey mends only a short file."""
    for path in glob.glob("appendonlydir/*.incr.aof"):
        with open(path, "r+b") as file:
            size = end = file.seek(0, os.SEEK_END)
            while end:
                start = file.seek(max(0, end - 65536))
                kept = len(file.read(end - start).rstrip(b"\0"))
                end = start + kept
                if kept:
                    break
            if end < size:
                file.truncate(end)


def _stop(server: "subprocess.Popen[bytes]") -> None:
    server.terminate()
    # Valkey refuses to stop while it cannot flush, as on a full disk.
    deadline = threading.Timer(_STOP_SECONDS, server.kill)
    deadline.daemon = True
    deadline.start()


def supervise(command: list[str]) -> int:
    """Run the server until its last user has gone. Returns 1 if it refuses to run."""
    # The server inherits this lock, so no two servers ever write to one folder.
    server_lock = open_lock(SERVER_LOCK)
    while not try_lock(server_lock, fcntl.LOCK_EX):
        ask(SOCKET, "SHUTDOWN")
        time.sleep(0.05)

    unused, starting = threading.Event(), threading.Lock()
    server: subprocess.Popen[bytes] | None = None

    def stop_when_unused() -> None:
        fcntl.flock(open_lock(USERS_LOCK), fcntl.LOCK_EX)
        with starting:
            unused.set()
            if server:
                _stop(server)

    threading.Thread(target=stop_when_unused, daemon=True).start()
    while True:
        with starting:
            if unused.is_set():
                return 0
            _trim_zero_tail()
            server = subprocess.Popen(command, pass_fds=[server_lock], preexec_fn=die_with_parent)
        if server.wait() > 0:
            return 1
        unused.wait(0.2)


if __name__ == "__main__":
    os.umask(0o077)
    sys.exit(supervise(sys.argv[1:]))
