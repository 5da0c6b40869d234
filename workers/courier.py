"""Takes parcels from the outbox to Kafka: send, wait for every ack, and only then clear."""

import asyncio
import time
from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from itertools import chain

from aiokafka import ConsumerRecord

from streamad.events import Message, Parcel, messages
from streamad.stages.superseding import repeats
from streamad.store import Store
from streamad.store.outbox import age, is_routed
from streamad.stream.sending import Sender, partitioned
from streamad.stream.topics import Layout

from .ordering import Ordering
from .waiting import persist

ABANDONED_SECONDS = 5.0
"""A parcel this old is taken to have no living sender. If it has one, it may be sent twice."""

_ABANDONED_UNDER_LOAD_SECONDS = 30.0
_RECEIPT_HEADER = "streamad-parcel"
_SWEPT_AT_ONCE = 20_000
_HOLD_SECONDS = 0.05


class Courier:
    def __init__(self, store: Store, sender: Sender, layout: Layout) -> None:
        self._store = store
        self._outbox = store.outbox
        self._ordering = Ordering(store.outbox)
        self._sender = sender
        self._layout = layout
        self._turn = asyncio.Lock()
        self._held: list[Parcel] = []
        self._holding = asyncio.Event()
        self.sent = 0

    async def deliver(self, parcels: Sequence[Parcel]) -> None:
        """Returns when each message is with the brokers, or held back and still in the outbox."""
        if not (parcels or self._held):
            return
        async with self._turn:
            routed = [parcel for parcel in parcels if is_routed(parcel)]
            # A held remainder replaces its whole parcel, should a sweep bring that again.
            events = [parcel for parcel in parcels if not is_routed(parcel)] + self._held
            if events:
                events, self._held = await persist(partial(self._ordering.split, events))
            rows = partitioned(messages(routed + events), self._layout)
            if self._layout.is_tansu:
                # Tansu forgets when it stops, so updates stay in the outbox until they have been
                # assigned. A receipt, sent behind them, tells the assignment worker to clear them.
                for parcel in routed:
                    header = (_RECEIPT_HEADER, f"{parcel.shard} {parcel.id}".encode())
                    place = ("mentions", parcel.shard % self._layout.partitions["mentions"])
                    rows[place].append((b"%d" % parcel.shard, b'{"updates":[]}', [header]))
                routed = []
            await self._sender.send(rows)
            self.sent += sum(map(len, rows.values()))
            await self._leave_newest_last(events)
            held = {parcel.id for parcel in self._held}
            await self._clear([parcel for parcel in routed + events if parcel.id not in held])
            if held:
                self._holding.set()

    async def _leave_newest_last(self, sent: list[Parcel]) -> None:
        """``Ordering`` sees neither a parcel that a sweep has cleared, nor other shards."""
        prompt: list[Message] = []
        late: list[Message] = []
        for parcel in sent:
            (prompt if age(parcel) < ABANDONED_SECONDS else late).extend(parcel.messages)
        while prompt or late:
            late = await persist(partial(repeats, self._store, prompt, late, time.time()))
            prompt = []
            await self._sender.send(partitioned(late, self._layout))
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
        if self._layout.is_tansu:
            if after:
                await after.wait()
            places = [
                value.decode().split()
                for message in assigned
                for name, value in message.headers
                if name == _RECEIPT_HEADER
            ]
            await self._clear([Parcel(int(shard), name, []) for shard, name in places])

    async def sweep(self, shards: Sequence[int], *, idle: bool) -> None:
        """Send what a dead process, or a command without a broker, left in these shards."""
        parcels = self._outbox.pending(shards, ABANDONED_SECONDS, only="outbox")
        # A busy worker may be sharing its machine with a slow sender, whose updates would then be
        # assigned twice. On Tansu, those that merely queue behind it would look abandoned too.
        if idle or not self._layout.is_tansu:
            age = ABANDONED_SECONDS if idle else _ABANDONED_UNDER_LOAD_SECONDS
            parcels = chain(parcels, self._outbox.pending(shards, age, only="routed"))
        groups = _grouped(parcels)
        # An error ends the generator, so the retry finds nothing; the next sweep takes the rest.
        while group := await persist(lambda: next(groups, None)):
            await self.deliver(group)

    async def _clear(self, parcels: list[Parcel]) -> None:
        if parcels:
            await persist(partial(self._outbox.clear, parcels))


def _grouped(parcels: Iterable[Parcel]) -> Iterator[list[Parcel]]:
    group: list[Parcel] = []
    size = 0
    for parcel in parcels:
        group.append(parcel)
        size += sum(1 + len(message.value) // 500 for message in parcel.messages)
        if size >= _SWEPT_AT_ONCE:
            yield group
            group, size = [], 0
    yield group
