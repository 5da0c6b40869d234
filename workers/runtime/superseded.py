"""Sending a mention's present state again, if the event just sent may have overwritten a newer one.

``EventOrder`` cannot see two kinds of newer event. One comes from another shard, when a new version
of the record puts another name at the position. The other was sent after a sweep had sent and
cleared our entry, because we were slow.
"""

from collections.abc import Iterable

import msgspec
from msgspec import structs

from streamad.domain.events import AssignmentEvent, timestamp
from streamad.domain.mentions import Key, Mention, Status, status_of
from streamad.domain.messages import Message, Stamp, assignment_message, decode_stamp
from streamad.domain.seq import first_seq, revision_of
from streamad.store import Store
from streamad.store.records import RecordHead

_decode_event = msgspec.json.Decoder(AssignmentEvent).decode


def newer_states(
    store: Store, prompt: Iterable[Message], late: Iterable[Message], now: float
) -> list[Message]:
    """An event for each mention that has moved on since these messages were made.

    No sweep can have taken the ``prompt`` messages, so only a new revision can have overtaken them.
    """
    in_order, suspects = _stamps(prompt), _stamps(late)
    heads = store.records.heads(stamp.record_id for stamp in (*in_order, *suspects))
    suspects += [
        stamp
        for stamp in in_order
        if (head := heads.get(stamp.record_id)) and head.revision > revision_of(stamp.seq)
    ]
    # Of several events for one mention, the oldest may have landed last.
    oldest = {(s.record_id, s.position): s.seq for s in sorted(suspects, key=lambda s: -s.seq)}
    return [
        _repeated(mention, status, now)
        for mention, status in _present_states(store, heads, oldest)
        if mention.seq > oldest[mention.key]
    ]


def _stamps(sent: Iterable[Message]) -> list[Stamp]:
    return [decode_stamp(message.value) for message in sent if message.topic == "assignments"]


def _present_states(
    store: Store, heads: dict[str, RecordHead], keys: Iterable[Key]
) -> list[tuple[Mention, Status]]:
    """What the store has at these positions. One that is on its way to its block is left out."""
    states: list[tuple[Mention, Status]] = []
    blocks: dict[Key, str] = {}
    for record, position in keys:
        if (head := heads.get(record)) is None:
            continue
        if focus := head.block_at(position):
            blocks[record, position] = focus
            continue
        status: Status = "not_person" if position in head.others else "deleted"
        name, seq = head.others.get(position, ""), first_seq(head.revision)
        states.append((Mention(record, position, name, reason=status, seq=seq), status))
    entries = store.blocks.entries((focus, record) for (record, _), focus in blocks.items())
    for (focus, _), entry in entries.items():
        states += [(m, status_of(m)) for m in entry.mentions if blocks.get(m.key) == focus]
    return states


def _repeated(mention: Mention, status: Status, now: float) -> Message:
    """An event that tells of no move. It has an id of its own, so that it hides none that does."""
    message = assignment_message(mention, status, mention.author, timestamp(now))
    event = _decode_event(message.value)
    event = structs.replace(event, event_id=f"{event.event_id}:{int(now * 1000)}")
    return structs.replace(message, value=msgspec.json.encode(event))
