"""Where the brokers are: in the settings, or in a note that a running `streamad up` keeps."""

import fcntl
import os
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from streamad.errors import StreamadError, UsageError
from streamad.processes import open_lock, try_lock
from streamad.settings import Settings


def brokers_for(settings: Settings) -> str:
    """The brokers given, else those of an `up` on this data folder and prefix, else nothing."""
    if settings.brokers:
        return settings.brokers
    try:
        with _note(settings).open() as note:
            # Only a note that is still locked has a living author.
            return "" if try_lock(note.fileno(), fcntl.LOCK_SH) else note.read().strip()
    except (FileNotFoundError, NotADirectoryError):
        return ""


def require_brokers(settings: Settings) -> str:
    if brokers := brokers_for(settings):
        return brokers
    raise UsageError(
        f"no broker: give --brokers, or start `streamad up` on --data-dir {settings.data_dir} "
        f"with --prefix {settings.prefix}"
    )


@contextmanager
def announce(settings: Settings) -> Iterator[None]:
    """Let other commands on this data folder find ``settings.brokers``. One holder at a time."""
    path = _note(settings)
    path.parent.mkdir(parents=True, exist_ok=True)
    with os.fdopen(open_lock(str(path)), "w") as note:
        deadline = time.monotonic() + 0.5  # A reader holds the lock for an instant.
        while not try_lock(note.fileno(), fcntl.LOCK_EX):
            if time.monotonic() > deadline:
                raise StreamadError(f"`streamad up` is running on {settings.data_dir}")
            time.sleep(0.05)
        note.truncate()
        print(settings.brokers, file=note, flush=True)
        yield


def _note(settings: Settings) -> Path:
    return Path(settings.data_dir).expanduser() / f"{settings.prefix}.brokers"
