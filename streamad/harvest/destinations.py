"""Where harvested pages go. A delivery returns only when its page can no longer be lost."""

import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import BinaryIO

from streamad.records import Incoming, limits
from streamad.settings import Settings

Deliver = Callable[[list[Incoming]], None]


@contextmanager
def to_topic(settings: Settings) -> Iterator[Deliver]:
    """Deliver to the records topic. Rejected entries go too, and become dead letters."""
    from streamad.kafka.address import require_brokers
    from streamad.kafka.publishing import Publisher

    with Publisher(replace(settings, brokers=require_brokers(settings))) as publisher:

        def deliver(page: list[Incoming]) -> None:
            for incoming in page:
                publisher.add(incoming)
            publisher.flush()

        yield deliver


@contextmanager
def to_stdout() -> Iterator[Deliver]:
    """Deliver the records to standard output."""

    def deliver(page: list[Incoming]) -> None:
        sys.stdout.buffer.write(_lines(page, rejected=False))
        sys.stdout.buffer.flush()

    yield deliver


@contextmanager
def to_file(path: str) -> Iterator[Deliver]:
    """Records are added to ``path``, and the original XML of rejected ones to ``path.rejected``."""
    with open(path, "ab+") as file:
        _mend_last_line(file)

        def deliver(page: list[Incoming]) -> None:
            _append(file, _lines(page, rejected=False))
            if originals := _lines(page, rejected=True):
                with open(f"{path}.rejected", "ab") as rejected:
                    _append(rejected, originals)

        yield deliver


def _lines(page: list[Incoming], rejected: bool) -> bytes:
    return b"".join(entry.value + b"\n" for entry in page if bool(entry.problem) == rejected)


def _append(file: BinaryIO, data: bytes) -> None:
    file.write(data)
    file.flush()
    os.fsync(file.fileno())


def _mend_last_line(file: BinaryIO) -> None:
    """Remove the half of a record that a killed harvest left. Its page will be fetched again."""
    size = file.seek(0, os.SEEK_END)
    file.seek(max(0, size - limits.MAX_RECORD_BYTES))
    last = file.read().rpartition(b"\n")[2]
    if last.startswith(b'{"id":"') and not last.endswith(b"}"):
        file.truncate(size - len(last))
    elif last:
        file.write(b"\n")
