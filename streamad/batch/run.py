"""One run: route the input window by window, assign it shard by shard, then recluster and link.

Each step commits like a worker's, and the outbox stands in for the topics. So a run that is killed
loses nothing: the next one finds the work that is left.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field

from more_itertools import chunked
from msgspec import structs

from streamad.batch import inline
from streamad.batch.bulk_load import apply_in_bulk
from streamad.batch.shard_pool import ShardPool
from streamad.batch.spool import Spool
from streamad.domain.events import DeadLetter
from streamad.domain.messages import Message, OutboxEntry, join_fragments, ready_to_send
from streamad.errors import StreamadError
from streamad.records import Incoming
from streamad.stages import Engine, assignment, blocking
from streamad.store.keys import ALL_SHARDS
from streamad.store.outbox import is_routed
from streamad.views.rows import Row, rows_of_records

Report = Callable[[str, int, int], None]
"""Told a phase's name, how much of it is done, and how much there is (0 if unknown)."""

_WINDOW_RECORDS = 50_000
_WINDOW_BYTES = 32 * 2**20
# About six million mentions. A shard's part of them must fit in memory.
_ROUTED_BYTES = 2**30
_UPDATE_BYTES = 170
_BATCH_RECORDS = 2500
_BATCH_BYTES = 2 * 2**20
_WORTH_A_POOL_BYTES = 2 * 2**20
_WORTH_A_POOL_MENTIONS = 10_000
_TASK_MENTIONS = 6000
_ROWS_RECORDS = 1000
_RESTART_RECORDS = 200_000
_WORTH_FREEING_JOBS = 10_000


@dataclass
class _Backlog:
    """Updates that wait to be assigned, by shard. So a block gets all of its own at once."""

    fragments: Spool[Message] = field(default_factory=Spool)
    entries: list[OutboxEntry] = field(default_factory=list)
    """The outbox entries to clear afterwards, without their messages."""
    size: int = 0

    def add(self, entry: OutboxEntry) -> None:
        self.entries.append(OutboxEntry(entry.shard, entry.id, []))
        for fragment in entry.messages:
            self.fragments.add(fragment.shard or 0, fragment, len(fragment.value))
            self.size += len(fragment.value)


