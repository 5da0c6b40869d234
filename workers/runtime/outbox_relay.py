"""Takes parcels from the outbox to Kafka: send, wait for every ack, and only then clear."""

import asyncio
import time
from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from itertools import chain

from aiokafka import ConsumerRecord

from streamad.domain.messages import Message, OutboxEntry, messages
from streamad.kafka.sending import Sender, partitioned
from streamad.kafka.topics import BrokerInfo
from streamad.store import Store
from streamad.store.outbox import age, is_routed

from .event_order import EventOrder
from .retry import retry_while_unavailable
from .superseded import repeats

ABANDONED_SECONDS = 5.0
"""A parcel this old is taken to have no living sender. If it has one, it may be sent twice."""

_ABANDONED_UNDER_LOAD_SECONDS = 30.0
_RECEIPT_HEADER = "streamad-parcel"
_SWEPT_AT_ONCE = 20_000
_HOLD_SECONDS = 0.05


class OutboxRelay:
    def __init__(self, store: Store, sender: Sender, broker_info: BrokerInfo) -> None:
        self._store = store
        self._outbox = store.outbox
        self._ordering = EventOrder(store.outbox)
        self._sender = sender
        self._broker_info = broker_info
        self._turn = asyncio.Lock()
        self._held: list[OutboxEntry] = []
        self._holding = asyncio.Event()
        self.sent = 0

    async def deliver(self, outbox_entries: Sequence[OutboxEntry]) -> None:
        """Returns when each message is with the brokers, or held back and still in the outbox."""
        if not (outbox_entries or self._held):
            return
        async with self._turn:
            routed = [outbox_entry for outbox_entry in outbox_entries if is_routed(outbox_entry)]
            # A held remainder replaces its whole parcel, should a sweep bring that again.
            events = [
                outbox_entry for outbox_entry in outbox_entries if not is_routed(outbox_entry)
            ] + self._held
            if events:
                events, self._held = await retry_while_unavailable(
                    partial(self._ordering.split, events)
                )
            rows = partitioned(messages(routed + events), self._broker_info)
            if self._broker_info.is_tansu:
                # Tansu forgets when it stops, so updates stay in the outbox until they have been
                # assigned. A receipt, sent behind them, tells the assignment worker to clear them.
                for outbox_entry in routed:
                    header = (_RECEIPT_HEADER, f"{outbox_entry.shard} {outbox_entry.id}".encode())
                    place = (
                        "mentions",
                        outbox_entry.shard % self._broker_info.partitions["mentions"],
                    )
                    rows[place].append((b"%d" % outbox_entry.shard, b'{"updates":[]}', [header]))
                routed = []
            await self._sender.send(rows)
            self.sent += sum(map(len, rows.values()))
            await self._leave_newest_last(events)
            held = {outbox_entry.id for outbox_entry in self._held}
            await self._clear(
                [outbox_entry for outbox_entry in routed + events if outbox_entry.id not in held]
            )
            if held:
                self._holding.set()

    async def _leave_newest_last(self, sent: list[OutboxEntry]) -> None:
        """``Ordering`` sees neither a parcel that a sweep has cleared, nor other shards."""
        prompt: list[Message] = []
        late: list[Message] = []
        for outbox_entry in sent:
            (prompt if age(outbox_entry) < ABANDONED_SECONDS else late).extend(
                outbox_entry.messages
            )
        while prompt or late:
            late = await retry_while_unavailable(
                partial(repeats, self._store, prompt, late, time.time())
            )
            prompt = []
            await self._sender.send(partitioned(late, self._broker_info))
            self.sent += len(late)

    async def release_held(self) -> None:
        """Offer what was held back again, for ever."""
        while True:
            await self._holding.wait()
            self._holding.clear()
            await asyncio.sleep(_HOLD_SECONDS)
            await self.deliver([])

    async def clear_receipts(
        self, assigned: Iterable[ConsumerRecord], after: asyncio.Event | None = None
    ) -> None:
        """Only Tansu has receipts, and there ``after`` is awaited first."""
        if self._broker_info.is_tansu:
            if after:
                await after.wait()
            places = [
                value.decode().split()
                for message in assigned
                for name, value in message.headers
                if name == _RECEIPT_HEADER
            ]
            await self._clear([OutboxEntry(int(shard), name, []) for shard, name in places])

    async def sweep(self, shards: Sequence[int], *, idle: bool) -> None:
        """Send what a dead process, or a command without a broker, left in these shards."""
        outbox_entries = self._outbox.pending(shards, ABANDONED_SECONDS, only="outbox")
        # A busy worker may be sharing its machine with a slow sender, whose updates would then be
        # assigned twice. On Tansu, those that merely queue behind it would look abandoned too.
        if idle or not self._broker_info.is_tansu:
            age = ABANDONED_SECONDS if idle else _ABANDONED_UNDER_LOAD_SECONDS
            outbox_entries = chain(outbox_entries, self._outbox.pending(shards, age, only="routed"))
        groups = _grouped(outbox_entries)
        # An error ends the generator, so the retry finds nothing; the next sweep takes the rest.
        while group := await retry_while_unavailable(lambda: next(groups, None)):
            await self.deliver(group)

    async def _clear(self, outbox_entries: list[OutboxEntry]) -> None:
        if outbox_entries:
            await retry_while_unavailable(partial(self._outbox.clear, outbox_entries))


def _grouped(outbox_entries: Iterable[OutboxEntry]) -> Iterator[list[OutboxEntry]]:
    group: list[OutboxEntry] = []
    size = 0
    for outbox_entry in outbox_entries:
        group.append(outbox_entry)
        size += sum(1 + len(message.value) // 500 for message in outbox_entry.messages)
        if size >= _SWEPT_AT_ONCE:
            yield group
            group, size = [], 0
    yield group
