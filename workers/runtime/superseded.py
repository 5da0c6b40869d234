"""Finds assignment events that were sent after newer ones might have been.

Compaction keeps a key's last message, whatever its ``seq``. A sender that looks here after each
send, and sends what it is given until there is nothing, leaves the present state last.
"""

from collections.abc import Iterable

import msgspec
from msgspec import Struct, structs

from streamad.domain.events import AssignmentEvent, timestamp
from streamad.domain.mentions import Mention, Status, status_of
from streamad.domain.messages import Message, assignment_message
from streamad.domain.seq import first_seq, revision_of
from streamad.store import Store


class _Sent(Struct, gc=False):
    record_id: str
    position: int
    seq: int


_decode_sent = msgspec.json.Decoder(_Sent).decode
_decode_event = msgspec.json.Decoder(AssignmentEvent).decode


def repeats(
    store: Store, prompt: Iterable[Message], late: Iterable[Message], now: float
) -> list[Message]:
    """The present state of each mention that has moved on since these messages.

    Within a revision, ``prompt`` messages are known to have kept their order, so only their heads
    are read.
    """
    ordered, doubted = _events(prompt), _events(late)
    heads = store.records.heads(e.record_id for e in (*ordered, *doubted))
    doubted += [
        e for e in ordered if (h := heads.get(e.record_id)) and h.revision > revision_of(e.seq)
    ]
    # Of several events for one mention, the oldest may have landed last.
    suspects = {(e.record_id, e.position): e for e in sorted(doubted, key=lambda e: -e.seq)}
    homes = {
        (record, position): heads[record].blocks[position : position + 1]
        for record, position in suspects
        if record in heads
    }
    entries = store.blocks.entries((home[0], key[0]) for key, home in homes.items() if any(home))
    found = []
    for (record, position), home in homes.items():
        head, sent = heads[record], suspects[record, position]
        if not any(home):
            status: Status = "not_person" if home else "deleted"
            name = head.others.get(position, "")
            mentions = [
                Mention(record, position, name, reason=status, seq=first_seq(head.revision))
            ]
        elif entry := entries.get((home[0], record)):
            mentions = [m for m in entry.mentions if m.position == position]
        else:
            continue
        found += [
            _repeat(m, status_of(m) if any(home) else status, now)
            for m in mentions
            if m.seq > sent.seq
        ]
    return found


def _events(sent: Iterable[Message]) -> list[_Sent]:
    return [_decode_sent(message.value) for message in sent if message.topic == "assignments"]


def _repeat(mention: Mention, status: Status, now: float) -> Message:
    """It tells of no move, and has an id of its own, so that it hides no event that does."""
    message = assignment_message(mention, status, mention.author, timestamp(now))
    event = _decode_event(message.value)
    event = structs.replace(event, event_id=f"{event.event_id}:{int(now * 1000)}")
    return structs.replace(message, value=msgspec.json.encode(event))
