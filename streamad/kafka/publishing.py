"""Records to the records topic, keyed by id, and back from it."""

import asyncio
import threading
from collections import defaultdict
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass
from hashlib import blake2b
from types import TracebackType
from typing import Self

import orjson
from aiokafka import ConsumerRecord

from streamad.errors import RecordError
from streamad.kafka.client import BrokerUnavailableError
from streamad.kafka.partitioning import key_hashes
from streamad.kafka.sending import Row, Rows, Sender
from streamad.kafka.topics import ensure_topics
from streamad.records import Incoming, limits
from streamad.records.parsing import parse_record
from streamad.settings import Settings

SOURCE_HEADER = "streamad-source"
PROBLEM_HEADER = "streamad-problem"

_WAITING_BYTES = 8 * 2**20
_HEADER_BYTES = 8192
_GIVE_UP_SECONDS = 120.0

OnRejected = Callable[[str, str], None]
"""Told a rejected record's source and reason."""


@dataclass(frozen=True)
class Published:
    """How many records were sent, and how many were rejected."""

    records: int
    rejected: int


def incoming_of(message: ConsumerRecord) -> Incoming:
    """A message as a record. A key with a null value deletes the record of that id."""
    source = f"{message.topic}/{message.partition}/{message.offset}"
    value, problem = message.value, ""
    if message.headers:
        headers = {name: (text or b"").decode(errors="replace") for name, text in message.headers}
        source = headers.get(SOURCE_HEADER, source)
        problem = headers.get(PROBLEM_HEADER, "")
    if value is None:
        value = message.key or b""
        try:
            value = orjson.dumps({"id": value.decode(), "deleted": True})
        except UnicodeDecodeError:
            problem = "the key of a deletion is not UTF-8; it must be the record's id"
    return Incoming(value, source, problem, (message.timestamp, message.offset))


def publish(
    settings: Settings, incoming: Iterable[Incoming], on_rejected: OnRejected | None = None
) -> Published:
    """Send everything, and return once the brokers have acknowledged it."""
    with Publisher(settings, on_rejected) as publisher:
        for each in incoming:
            publisher.add(each)
    return publisher.published


class Publisher:
    """Sends in the background: at once when records trickle in, in batches when they pour.

    A bad record is sent too, marked with its source and reason, so that the blocking worker keeps
    it as a dead letter. ``add``, ``flush`` and leaving the block raise ``BrokerUnavailableError``
    if Kafka stays away for two minutes.
    """

    def __init__(self, settings: Settings, on_rejected: OnRejected | None = None) -> None:
        self._settings = settings
        self._on_rejected = on_rejected
        self._broker_info = ensure_topics(settings, ("records",))
        self._changed = threading.Condition()
        self._waiting: list[Row] = []
        self._waiting_bytes = self._added = self._rejected = self._acked = 0
        self._closing = False
        self._failure: Exception | None = None
        self._thread = threading.Thread(target=self._run, name="publisher", daemon=True)

    @property
    def published(self) -> Published:
        return Published(self._added - self._rejected, self._rejected)

    def add(self, incoming: Incoming) -> None:
        """Queue one record. Blocks while too much is waiting."""
        row = self._row(incoming)
        with self._changed:
            if self._failure or self._waiting_bytes > _WAITING_BYTES:
                self._wait(lambda: self._waiting_bytes <= _WAITING_BYTES)
            if not self._waiting:
                self._changed.notify_all()
            self._waiting.append(row)
            self._waiting_bytes += len(row[1])
            self._added += 1

    def flush(self) -> None:
        """Wait until all that was added is acknowledged."""
        with self._changed:
            self._wait(lambda: self._acked == self._added)

    def __enter__(self) -> Self:
        self._thread.start()
        return self

    def __exit__(
        self,
        kind: type[BaseException] | None,
        error: BaseException | None,
        trace: TracebackType | None,
    ) -> None:
        with self._changed:
            self._closing = True
            self._changed.notify_all()
        # What was read before a file turned out broken is still sent; an interrupt does not wait.
        if error is None or isinstance(error, Exception):
            self._thread.join()
        if self._failure and error is None:
            raise self._failure

    def _row(self, incoming: Incoming) -> Row:
        value, problem = incoming.value, incoming.problem
        room = self._broker_info.room("records")
        if not problem:
            try:
                key = parse_record(value).id.encode()
            except RecordError as error:
                problem = str(error)
            else:
                if len(key) + len(value) <= room:
                    return key, value, None
                problem = (
                    f"the record has {len(value):,} bytes, more than the records topic takes: "
                    "raise its max.message.bytes, or load the record with `streamad run`"
                )
        self._rejected += 1
        if self._on_rejected:
            self._on_rejected(incoming.source, problem)
        source = incoming.source.encode(errors="replace")[:_HEADER_BYTES]
        reason = problem.encode(errors="replace")[:_HEADER_BYTES]
        if len(value) > min(limits.MAX_RECORD_BYTES, room - 3 * _HEADER_BYTES):
            value = value[: limits.KEPT_BYTES]
        # A compacted topic takes no message without a key.
        key = b"rejected:" + blake2b(source + value, digest_size=10).hexdigest().encode()
        return key, value, [(SOURCE_HEADER, source), (PROBLEM_HEADER, reason)]

    def _wait(self, condition: Callable[[], bool]) -> None:
        self._changed.wait_for(lambda: self._failure or condition())
        if self._failure:
            raise self._failure

    def _take(self) -> list[Row]:
        with self._changed:
            self._changed.wait_for(lambda: self._waiting or self._closing)
            taken, self._waiting, self._waiting_bytes = self._waiting, [], 0
            self._changed.notify_all()
        return taken

    def _run(self) -> None:
        # The loop runs only while there is something to send, so waiting needs no second thread.
        with asyncio.Runner() as runner:
            sender = Sender(self._settings, self._broker_info)
            try:
                while taken := self._take():
                    runner.run(self._send(sender, taken))
                    with self._changed:
                        self._acked += len(taken)
                        self._changed.notify_all()
            except Exception as error:
                with self._changed:
                    self._failure = error
                    self._changed.notify_all()
            with suppress(TimeoutError):
                runner.run(asyncio.wait_for(sender.close(), 5))

    async def _send(self, sender: Sender, taken: list[Row]) -> None:
        count = self._broker_info.partitions["records"]
        rows: Rows = defaultdict(list)
        for row, number in zip(taken, key_hashes([row[0] or b"" for row in taken]), strict=True):
            rows["records", number % count].append(row)
        try:
            await asyncio.wait_for(sender.send(rows), _GIVE_UP_SECONDS)
        except TimeoutError:
            raise BrokerUnavailableError(
                f"Kafka stopped answering after {self._acked:,} records; publish again when it "
                "is back, since a record sent twice does no harm"
            ) from None
