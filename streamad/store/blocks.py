"""Reading blocks, through a bounded cache that is trusted only at the block's version."""

import os
import sys
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import partial

import msgspec
from more_itertools import constrained_batches

from streamad.domain.block_state import BlockEntry, BlockState, Meta
from streamad.domain.blocks import Block, Outline
from streamad.domain.mentions import Mention
from streamad.domain.summaries import Summary
from streamad.store.block_cache import BlockCache
from streamad.store.connection import Argument, Connection
from streamad.store.entry_format import decode_entry
from streamad.store.keys import by_shard, shard_of

VERSION_DIGITS = 16

_BATCH_MENTIONS = 10_000
_HOLD_MILLISECONDS = 5000
# A script takes several times as long for each entry as a plain command, and Redis serves nobody
# else meanwhile.
_MOST_BY_SCRIPT = 60
# Where a step of a block's log lists the entries that changed, and where the summaries.
_ENTRIES_ITEM, _SUMMARIES_ITEM = 3, 4

_decode_meta = msgspec.msgpack.Decoder(Meta).decode
_decode_summary = msgspec.msgpack.Decoder(Summary).decode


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
        self._cache = BlockCache(cache_bytes)
        self._doubts = connection.continuity.doubts
        self._token = os.urandom(8).hex()
        self.held_by_others: set[str] = set()
        """The blocks, among those of the last load, where another writer asked to go first."""

    def load(
        self, focus_names: Iterable[str], adding: Mapping[str, Collection[str]] | None = None
    ) -> dict[str, BlockState]:
        """Each block as it now is; an empty one where none is stored.

        ``adding`` has the blocks to which the caller will only add new records, with those records'
        ids. Of such a block that has summaries, it gets an excerpt (see ``BlockState``).
        """
        headers = self._headers(list(dict.fromkeys(focus_names)))
        self._cache.take_back()
        if self._doubts != (doubts := self._connection.continuity.doubts):
            self._cache.clear()  # A store that has gone back in time may give a version twice.
            self._doubts = doubts
        adding = {
            focus: records
            for focus, records in (adding or {}).items()
            if _meta_in(headers.get(focus, b"")).summarised
        }
        states = {focus: self._take(focus, outline=focus in adding) for focus in headers}
        self._cache.evict()
        stale = {
            f: state for f, state in states.items() if state.version != _version_in(headers[f])
        }
        self._update({f: state for f, state in stale.items() if f not in adding}, outlines=False)
        self._update({f: state for f, state in stale.items() if f in adding}, outlines=True)
        for focus, state in states.items():
            self._cache.lend((focus, focus in adding), state)
        if not all(states[focus].meta.summarised for focus in adding):
            return self.load(headers)  # A repair has just removed some summaries.
        return states | self._excerpts(states, adding) if adding else states

    def summaries(self, focus: str) -> dict[str, Summary]:
        """The stored summaries of a block's authors, past the cache."""
        stored = self._connection.call("HGETALL", self._keys.summaries(shard_of(focus), focus))
        return {author.decode(): _decode_summary(value) for author, value in stored.items()}

    def batches(self, focus_names: Iterable[str]) -> Iterator[dict[str, BlockState]]:
        """Those of these blocks that exist, loaded a batch at a time. Keep only what is needed."""
        return map(self.load, in_batches(self.sizes(focus_names)))

    def sizes(self, focus_names: Iterable[str]) -> dict[str, int]:
        """The number of mentions in those blocks that exist."""
        return {focus: meta.size for focus, meta in self.metas(focus_names).items()}

    def trim(self) -> None:
        """Come within the bound now, and not only at the next load."""
        self._cache.take_back()
        self._cache.evict()

    def metas(self, focus_names: Iterable[str]) -> dict[str, Meta]:
        """The bookkeeping of those blocks that exist, without reading their mentions."""
        found = self._connection.fields("blocks", focus_names)
        return {focus: _meta_in(header) for focus, header in found.items()}

    def versions(self, focus_names: Iterable[str]) -> dict[str, int]:
        """The version of those blocks that exist."""
        found = self._connection.fields("blocks", focus_names)
        return {focus: _version_in(header) for focus, header in found.items()}

    def changed_since(self, shard: int, time: float) -> dict[str, Meta]:
        """The counters of a shard's blocks that have had a commit since then."""
        return {
            focus: _meta_in(header)
            for focus, header in self._connection.scan(shard, "blocks").items()
            if _version_in(header) >= time * 1e6  # A version is in microseconds.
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

    def _headers(self, focus_names: list[str]) -> dict[str, bytes]:
        """Each block's header, or nothing. Also notes the blocks that others hold."""
        shards, table = by_shard(focus_names), self._keys.table
        replies = self._connection.calls(
            [("HMGET", table(shard, "blocks"), *names) for shard, names in shards.items()]
            + [("GET", table(shard, "hold")) for shard in shards]
        )
        self.held_by_others = set()
        for names, hold in zip(shards.values(), replies[len(shards) :], strict=True):
            token, *held = hold.decode().split("\t") if hold else [self._token]
            if token != self._token:
                self.held_by_others.update(set(names).intersection(held or names))
        headers = dict.fromkeys(focus_names, b"")
        for names, found in zip(shards.values(), replies, strict=False):
            headers.update((f, header) for f, header in zip(names, found, strict=True) if header)
        return headers

    def _take(self, focus: str, *, outline: bool) -> BlockState:
        if cached := self._cache.take((focus, outline)):
            return cached
        if outline:
            reader = partial(_read_mentions, self._connection, focus)
            return BlockState(Outline(focus, read_mentions=reader))
        return BlockState(Block(focus))

    def _excerpts(
        self, states: Mapping[str, BlockState], adding: Mapping[str, Collection[str]]
    ) -> dict[str, BlockState]:
        """An excerpt has the entries that its records have already, so that a replay is noticed."""
        excerpts = {
            focus: BlockState(Block(focus), state.version, state.meta, outline=state.block)
            for focus, state in states.items()
            if isinstance(state.block, Outline)
        }
        wanted = [(focus, record) for focus, records in adding.items() for record in records]
        for (focus, record), entry in self.entries(wanted).items():
            excerpts[focus].entries[record] = entry
        return excerpts

    def _update(self, states: dict[str, BlockState], *, outlines: bool) -> None:
        """Bring whole blocks, or outlines, up to date."""
        if states and (large := self._catch_up(states, outlines, _MOST_BY_SCRIPT)):
            self._read_plainly(states, large, outlines)
            self._catch_up({focus: states[focus] for focus in large}, outlines, sys.maxsize)

    def _read_plainly(
        self, states: dict[str, BlockState], headers: dict[str, bytes], outlines: bool
    ) -> None:
        """What is read may be newer than its header, so the states must catch up once more."""
        key = self._keys.summaries if outlines else self._keys.block
        replies = self._connection.calls(("HGETALL", key(shard_of(f), f)) for f in headers)
        for (focus, header), stored in zip(headers.items(), replies, strict=True):
            _refresh(states[focus], header, True, stored.items())

    def _catch_up(
        self, states: dict[str, BlockState], outlines: bool, most: int
    ) -> dict[str, bytes]:
        """Returns the headers of those that would take reading over ``most`` fields."""
        key = self._keys.summaries if outlines else self._keys.block
        shards, runs = by_shard(states), []
        for shard, names in shards.items():
            keys = [self._keys.table(shard, "blocks")]
            arguments: list[Argument] = [most, _SUMMARIES_ITEM if outlines else _ENTRIES_ITEM]
            for focus in names:
                keys += (key(shard, focus), self._keys.log(shard, focus))
                arguments += (focus, version_bytes(states[focus].version))
            runs.append((keys, arguments))
        large = {}
        replies = self._connection.scripts("load", runs)
        for names, reply in zip(shards.values(), replies, strict=True):
            for index, focus in enumerate(names):
                header, kind, found = reply[3 * index : 3 * index + 3]
                if kind == b"large":
                    large[focus] = header
                else:
                    stored = zip(found[::2], found[1::2], strict=True)
                    _refresh(states[focus], header, kind == b"whole", stored)
        return large


def _version_in(header: bytes) -> int:
    return int(header[:VERSION_DIGITS] or 0)


def _meta_in(header: bytes) -> Meta:
    return _decode_meta(header[VERSION_DIGITS:]) if header else Meta()


def _read_mentions(connection: Connection, focus: str, records: Sequence[str]) -> list[Mention]:
    values = connection.call("HMGET", connection.keys.block(shard_of(focus), focus), *records)
    stored = zip(records, values, strict=True)
    return [m for record, value in stored if value for m in decode_entry(record, value).mentions]


def _refresh(
    state: BlockState, header: bytes, whole: bool, stored: Iterable[tuple[bytes, bytes]]
) -> None:
    """What did not change is left alone, and with it whatever a method has derived from it."""
    if isinstance(state.block, Outline):
        _refresh_summaries(state.block, whole, stored)
    else:
        _refresh_entries(state, whole, stored)
    state.version, state.meta = _version_in(header), _meta_in(header)


def _refresh_summaries(
    outline: Outline, whole: bool, stored: Iterable[tuple[bytes, bytes | None]]
) -> None:
    summaries: dict[str, Summary | None] = dict.fromkeys(outline.summaries if whole else ())
    summaries |= {a.decode(): _decode_summary(value) if value else None for a, value in stored}
    for author, summary in summaries.items():
        outline.replace_summary(author, summary)


def _refresh_entries(state: BlockState, whole: bool, stored: Iterable[tuple[bytes, bytes]]) -> None:
    entries = [decode_entry(record.decode(), value) for record, value in stored]
    if not state.entries:
        state.entries = {entry.record: entry for entry in entries}
        state.block.add(*[mention for entry in entries for mention in entry.mentions])
        return
    for entry in entries:
        if state.entries.get(entry.record) != entry:
            state.replace(entry.record, entry)
    if whole and len(state.entries) > len(entries):
        for record in state.entries.keys() - {entry.record for entry in entries}:
            state.replace(record, None)
