"""What a stretch of the durable topics says of each record, author, correction and dead letter."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from typing import TypeAlias

import msgspec
from aiokafka import ConsumerRecord
from more_itertools import chunked

from streamad.batch.spool import Spool
from streamad.domain.events import AssignmentEvent, AuthorEvent, DeadLetter, Update
from streamad.domain.messages import decode_updates
from streamad.domain.people import Person
from streamad.domain.saved import FORMAT_VERSION, SavedDormant, SavedRecord, decode_saved
from streamad.errors import RecordError, StreamadError
from streamad.kafka.oversize import Parts
from streamad.kafka.publishing import incoming_of
from streamad.records import Incoming
from streamad.records.parsing import parse_incoming
from streamad.stages.blocking import plain_id
from streamad.store.authors import Life, ended_listing
from streamad.store.corrections import Correction
from streamad.store.keys import shard_of

_Item: TypeAlias = Incoming | Update | AssignmentEvent | SavedRecord | SavedDormant

_RECORDS_AT_ONCE = 2500

_decode_assignment = msgspec.json.Decoder(AssignmentEvent).decode
_decode_author = msgspec.json.Decoder(AuthorEvent).decode
_decode_letter = msgspec.json.Decoder(DeadLetter).decode
_decode_correction = msgspec.json.Decoder(Correction).decode


@dataclass(slots=True)
class RecordHistory:
    """The messages about one record.

    ``inputs`` and ``updates`` each say whether their worker has committed the message's offset.
    ``events`` has the newest event of each position, and ``overtaken`` the positions where that is
    not the last one, which compaction would keep. ``authors`` has every id that an event named.
    """

    record_id: str
    inputs: list[tuple[Incoming, bool]] = field(default_factory=list)
    updates: list[tuple[Update, bool]] = field(default_factory=list)
    events: dict[int, AssignmentEvent] = field(default_factory=dict)
    overtaken: set[int] = field(default_factory=set)
    authors: set[str | None] = field(default_factory=set)
    saved: list[SavedRecord] = field(default_factory=list)
    dormant: dict[str, SavedDormant] = field(default_factory=dict)

    @property
    def was_worked_on(self) -> bool:
        """False if all that there is, is input that the blocking stage has yet to finish."""
        finished = any(due for _, due in self.inputs)
        return finished or bool(self.updates or self.events or self.saved or self.dormant)

    def add(self, item: _Item, due: bool) -> None:
        if isinstance(item, AssignmentEvent):
            self.authors.update((item.author_id, item.previous_author_id))
            newest = self.events.get(item.position)
            if newest is None or item.seq >= newest.seq:
                self.events[item.position] = item
                self.overtaken.discard(item.position)
            elif item.status != "deleted" or newest.status != "deleted":
                self.overtaken.add(item.position)
        elif isinstance(item, Update):
            self.updates.append((item, due))
        elif isinstance(item, Incoming):
            self.inputs.append((item, due))
        elif isinstance(item, SavedRecord):
            self.saved.append(item)
        elif item.version >= self.dormant.get(item.block, item).version:
            self.dormant[item.block] = item


class History:
    """Messages of the durable topics, sorted by what they are about.

    ``listings`` has each author's value for the directory, and ``announced`` the part of that which
    came from the authors topic. ``refused`` has the finished messages of the records topic that
    name no record.
    """

    def __init__(self) -> None:
        self.listings: dict[str, Life] = {}
        self.announced: dict[str, Life] = {}
        self.author_blocks: set[str] = set()
        self.corrections: dict[str, Correction] = {}
        self.people: dict[str, Person] = {}
        self.letters: dict[str, DeadLetter] = {}
        self.discarded: set[str] = set()
        self.refused: list[Incoming] = []
        self._records: Spool[tuple[str, _Item, bool]] = Spool()
        self._parts = Parts()

    def add(self, topic: str, message: ConsumerRecord, due: bool = True) -> None:
        """Take in a message. ``due`` is false for input whose offset is not yet committed."""
        if topic == "records":
            self._add_input(incoming_of(message), due)
        elif message.value:
            # What a stranger has put on one of our own topics is no part of the history.
            with suppress(ValueError, RecursionError):
                self._add_output(topic, message.key or b"", message.value, due)

    def records(self) -> Iterator[tuple[list[RecordHistory], float]]:
        """Each record's history, once, in batches; each with the share of all that is done."""
        for items, share in self._records.drain():
            found: dict[str, RecordHistory] = {}
            for record, item, due in items:
                if record not in found:
                    found[record] = RecordHistory(record)
                found[record].add(item, due)
            yield from ((some, share) for some in chunked(found.values(), _RECORDS_AT_ONCE))

    def _add_input(self, incoming: Incoming, due: bool) -> None:
        try:
            record = plain_id(incoming.value) or parse_incoming(incoming).id
        except RecordError:
            self.refused += [incoming] if due else []
        else:
            self._spool(record, incoming, due, len(incoming.value))

    def _add_output(self, topic: str, key: bytes, value: bytes, due: bool) -> None:
        if topic == "assignments":
            event = _decode_assignment(value)
            self._spool(event.record_id, event)
        elif topic == "mentions":
            for update in decode_updates(value):
                self._spool(update.record_id, update, due)
        elif topic == "authors":
            self._add_author(_decode_author(value))
        elif topic == "dead-letters":
            letter = _decode_letter(value)
            self.letters[letter.event_id] = letter
        elif (whole := self._parts.whole(key, value)) and topic == "state":
            self._add_saved(whole)
        elif whole:
            correction = _decode_correction(whole)
            if correction.version >= self.corrections.get(correction.key, correction).version:
                self.corrections[correction.key] = correction

    def _add_author(self, event: AuthorEvent) -> None:
        self.author_blocks.add(event.block)
        if event.type != "split":
            successor = event.successors[0] if event.successors else None
            listing = event.block if event.type == "created" else ended_listing(successor)
            _advance(self.listings, event.author_id, Life(listing, event.revivals))
            _advance(self.announced, event.author_id, Life(listing, event.revivals))

    def _add_saved(self, value: bytes) -> None:
        saved = decode_saved(value)
        if saved.format > FORMAT_VERSION:
            raise StreamadError(f"the state topic has format {saved.format}: upgrade streamad")
        if saved.record:
            self._spool(saved.record.content.id, saved.record, size=2 * len(value))
        elif saved.dormant:
            self._spool(saved.dormant.record_id, saved.dormant)
        elif author := saved.author:
            _advance(self.listings, author.author_id, Life(author.listing, author.revivals))
        elif saved.discarded:
            self.discarded.add(saved.discarded)
        elif (new := saved.person) and new.version >= self.people.get(new.id, new).version:
            self.people[new.id] = new

    def _spool(self, record: str, item: _Item, due: bool = True, size: int = 0) -> None:
        self._records.add(shard_of(record), (record, item, due), size)


def _advance(lives: dict[str, Life], author: str, life: Life) -> None:
    if life.is_after(lives.get(author)):
        lives[author] = life
