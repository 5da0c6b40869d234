"""Everything that is sent on a topic. The files in ``schemas/`` are made from these types."""

from datetime import UTC, datetime
from functools import lru_cache
from typing import Literal, TypeAlias

from msgspec import UNSET, Struct, UnsetType

from streamad.domain.mentions import Status

Reason: TypeAlias = Literal["threshold", "growth", "age", "manual", "counts"]
"""Why a block is reclustered. Version 1 of the events has ``counts`` as a cause of growth."""

AuthorChange: TypeAlias = Literal["created", "merged", "split", "retired"]


class AssignmentEvent(Struct, frozen=True, omit_defaults=True, gc=False):
    """Where a mention now is. For each mention, the event with the highest seq is the truth.

    Barred lists the authors that a curator has ruled out for it. Held is the label of a group of
    papers that a curator placed as a whole, as by a merge; the mention then stays with its author.
    """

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
    barred: tuple[str, ...] = ()
    held: str = ""


class AuthorEvent(Struct, frozen=True, omit_defaults=True, gc=False):
    """A change in the life of author_id.

    When merged, it forwards to the one successor. When split, it lives on, and the successors took
    some of its mentions. When retired, it has no mentions left and no successor.

    An undo brings back an id that a correction ended. It is then created again, and forwards no
    longer. Revivals counts how often that has happened to author_id, or in a split to the first
    successor. Of an id's other events, the newest has the most revivals, and an end comes last.
    """

    event_id: str
    type: AuthorChange
    author_id: str
    successors: tuple[str, ...]
    block: str
    reason: str
    time: str
    revivals: int = 0


def author_event(
    kind: AuthorChange,
    author: str,
    successors: tuple[str, ...],
    block: str,
    reason: str,
    time: str,
    revivals: int = 0,
) -> AuthorEvent:
    """An author event. Its id follows from the change, so one that is sent again has the same."""
    event_id = ":".join((author, kind, *successors[:1], *([str(revivals)] if revivals else [])))
    return AuthorEvent(event_id, kind, author, successors, block, reason, time, revivals)


class ReclusterEvent(Struct, frozen=True, omit_defaults=True, gc=False):
    """A block is due for reclustering, or has been reclustered.

    The counts of mentions, parked mentions, authors and changes since the last rebuild are those
    before the work. A completed event adds its outcome: placed counts parked mentions that got an
    author, and moved those that changed author. Small blocks are reclustered together, and share
    the duration by size. The cause counts says that the collection grew, and not the block: words
    turned out to be more or less common than they seemed.
    """

    event_id: str
    type: Literal["triggered", "completed"]
    block: str
    reason: Literal["threshold", "growth", "age", "manual"]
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
    cause: Literal["counts"] | None = None

    @property
    def full_reason(self) -> Reason:
        return self.cause or self.reason


class DeadLetter(Struct, frozen=True, gc=False):
    """Input that could not be used: its original bytes (base64), where it came from, and why.

    Arrival (milliseconds, offset) keeps a record's place among its versions when it is replayed.
    If the topic's size limit requires it, only the start of the original is sent, and
    original_size is the size of the whole.
    """

    event_id: str
    stage: Literal["blocking", "assignment"]
    source: str
    reason: str
    original: bytes
    time: str
    arrival: tuple[int, ...] = ()
    original_size: int | UnsetType = UNSET


class Renamed(Struct, frozen=True, omit_defaults=True, gc=False):
    """Where a mention was before its name was corrected. It stays there."""

    author_id: str
    pinned: bool = False
    barred: tuple[str, ...] = ()
    held: str = ""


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
    renamed: Renamed | None = None


class Update(Struct, frozen=True, omit_defaults=True, gc=False):
    """All that one revision of a record has in one block; without mentions, a withdrawal.

    Dropped lists the block's positions that the author list no longer reaches. Reordered says that
    nothing changed but the order of the authors. Renamed gives the new block of each old position
    whose name was corrected.
    """

    block: str
    record_id: str
    revision: int
    mentions: tuple[Arrival, ...] = ()
    dropped: tuple[int, ...] = ()
    reordered: bool = False
    renamed: dict[int, str] = {}


class Updates(Struct, frozen=True):
    """One message of the mentions topic: updates for the blocks of one shard."""

    updates: list[Update]


class Trigger(Struct, frozen=True):
    """Wakes the recluster worker that owns a shard. The work itself is listed in the store."""

    shard: int
    blocks: list[str]


@lru_cache(maxsize=8)
def timestamp(now: float) -> str:
    """A time as events give it: UTC, to the millisecond."""
    return datetime.fromtimestamp(now, UTC).isoformat(timespec="milliseconds")[:-6] + "Z"
