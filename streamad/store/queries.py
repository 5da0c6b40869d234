"""Bounded reads of the tables that are kept for operators and curators. Nothing here writes."""

import re
from collections.abc import Sequence
from typing import Literal, NamedTuple

import msgspec

from streamad.domain.events import DeadLetter, ReclusterEvent
from streamad.errors import UsageError
from streamad.store.connection import Argument, Connection
from streamad.store.keys import ALL_SHARDS, SHARDS

RANK = r"([0-9]{1,20}(?:\.[0-9]{1,25})?(?:e-[0-9]{2})?)_([0-9]{1,2})_([0-9]{1,9})"
"""The pattern of a cursor in a sorted table."""

_LETTERS_A_SHARD = 4
_LETTER_BYTES = 32 * 2**20

_decode_event = msgspec.json.Decoder(ReclusterEvent).decode
_decode_letter = msgspec.msgpack.Decoder(DeadLetter).decode


class Ranked(NamedTuple):
    """A member of a sorted table. ``cursor`` resumes the listing after it."""

    member: str
    score: float
    cursor: str


def ranked(
    connection: Connection, table: Literal["review", "parked"], cursor: str, limit: int
) -> list[Ranked]:
    """The next members of all shards: ``review`` lowest first, ``parked`` highest first.

    The order is by score, shard and member. A cursor holds a score, so a deep page costs what the
    first does, and a member that leaves shifts only those that tie with it in its shard.
    """
    falling = table == "parked"
    command, start, end = (
        ("ZREVRANGEBYSCORE", "+inf", "-inf") if falling else ("ZRANGEBYSCORE", "-inf", "+inf")
    )
    last_shard, ties = -1, 0
    if cursor:
        if not (match := re.fullmatch(RANK, cursor)):
            raise UsageError("the cursor is not one that this list gave; start without it")
        start, last_shard = match[1], int(match[2]) % SHARDS
        # Some of the members that tied with the cursor's, in its shard, may have left since.
        left = connection.call("ZCOUNT", connection.keys.table(last_shard, table), start, start)
        ties = min(int(match[3]), left)

    def read(shard: int) -> Sequence[Argument]:
        key, first = connection.keys.table(shard, table), "(" * (shard < last_shard) + start
        return command, key, first, end, "WITHSCORES", "LIMIT", ties * (shard == last_shard), limit

    found = []
    for shard, reply in enumerate(connection.calls(map(read, ALL_SHARDS))):
        previous, seen = (float(start), ties) if shard == last_shard else (None, 0)
        for member, text in zip(reply[::2], reply[1::2], strict=True):
            score = float(text)
            previous, seen = score, seen + 1 if score == previous else 1
            found.append((-score if falling else score, shard, seen, member))
    return [
        Ranked(member.decode(), abs(score), f"{abs(score)!r}_{shard}_{seen}")
        for score, shard, seen, member in sorted(found)[:limit]
    ]


def review_count(connection: Connection) -> int:
    return sum(connection.calls(("ZCARD", connection.keys.table(s, "review")) for s in ALL_SHARDS))


def history(
    connection: Connection, shards: Sequence[int] = ALL_SHARDS, depth: int = 0
) -> list[ReclusterEvent]:
    """The latest ``depth`` recluster events of each shard, or all that are kept; newest first."""
    key = connection.keys.table
    replies = connection.calls(("LRANGE", key(s, "history"), 0, depth - 1) for s in shards)
    events = [_decode_event(value) for reply in replies for value in reply]
    return sorted(events, key=lambda event: event.time, reverse=True)


def some_dead_letters(connection: Connection) -> list[DeadLetter]:
    """All of a few dozen dead letters, or a sample of more; newest first."""
    keys = [connection.keys.table(shard, "dead") for shard in ALL_SHARDS]
    names = connection.calls(("HRANDFIELD", key, _LETTERS_A_SHARD) for key in keys)
    places = [(key, name) for key, found in zip(keys, names, strict=True) for name in found]
    sizes = connection.calls(("HSTRLEN", *place) for place in places)
    wanted, room = [], _LETTER_BYTES
    for size, place in sorted(zip(sizes, places, strict=True)):
        if (room := room - size) >= 0:
            wanted.append(place)
    values = connection.calls(("HGET", *place) for place in wanted)
    letters = [_decode_letter(value) for value in values if value]
    return sorted(letters, key=lambda letter: (letter.time, letter.source), reverse=True)
