"""Everything that is sent on a topic. The files in ``schemas/`` are made from these types."""

from collections.abc import Iterable, Iterator, Set
from datetime import UTC, datetime
from functools import lru_cache
from typing import Literal, TypeAlias

import msgspec
from msgspec import Struct

from streamad.domain.mentions import Mention, Status

Reason: TypeAlias = Literal["threshold", "growth", "age", "manual"]

_PACK_BYTES = 512 * 1024
_json = msgspec.json.Encoder().encode


class AssignmentEvent(Struct, frozen=True, gc=False):
    """Where a mention now is. For each mention, the event with the highest seq is the truth."""

    event_id: str
    record_id: str
    position: int
    name: str
    author_id: str | None
    previous_author_id: str | None
    status: Status
    score: float | None
    reason: str
    seq: int
    time: str


class AuthorEvent(Struct, frozen=True, gc=False):
    """A change in the life of author_id.

    When merged, it forwards for good to the one successor. When split, it lives on, and the
    successors took some of its mentions. When retired, it has no mentions left and no successor.
    """

    event_id: str
    type: Literal["created", "merged", "split", "retired"]
    author_id: str
    successors: tuple[str, ...]
    block: str
    reason: str
    time: str


class ReclusterEvent(Struct, frozen=True, omit_defaults=True, gc=False):
    """A block is due for reclustering, or has been reclustered.

    The counts of mentions, parked mentions, authors and changes since the last rebuild are those
    before the work. A completed event adds its outcome: placed counts parked mentions that got an
    author, and moved those that changed author. Small blocks are reclustered together, and share
    the duration by size.
    """

    event_id: str
    type: Literal["triggered", "completed"]
    block: str
    reason: Reason
    mentions: int
    parked: int
    authors: int
    changes: int
    time: str
    duration_ms: float | None = None
    placed: int | None = None
    moved: int | None = None
    created: int | None = None
    merged: int | None = None
    split: int | None = None


class DeadLetter(Struct, frozen=True, gc=False):
    """Input that could not be used: its original bytes (base64), where it came from, and why.

    Arrival (milliseconds, offset) keeps a record's place among its versions when it is replayed.
    """

    event_id: str
    stage: Literal["blocking", "assignment"]
    source: str
    reason: str
    original: bytes
    time: str
    arrival: tuple[int, ...] = ()


class Arrival(Struct, frozen=True, omit_defaults=True, gc=False):
    """A mention on its way to its block. Its record's evidence waits in the store.

    Previous is the author of the name that another block had at this position.
    """

    position: int
    name: str
    given: str = ""
    family: str = ""
    slot: int = 0
    own: bytes = b""
    previous: str | None = None


class Update(Struct, frozen=True, omit_defaults=True, gc=False):
    """All that one revision of a record has in one block; without mentions, a withdrawal.

    Dropped lists the block's positions that the author list no longer reaches. Reordered says that
    nothing changed but the order of the authors.
    """

    block: str
    record_id: str
    revision: int
    mentions: tuple[Arrival, ...] = ()
    dropped: tuple[int, ...] = ()
    reordered: bool = False


class Updates(Struct, frozen=True):
    """One message of the mentions topic: updates for the blocks of one shard."""

    updates: list[Update]


_decode_updates = msgspec.json.Decoder(Updates).decode


class Trigger(Struct, frozen=True):
    """Wakes the recluster worker that owns a shard. The work itself is listed in the store."""

    shard: int
    blocks: list[str]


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


def messages(outbox_entries: Iterable[OutboxEntry]) -> Iterator[Message]:
    """What to send for these parcels."""
    return packed(message for outbox_entry in outbox_entries for message in outbox_entry.messages)


def packed(loose: Iterable[Message]) -> Iterator[Message]:
    """The same messages, but with the updates for one shard joined into few."""
    updates: dict[int, list[bytes]] = {}
    sizes: dict[int, int] = {}
    for message in loose:
        shard = message.shard
        if message.topic != "mentions" or shard is None:
            yield message
            continue
        updates.setdefault(shard, []).append(message.value)
        sizes[shard] = sizes.get(shard, 0) + len(message.value)
        if sizes[shard] > _PACK_BYTES:
            del sizes[shard]
            yield _joined(shard, updates.pop(shard))
    for shard, values in updates.items():
        yield _joined(shard, values)


def _joined(shard: int, updates: list[bytes]) -> Message:
    return Message("mentions", b"%d" % shard, b'{"updates":[%b]}' % b",".join(updates), shard)


def divided(values: Iterable[bytes], blocks: Set[str]) -> tuple[list[bytes], list[bytes]]:
    """Messages of the mentions topic, as those with only these blocks' updates, and the others."""
    chosen, others = [], []
    for value in values:
        try:
            updates = _decode_updates(value).updates if blocks else []
        except (ValueError, RecursionError):
            updates = []
        if not (ours := [update for update in updates if update.block in blocks]):
            others.append(value)
            continue
        chosen.append(_json(Updates(ours)))
        if len(ours) < len(updates):
            others.append(_json(Updates([each for each in updates if each.block not in blocks])))
    return chosen, others


def update_message(shard: int, updates: list[Update]) -> Message:
    """Updates as they wait in a parcel: a fragment that ``packed`` completes."""
    return Message("mentions", b"", _json(updates)[1:-1], shard)


def assignment_message(
    mention: Mention, status: Status, previous: str | None, time: str
) -> Message:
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
    )
    return Message("assignments", key.encode(), _json(event))


def event_message(event: AuthorEvent | ReclusterEvent | DeadLetter | Trigger) -> Message:
    if isinstance(event, AuthorEvent):
        return Message("authors", event.author_id.encode(), _json(event))
    if isinstance(event, ReclusterEvent):
        return Message("reclusters", event.block.encode(), _json(event))
    if isinstance(event, DeadLetter):
        return Message("dead-letters", event.event_id.encode(), _json(event))
    return Message("triggers", b"%d" % event.shard, _json(event), event.shard)


@lru_cache(maxsize=8)
def timestamp(now: float) -> str:
    return datetime.fromtimestamp(now, UTC).isoformat(timespec="milliseconds")[:-6] + "Z"


def next_seq(previous: int, revision: int, now: float) -> int:
    """The record's revision in the high bits, and a counter in the low 32.

    The revision orders events from different blocks, when an update puts another name at a
    position. The counter never falls behind the clock, so it still rises after a store is restored
    from a backup.
    """
    return max(previous + 1, revision << 32 | max(int(now) - _SEQ_EPOCH, 0))


_SEQ_EPOCH = 1_735_689_600  # 2025-01-01, which leaves the counter 136 years.
