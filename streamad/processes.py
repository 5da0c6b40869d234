"""File locks between processes, and children that end with their parent. Standard library only."""

import fcntl
import os
import signal
import sys

_PR_SET_PDEATHSIG = 1


def open_lock(path: str) -> int:
    """Open a lock file, which is created if it is missing."""
    return os.open(path, os.O_RDWR | os.O_CREAT, 0o600)


def try_lock(descriptor: int, mode: int) -> bool:
    """Take a lock without waiting. False if another process holds it."""
    try:
        fcntl.flock(descriptor, mode | fcntl.LOCK_NB)
    except BlockingIOError:
        return False
    return True


def die_with_parent() -> None:
    """As a ``preexec_fn``: on Linux, the child gets SIGTERM when the starting thread ends."""
    if sys.platform == "linux":
        import ctypes

        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGTERM)
