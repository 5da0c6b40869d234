"""Holding a message back while an older one with its key is unsent.

Compaction keeps a key's last message, not its newest. Several workers commit to one shard, and each
sends its own outbox entries, so without this a newer message could land first.
"""

from collections import defaultdict
from collections.abc import Sequence

from more_itertools import partition

from streamad.domain.messages import OutboxEntry
from streamad.kafka.topics import COMPACTED
from streamad.store.outbox import Outbox, Place

_Key = tuple[str, bytes]
"""A compacted topic, and a key on it."""


class EventOrder:
    """Decides which messages may be sent now, from the older entries in their shard's outbox."""

    def __init__(self, outbox: Outbox) -> None:
        self._outbox = outbox
        self._keys_of_others: dict[Place, frozenset[_Key]] = {}

    def split(self, entries: Sequence[OutboxEntry]) -> tuple[list[OutboxEntry], list[OutboxEntry]]:
        """What of these entries to send now, and what to offer again later; both oldest first.

        An entry that has left the outbox was sent by a sweep, and is in neither. Of two entries
        with one id, the later in ``entries`` counts.
        """
        shards = {entry.shard for entry in entries}
        unsent = self._outbox.waiting(shards)
        ours = {(e.shard, e.id): e for e in entries if (e.shard, e.id) in unsent}
        newest = dict(sorted(ours))  # For each shard, the id of our newest entry.
        older = [p for p in unsent if p not in ours and p[1] < newest.get(p[0], "")]
        self._read_keys(older, shards)

        taken: dict[int, set[_Key]] = defaultdict(set)
        now, later = [], []
        for place in sorted([*ours, *older], key=lambda place: place[1]):
            keys = taken[place[0]]
            if place not in ours:
                keys.update(self._keys_of_others.get(place, ()))
                continue
            free, held = _divide(ours[place], keys)
            now.append(free)
            if held.messages:
                later.append(held)
        return now, later

    def _read_keys(self, places: list[Place], shards: set[int]) -> None:
        """Learn the keys in these entries, and forget the other entries of these shards."""
        wanted = set(places)
        known = {p: k for p, k in self._keys_of_others.items() if p in wanted or p[0] not in shards}
        for entry in self._outbox.read([place for place in places if place not in known]):
            keys = frozenset((m.topic, m.key) for m in entry.messages if m.topic in COMPACTED)
            known[entry.shard, entry.id] = keys
        self._keys_of_others = known


def _divide(entry: OutboxEntry, keys: set[_Key]) -> tuple[OutboxEntry, OutboxEntry]:
    """An entry's messages without one of these keys, and those with one."""
    if not keys:
        return entry, OutboxEntry(entry.shard, entry.id, [])
    free, held = partition(lambda m: (m.topic, m.key) in keys, entry.messages)
    return OutboxEntry(entry.shard, entry.id, [*free]), OutboxEntry(entry.shard, entry.id, [*held])