@dataclass
class Run:
    """One run over some input. Call ``all_of``; ``rows`` then gives the result."""

    engine: Engine
    pool: ShardPool
    report: Report = lambda phase, done, total: None
    record_ids: dict[str, None] = field(default_factory=dict)
    changed: int = 0
    rejected: list[DeadLetter] = field(default_factory=list)
    _backlog: _Backlog = field(default_factory=_Backlog)

    def all_of(self, incoming: Iterable[Incoming]) -> None:
        """Give all these records their ids. If a file fails, what was read before still does."""
        self.engine.prepare()
        try:
            self._read(incoming)
        except StreamadError:
            if self.record_ids:
                self._assign()
                self.settle()
            raise
        self.settle()

    def _read(self, incoming: Iterable[Incoming]) -> None:
        for window in _windows(incoming, self.pool.start):
            for routed in self.pool.map(_route, _batches(window)):
                for entry in routed.outbox_entries:
                    self._backlog.add(entry)
                self.record_ids.update(dict.fromkeys(routed.record_ids))
                self.changed += routed.changed
                self.rejected += routed.rejected
                self.report("Reading", len(self.record_ids), 0)
            window.clear()
            if self._backlog.size >= _ROUTED_BYTES:
                self._assign()
        self._assign()

    def settle(self) -> None:
        """Leave nothing unassigned or parked, whichever run or worker began it."""
        store = self.engine.store
        for entry in store.outbox.pending(ALL_SHARDS, only="routed"):
            self._backlog.add(entry)
            if self._backlog.size >= _ROUTED_BYTES:
                self._assign()
        if self._backlog.entries:
            self._assign()
        parked = store.counts()["parked"]
        if parked >= _WORTH_A_POOL_MENTIONS:
            self.pool.start()
        groups = self._shard_groups(parked)
        for done, _ in enumerate(self.pool.map(inline.recluster_shards, groups, in_turn=True), 1):
            self.report("Reclustering", done, len(groups))
        groups = self._shard_groups(0)
        store.schedule.resume_link_jobs(self.engine.clock())
        most = 0
        while left := store.counts()["linking"]:
            most = max(most, left)
            self.report("Linking", most - left, most)
            if left >= _WORTH_FREEING_JOBS:
                self._free_memory()
            list(self.pool.map(inline.link_batch, groups, in_turn=True))
        inline.settle_people(self.engine)
        store.changes.drop_unpublished()

    def rows(self) -> Iterator[Row]:
        """Every mention of the records read, in their order."""
        self._free_memory()
        done = 0
        for rows in self.pool.map(_rows, chunked(self.record_ids, _ROWS_RECORDS)):
            yield from rows
            done = min(done + _ROWS_RECORDS, len(self.record_ids))
            self.report("Writing", done, len(self.record_ids))

    def _assign(self) -> None:
        backlog, self._backlog = self._backlog, _Backlog()
        inline.update_counts(self.engine)
        if (mentions := backlog.size // _UPDATE_BYTES) >= _WORTH_A_POOL_MENTIONS:
            self.pool.start()
        self._free_memory()
        groups = self._shard_groups(mentions)
        tasks = ([m.value for m in ready_to_send(backlog.fragments.take(g))] for g in groups)
        for done, _ in enumerate(self.pool.map(_assign, tasks, in_turn=True), 1):
            self.report("Assigning", done, len(groups))
        self.engine.store.outbox.clear(backlog.entries)

    def _free_memory(self) -> None:
        """Between phases. In a long run, what one phase has cached is of little use to the next."""
        self.pool.trim_memory(restart=len(self.record_ids) >= _RESTART_RECORDS)

    def _shard_groups(self, mentions: int) -> list[Sequence[int]]:
        """The shards in groups that, dealt out in turn, keep each shard with one process."""
        turns = min(mentions // _TASK_MENTIONS, len(ALL_SHARDS)) // self.pool.size
        count = self.pool.size * max(turns, 1)
        return [ALL_SHARDS[start::count] for start in range(count)]


def _windows(
    incoming: Iterable[Incoming], when_large: Callable[[], None]
) -> Iterator[list[Incoming]]:
    """The input in parts that fit in memory, each record stamped with its arrival.

    So the input's order decides between versions, whichever process routes them.
    ``when_large`` is called early, so that forked processes do not each inherit a whole window.
    """
    window: list[Incoming] = []
    size, last = 0, (0, 0)
    try:
        for each in incoming:
            last = max(blocking.arrival_now(), (last[0], last[1] + 1))
            window.append(each if each.arrival else structs.replace(each, arrival=last))
            if size < _WORTH_A_POOL_BYTES <= size + len(each.value):
                when_large()
            size += len(each.value)
            if len(window) >= _WINDOW_RECORDS or size >= _WINDOW_BYTES:
                yield window
                window, size = [], 0
    except Exception:
        yield window
        raise
    yield window


def _batches(window: list[Incoming]) -> Iterator[list[Incoming]]:
    """A window in batches. Versions of one record share one, where only the newest counts."""
    versions: dict[object, list[Incoming]] = {}
    for index, each in enumerate(window):
        versions.setdefault(blocking.plain_id(each.value) or index, []).append(each)
    batch: list[Incoming] = []
    size = 0
    for found in versions.values():
        batch += found
        size += sum(len(each.value) for each in found)
        if len(batch) >= _BATCH_RECORDS or size >= _BATCH_BYTES:
            yield batch
            batch, size = [], 0
    if batch:
        yield batch


def _route(engine: Engine, batch: list[Incoming]) -> blocking.Routed:
    routed = blocking.route_and_report(engine, batch)
    routed.outbox_entries = _condensed(
        [entry for entry in routed.outbox_entries if is_routed(entry)]
    )
    return routed


def _condensed(entries: list[OutboxEntry]) -> list[OutboxEntry]:
    """The same entries, but the first has the updates of all: far fewer objects to hold."""
    joined = join_fragments(message for entry in entries for message in entry.messages)
    return [OutboxEntry(e.shard, e.id, [] if index else joined) for index, e in enumerate(entries)]


def _assign(engine: Engine, values: list[bytes]) -> None:
    assignment.assign_and_report(engine, values, apply_in_bulk)


def _rows(engine: Engine, record_ids: list[str]) -> list[Row]:
    return rows_of_records(engine.store, record_ids)
