"""The blocking worker: records in, mentions out."""

from aiokafka import ConsumerRecord

from streamad.kafka.publishing import incoming_of
from streamad.stages.blocking import route

from .runtime.worker import Worker, spans


def install(worker: Worker) -> None:
    @worker.agent
    async def block(messages: list[ConsumerRecord]) -> None:
        batch = [incoming_of(message) for message in messages]
        entries = await worker.stage(route, batch, spans(messages))
        await worker.relay.deliver(entries)
