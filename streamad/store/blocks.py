"""Reading blocks, through a bounded cache that is trusted only at the block's version."""

import os
import sys
from collections import OrderedDict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager

import msgspec
from more_itertools import constrained_batches

from streamad.domain.block_state import BlockEntry, BlockState, Meta
from streamad.domain.blocks import Block
from streamad.store.connection import Argument, Connection
from streamad.store.entry_format import decode_entry
from streamad.store.keys import by_shard, shard_of

VERSION_DIGITS = 16

# Measured sizes of the Python objects, for the cache's bound.
_BLOCK_BYTES, _AUTHOR_BYTES, _ENTRY_BYTES = 1300, 330, 950
_READY_MENTION_BYTES = 1900

_BATCH_MENTIONS = 20_000
_LARGEST_EACH = 50
_HOLD_MILLISECONDS = 5000
# A script takes several times as long for each entry as a plain command, and Redis serves nobody
# else meanwhile.
_MOST_BY_SCRIPT = 60

_decode_meta = msgspec.msgpack.Decoder(Meta).decode


def version_bytes(version: int) -> bytes:
    """How a version starts its block's header; nothing for a block that was never stored."""
    return b"%016d" % version if version else b""


def in_batches(sizes: Mapping[str, int]) -> Iterator[tuple[str, ...]]:
    """Blocks of these sizes, in order, as many at a time as fit in memory; at least one."""
    return constrained_batches(sizes, _BATCH_MENTIONS, get_len=sizes.__getitem__, strict=False)


