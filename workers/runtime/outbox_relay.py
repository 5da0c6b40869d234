"""The outbox relay: who sends an event, and when.

A commit leaves its messages in its shard's outbox, as one entry. They are sent in one of two ways:

- The worker that made the commit calls ``deliver`` at once, before it commits its offsets.
- If that worker died, or the commit came from a command such as ``run`` or ``curate``, the entry
  stays. After five seconds, the assignment worker that owns the shard finds it in a ``sweep``.

Either way the entry is cleared only when the brokers have all of it, so a message may be sent twice
but is never lost.
"""

import asyncio
import time
from collections.abc import Awaitable, Callable, Iterable, Sequence
from functools import partial
from itertools import chain

from aiokafka import ConsumerRecord
from more_itertools import constrained_batches

from streamad.domain.messages import Message, OutboxEntry, messages
from streamad.kafka.oversize import fitted
from streamad.kafka.sending import Rows, Sender, partitioned
from streamad.kafka.topics import BrokerInfo
from streamad.store import Store
from streamad.store.outbox import age, is_routed

from .event_order import EventOrder
from .retry import retry_while_unavailable
from .stalls import timed
from .superseded import newer_states

ABANDONED_SECONDS = 5.0
"""An entry this old is taken to have no living sender. If it has one, it may be sent twice."""

_ABANDONED_UNDER_LOAD_SECONDS = 30.0
_RECEIPT_HEADER = "streamad-parcel"
_SWEPT_BYTES = 8 * 2**20
_HOLD_SECONDS = 0.05

Assign = Callable[[list[bytes]], Awaitable[object]]


class OutboxRelay:
    """Takes one worker's outbox entries to Kafka, and those that others have left.

    ``assign`` is for an update that is too large for the mentions topic: any worker can assign any
    block, and a sweep then sends the events.
    """

    def __init__(
        self, store: Store, sender: Sender, broker_info: BrokerInfo, assign: Assign
    ) -> None:
        self._assign = assign
        self._store = store
        self._outbox = store.outbox
        self._order = EventOrder(store.outbox)
        self._sender = sender
        self._broker_info = broker_info
        self._turn = asyncio.Lock()
        self._held: list[OutboxEntry] = []
        self._holding = asyncio.Event()
        self.sent = 0

    async def deliver(self, entries: Sequence[OutboxEntry]) -> None:
        """Returns when each message is with the brokers, or held back and still in the outbox."""
        if not (entries or self._held):
            return
        async with self._turn:
            # 1. Updates for the assignment stage may go in any order. Events wait their turn.
            updates = [entry for entry in entries if is_routed(entry)]
            events = await self._in_turn([entry for entry in entries if not is_routed(entry)])
            # 2. Send, and wait for every ack.
            fitting, too_large = fitted(messages(updates + events), self._broker_info)
            if too_large:
                await self._assign(too_large)
            rows = partitioned(fitting, self._broker_info)
            if self._broker_info.is_tansu:
                self._add_receipts(rows, updates)
                updates = []
            await self._send(rows)
            # 3. If an event was overtaken all the same, put its mention's present state last.
            await self._leave_newest_last(events)
            # 4. Clear the entries that have been sent in full.
            held = {entry.id for entry in self._held}
            await self._clear([entry for entry in updates + events if entry.id not in held])
            if held:
                self._holding.set()

    async def send(self, events: Iterable[Message]) -> None:
        """Send events that are in no outbox. Returns when the brokers have them."""
        async with self._turn:
            await self._send(partitioned(fitted(events, self._broker_info)[0], self._broker_info))

    async def release_held(self) -> None:
        """Offer what was held back again, for ever."""
        while True:
            await self._holding.wait()
            self._holding.clear()
            await asyncio.sleep(_HOLD_SECONDS)
            await self.deliver([])

    async def sweep(self, shards: Sequence[int], *, idle: bool) -> None:
        """Send what a dead process, or a command without a broker, left in these shards."""
        entries = self._outbox.pending(shards, ABANDONED_SECONDS, only="outbox")
        # A busy worker may be sharing its machine with a slow sender, whose updates would then be
        # assigned twice. On Tansu, those that merely queue behind it would look abandoned too.
        if idle or not self._broker_info.is_tansu:
            seconds = ABANDONED_SECONDS if idle else _ABANDONED_UNDER_LOAD_SECONDS
            entries = chain(entries, self._outbox.pending(shards, seconds, only="routed"))
        groups = constrained_batches(entries, _SWEPT_BYTES, get_len=_size, strict=False)
        # An error ends the generator, so the retry finds nothing; the next sweep takes the rest.
        while group := await retry_while_unavailable(lambda: next(groups, None)):
            await self.deliver(group)

    async def _in_turn(self, events: list[OutboxEntry]) -> list[OutboxEntry]:
        """What may be sent now, of these and of those held back. The rest is held back."""
        # A held remainder comes last, so that it replaces its whole entry if a sweep brings that.
        if offered := events + self._held:
            events, self._held = await retry_while_unavailable(partial(self._split, offered))
        return events

    def _split(self, events: list[OutboxEntry]) -> tuple[list[OutboxEntry], list[OutboxEntry]]:
        # The outbox of a store that has gone back in time holds events that are long overtaken.
        self._store.connection.continuity.require()
        return self._order.split(events)

    async def _send(self, rows: Rows) -> None:
        with timed("sending"):
            await self._sender.send(rows)
        self.sent += sum(map(len, rows.values()))

    async def _leave_newest_last(self, sent: list[OutboxEntry]) -> None:
        swept = {entry.id for entry in sent if age(entry) >= ABANDONED_SECONDS}
        prompt = [m for entry in sent if entry.id not in swept for m in entry.messages]
        late = [m for entry in sent if entry.id in swept for m in entry.messages]
        while prompt or late:
            # What is sent here can be overtaken in its turn.
            late = await retry_while_unavailable(
                partial(newer_states, self._store, prompt, late, time.time())
            )
            prompt = []
            await self._send(partitioned(late, self._broker_info))

    async def _clear(self, entries: list[OutboxEntry]) -> None:
        if entries:
            await retry_while_unavailable(partial(self._outbox.clear, entries))

    # The trial broker forgets its messages when it stops, so there updates stay in the outbox until
    # they have been assigned. A receipt, sent behind them, has the assignment worker clear them.

    def _add_receipts(self, rows: Rows, updates: list[OutboxEntry]) -> None:
        for entry in updates:
            header = (_RECEIPT_HEADER, f"{entry.shard} {entry.id}".encode())
            place = ("mentions", entry.shard % self._broker_info.partitions["mentions"])
            rows[place].append((b"%d" % entry.shard, b'{"updates":[]}', [header]))

    async def clear_receipts(self, assigned: Iterable[ConsumerRecord]) -> None:
        """On the trial broker: clear the entries that these receipts name."""
        if self._broker_info.is_tansu:
            places = [
                value.decode().split()
                for message in assigned
                for name, value in message.headers
                if name == _RECEIPT_HEADER
            ]
            await self._clear([OutboxEntry(int(shard), name, []) for shard, name in places])


def _size(entry: OutboxEntry) -> int:
    return sum(len(message.value) for message in entry.messages)
