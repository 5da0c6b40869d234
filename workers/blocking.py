"""The blocking worker: records in, mentions out."""

import msgspec
from aiokafka import ConsumerRecord

from streamad.kafka.publishing import PROBLEM_HEADER, SOURCE_HEADER
from streamad.records import Incoming
from streamad.stages.blocking import route

from .runtime.worker import Worker, spans


def install(worker: Worker) -> None:
    @worker.agent
    async def block(messages: list[ConsumerRecord]) -> None:
        batch = [incoming(message) for message in messages]
        entries = await worker.stage(route, batch, spans(messages))
        await worker.relay.deliver(entries)


def incoming(message: ConsumerRecord) -> Incoming:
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
            value = msgspec.json.encode({"id": value.decode(), "deleted": True})
        except UnicodeDecodeError:
            problem = "the key of a deletion is not UTF-8; it must be the record's id"
    return Incoming(value, source, problem, (message.timestamp, message.offset))