class Blocks:
    """Reads blocks. ``load`` hands out the cache's own states, so use it from one thread."""

    def __init__(self, connection: Connection, cache_bytes: int) -> None:
        self._connection = connection
        self._keys = connection.keys
        self._limit = cache_bytes
        self._cache: OrderedDict[str, tuple[BlockState, int]] = OrderedDict()
        self._used = 0
        self._doubts = connection.continuity.doubts
        self._sibling: Blocks | None = None
        self._lent: list[BlockState] = []
        self._token = os.urandom(8).hex()
        self.held_by_others: set[str] = set()
        """The blocks, among those of the last load, where another writer asked to go first."""

    def sibling(self) -> "Blocks":
        """A cache for another thread. It may take up to half of this one's room."""
        self._sibling = Blocks(self._connection, self._limit // 2)
        return self._sibling

    def load(self, focus_names: Iterable[str]) -> dict[str, BlockState]:
        """Each block as it now is; an empty one where none is stored."""
        self._weigh_lent()
        if self._doubts != (doubts := self._connection.continuity.doubts):
            # A store that has gone back in time may give a version twice.
            self._cache, self._used, self._doubts = OrderedDict(), 0, doubts
        states = {focus: self._take(focus) for focus in dict.fromkeys(focus_names)}
        self._evict()
        stale = self._stale(states)
        if large := self._catch_up(stale, _MOST_BY_SCRIPT):
            self._read_plainly(large)
            self._catch_up({focus: states[focus] for focus in large}, sys.maxsize)
        self._lent = list(states.values())
        return states

    def batches(self, focus_names: Iterable[str]) -> Iterator[dict[str, BlockState]]:
        """Those of these blocks that exist, loaded a batch at a time. Keep only what is needed."""
        return map(self.load, in_batches(self.sizes(focus_names)))

    def sizes(self, focus_names: Iterable[str]) -> dict[str, int]:
        """The number of mentions in those blocks that exist."""
        return {focus: meta.size for focus, meta in self.metas(focus_names).items()}

    def trim(self) -> None:
        """Come within the bound now, and not only at the next load."""
        self._weigh_lent()
        self._evict()

    def metas(self, focus_names: Iterable[str]) -> dict[str, Meta]:
        """The bookkeeping of those blocks that exist, without reading their mentions."""
        found = self._connection.fields("blocks", focus_names)
        return {focus: _decode_meta(header[VERSION_DIGITS:]) for focus, header in found.items()}

    def versions(self, focus_names: Iterable[str]) -> dict[str, int]:
        """The version of those blocks that exist."""
        found = self._connection.fields("blocks", focus_names)
        return {focus: int(header[:VERSION_DIGITS]) for focus, header in found.items()}

    def at_least(self, size: int, shards: Sequence[int]) -> frozenset[str]:
        """The blocks that were last noted with this size or more. Any thread may ask."""
        listed = self._connection.calls(
            ("ZRANGEBYSCORE", self._keys.table(shard, "large"), size, "+inf") for shard in shards
        )
        return frozenset(focus.decode() for some in listed for focus in some)

    def largest(self, shards: Sequence[int], sizes: range) -> list[tuple[str, int, int]]:
        """As many of these shards' large blocks as half fill the cache: name, size and version."""
        listed = self._connection.calls(
            ("ZREVRANGEBYSCORE", key, sizes[-1], sizes[0], "LIMIT", 0, _LARGEST_EACH)
            for key in (self._keys.table(shard, "large") for shard in shards)
        )
        headers = self._connection.fields("blocks", [f.decode() for some in listed for f in some])
        found = [
            (focus, _decode_meta(header[VERSION_DIGITS:]).size, int(header[:VERSION_DIGITS]))
            for focus, header in headers.items()
        ]
        chosen, room = [], self._limit // 2 // _READY_MENTION_BYTES
        for focus, size, version in sorted(found, key=lambda block: -block[1]):
            if size <= room:
                chosen.append((focus, size, version))
                room -= size
        return chosen

    def changed_since(self, shard: int, time: float) -> dict[str, Meta]:
        """The counters of a shard's blocks that have had a commit since then."""
        return {
            focus: _decode_meta(header[VERSION_DIGITS:])
            for focus, header in self._connection.scan(shard, "blocks").items()
            if int(header[:VERSION_DIGITS]) >= time * 1e6  # A version is in microseconds.
        }

    def all_metas(self, shard: int) -> dict[str, Meta]:
        return self.changed_since(shard, 0)

    def entries(self, wanted: Iterable[tuple[str, str]]) -> dict[tuple[str, str], BlockEntry]:
        """Single entries by (focus name, record id), without reading their blocks."""
        shards: dict[int, list[tuple[str, str]]] = {}
        for pair in dict.fromkeys(wanted):
            shards.setdefault(shard_of(pair[0]), []).append(pair)
        runs = [
            ([self._keys.block(shard, focus) for focus, _ in pairs], [pair[1] for pair in pairs])
            for shard, pairs in shards.items()
        ]
        replies = self._connection.scripts("fields", runs)
        return {
            pair: decode_entry(pair[1], value)
            for pairs, values in zip(shards.values(), replies, strict=True)
            for pair, value in zip(pairs, values, strict=True)
            if value
        }

    @contextmanager
    def hold(self, focus_names: Sequence[str]) -> Iterator[None]:
        """Ask other writers to wait. Only progress depends on this; versions keep writes safe."""
        holds = {
            self._keys.table(shard, "hold"): "\t".join((self._token, *names))
            for shard, names in by_shard(focus_names).items()
        }
        granted = self._connection.calls(
            ("SET", key, hold, "NX", "PX", _HOLD_MILLISECONDS) for key, hold in holds.items()
        )
        try:
            yield
        finally:
            self._connection.calls(
                ("DEL", key) for key, ok in zip(holds, granted, strict=True) if ok
            )

    def _stale(self, states: dict[str, BlockState]) -> dict[str, BlockState]:
        """The block states that are behind the store. Also notes the blocks that others hold."""
        shards, table = by_shard(states), self._keys.table
        replies = self._connection.calls(
            [("HMGET", table(shard, "blocks"), *names) for shard, names in shards.items()]
            + [("GET", table(shard, "hold")) for shard in shards]
        )
        self.held_by_others = set()
        for names, hold in zip(shards.values(), replies[len(shards) :], strict=True):
            token, *held = hold.decode().split("\t") if hold else [self._token]
            if token != self._token:
                self.held_by_others.update(set(names).intersection(held or names))
        return {
            focus: states[focus]
            for names, headers in zip(shards.values(), replies, strict=False)
            for focus, header in zip(names, headers, strict=True)
            if (int(header[:VERSION_DIGITS]) if header else 0) != states[focus].version
        }

    def _catch_up(
        self, states: dict[str, BlockState], most: int
    ) -> dict[str, tuple[BlockState, bytes]]:
        """Returns, with their headers, those that would take reading over ``most`` entries."""
        shards, runs = by_shard(states), []
        for shard, names in shards.items():
            keys = [self._keys.table(shard, "blocks")]
            arguments: list[Argument] = [most]
            for focus in names:
                keys += (self._keys.block(shard, focus), self._keys.log(shard, focus))
                arguments += (focus, version_bytes(states[focus].version))
            runs.append((keys, arguments))
        large = {}
        replies = self._connection.scripts("load", runs)
        for names, reply in zip(shards.values(), replies, strict=True):
            for index, focus in enumerate(names):
                header, kind, found = reply[3 * index : 3 * index + 3]
                if kind == b"large":
                    large[focus] = states[focus], header
                else:
                    stored = zip(found[::2], found[1::2], strict=True)
                    _refresh(states[focus], header, kind == b"whole", stored)
        return large

    def _read_plainly(self, large: dict[str, tuple[BlockState, bytes]]) -> None:
        """Entries may be newer than the header, so the states must catch up once more."""
        replies = self._connection.calls(
            ("HGETALL", self._keys.block(shard_of(focus), focus)) for focus in large
        )
        for (state, header), stored in zip(large.values(), replies, strict=True):
            _refresh(state, header, True, stored.items())

    def _take(self, focus: str) -> BlockState:
        if cached := self._cache.pop(focus, None):
            self._used -= cached[1]
            return cached[0]
        return BlockState(Block(focus))

    def _weigh_lent(self) -> None:
        """Block states grow while they are in use, so they are weighed only afterwards."""
        for state in self._lent:
            self._cache[state.block.focus] = state, (weight := _weight(state))
            self._used += weight
        self._lent = []

    def _evict(self) -> None:
        limit = self._limit
        if sibling := self._sibling:
            limit -= sibling._used + sum(map(_weight, sibling._lent))
        while self._cache and self._used > limit:
            self._used -= self._cache.popitem(last=False)[1][1]


def _weight(state: BlockState) -> int:
    authors, entries = len(state.block.authors), len(state.entries)
    return _BLOCK_BYTES + _AUTHOR_BYTES * authors + _ENTRY_BYTES * entries + state.block.cache_bytes


def _refresh(
    state: BlockState, header: bytes, whole: bool, stored: Iterable[tuple[bytes, bytes]]
) -> None:
    entries = [decode_entry(record.decode(), value) for record, value in stored]
    state.version = int(header[:VERSION_DIGITS] or 0)
    state.meta = _decode_meta(header[VERSION_DIGITS:]) if header else Meta()
    if not state.entries:
        state.entries = {entry.record: entry for entry in entries}
        state.block.add(*[mention for entry in entries for mention in entry.mentions])
        return
    # Entries that did not change are left alone, and with them the profiles derived from them.
    for entry in entries:
        if state.entries.get(entry.record) != entry:
            state.replace(entry.record, entry)
    if whole and len(state.entries) > len(entries):
        for record in state.entries.keys() - {entry.record for entry in entries}:
            state.replace(record, None)
