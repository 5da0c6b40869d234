"""Events as encoded messages, with topic and key, and the outbox entries that hold them."""

from collections.abc import Iterable, Iterator

import msgspec
from msgspec import Struct

from streamad.domain.events import (
    AssignmentEvent,
    AuthorEvent,
    DeadLetter,
    ReclusterEvent,
    Trigger,
    Update,
    Updates,
)
from streamad.domain.mentions import Mention, Status

_PACK_BYTES = 512 * 1024

_json = msgspec.json.Encoder().encode
_decode_updates = msgspec.json.Decoder(Updates).decode


class Message(Struct, frozen=True, array_like=True, gc=False):
    """An encoded event. With a ``shard`` it is partitioned by that, otherwise by its key."""

    topic: str
    key: bytes
    value: bytes
    shard: int | None = None


class OutboxEntry(Struct, frozen=True):
    """The messages of one commit. It stays in its shard's outbox until they have been sent."""

    shard: int
    id: str
    messages: list[Message]


class Stamp(Struct, gc=False):
    """The part of an assignment event that says which mention it is for, and how recent it is."""

    record_id: str
    position: int
    seq: int


decode_stamp = msgspec.json.Decoder(Stamp).decode


def assignment_message(
    mention: Mention, status: Status, previous: str | None, time: str
) -> Message:
    """The event that says where a mention now is. ``previous`` is the author that it had."""
    key = f"{mention.record}:{mention.position}"
    event = AssignmentEvent(
        f"{key}:{mention.seq}",
        mention.record,
        mention.position,
        mention.name,
        mention.author,
        previous,
        status,
        mention.score,
        mention.reason,
        mention.seq,
        time,
        mention.barred,
        mention.held,
    )
    return Message("assignments", key.encode(), _json(event))


def event_message(event: AuthorEvent | ReclusterEvent | DeadLetter | Trigger) -> Message:
    """Any other event, on its own topic."""
    if isinstance(event, AuthorEvent):
        return Message("authors", event.author_id.encode(), _json(event))
    if isinstance(event, ReclusterEvent):
        return Message("reclusters", event.block.encode(), _json(event))
    if isinstance(event, DeadLetter):
        return Message("dead-letters", event.event_id.encode(), _json(event))
    return Message("triggers", b"%d" % event.shard, _json(event), event.shard)


def encode_updates(updates: list[Update]) -> bytes:
    """The value of a message of the mentions topic."""
    return _json(Updates(updates))


def decode_updates(value: bytes) -> list[Update]:
    """The updates in a message of the mentions topic. Raises ValueError for any other bytes."""
    try:
        return _decode_updates(value).updates
    except RecursionError as error:
        raise ValueError(str(error)) from None


def update_fragment(shard: int, updates: list[Update]) -> Message:
    """Updates as they wait in the outbox: the items of a JSON list, without its brackets.

    A commit has only a few updates for each shard, and Kafka's cost is by the message. In this form
    the fragments of many commits are joined into one message without being decoded.
    """
    return Message("mentions", b"", _json(updates)[1:-1], shard)


def join_fragments(fragments: Iterable[Message]) -> list[Message]:
    """The same updates, in one fragment for each shard."""
    by_shard: dict[int | None, list[bytes]] = {}
    for fragment in fragments:
        by_shard.setdefault(fragment.shard, []).append(fragment.value)
    return [Message("mentions", b"", b",".join(some), shard) for shard, some in by_shard.items()]


def messages(entries: Iterable[OutboxEntry]) -> Iterator[Message]:
    """What to send for these outbox entries."""
    return ready_to_send(message for entry in entries for message in entry.messages)


def ready_to_send(waiting: Iterable[Message]) -> Iterator[Message]:
    """Events as they are, and each shard's fragments as a few whole messages of bounded size."""
    fragments: dict[int, list[bytes]] = {}
    sizes: dict[int, int] = {}
    for message in waiting:
        shard = message.shard
        if message.topic != "mentions" or shard is None:
            yield message
            continue
        fragments.setdefault(shard, []).append(message.value)
        sizes[shard] = sizes.get(shard, 0) + len(message.value)
        if sizes[shard] > _PACK_BYTES:
            del sizes[shard]
            yield _whole_message(shard, fragments.pop(shard))
    for shard, values in fragments.items():
        yield _whole_message(shard, values)


def _whole_message(shard: int, fragments: list[bytes]) -> Message:
    return Message("mentions", b"%d" % shard, b'{"updates":[%b]}' % b",".join(fragments), shard)
