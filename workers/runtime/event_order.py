"""Keeps the events of one mention in order on their topic, though several workers send them.

Compaction keeps a key's last message, not its highest ``seq``. So an assignment event is held back
while an older parcel, which another worker has yet to send, has an event for the same mention.
Everything else goes at once.
"""

from collections import defaultdict
from collections.abc import Sequence

from streamad.domain.messages import Message, OutboxEntry
from streamad.store.outbox import Outbox, Place


class EventOrder:
    def __init__(self, outbox: Outbox) -> None:
        self._outbox = outbox
        self._mentions: dict[Place, frozenset[bytes]] = {}

    def split(
        self, outbox_entries: Sequence[OutboxEntry]
    ) -> tuple[list[OutboxEntry], list[OutboxEntry]]:
        """What of these parcels of events to send now, and what to offer again later.

        A parcel that has left the outbox was sent by a sweep, and is in neither.
        """
        shards = {outbox_entry.shard for outbox_entry in outbox_entries}
        waiting = self._outbox.waiting(shards)
        mine = {(p.shard, p.id): p for p in outbox_entries if (p.shard, p.id) in waiting}
        newest = dict(sorted(mine))
        others = [p for p in waiting if p not in mine and p[1] < newest.get(p[0], "")]
        self._learn(others, shards)

        ahead: dict[int, set[bytes]] = defaultdict(set)
        now, later = [], []
        for place in sorted([*mine, *others], key=lambda place: place[1]):
            blocked = ahead[place[0]]
            if place not in mine:
                blocked.update(self._mentions.get(place, ()))
            elif held := blocked and [m for m in mine[place].messages if _is_in(m, blocked)]:
                later.append(OutboxEntry(*place, held))
                now.append(
                    OutboxEntry(*place, [m for m in mine[place].messages if not _is_in(m, blocked)])
                )
            else:
                now.append(mine[place])
        return now, later

    def _learn(self, places: list[Place], shards: set[int]) -> None:
        wanted = set(places)
        known = {p: keys for p, keys in self._mentions.items() if p in wanted or p[0] not in shards}
        unknown = [place for place in places if place not in known]
        for outbox_entry in self._outbox.read(unknown):
            keys = frozenset(m.key for m in outbox_entry.messages if m.topic == "assignments")
            known[outbox_entry.shard, outbox_entry.id] = keys
        self._mentions = known


def _is_in(message: Message, mentions: set[bytes]) -> bool:
    return message.topic == "assignments" and message.key in mentions
