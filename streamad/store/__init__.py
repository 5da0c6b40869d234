"""The one store: Redis, Redis Cluster or the embedded Valkey server."""

import os
from collections import Counter
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager

from streamad.errors import StreamadError
from streamad.settings import Settings
from streamad.store.authors import Authors
from streamad.store.blocks import Blocks
from streamad.store.changes import Changes
from streamad.store.checkpoints import Checkpoints
from streamad.store.collection import Collection
from streamad.store.connection import Connection
from streamad.store.corrections import Corrections
from streamad.store.dead_letters import DeadLetters
from streamad.store.health import Health
from streamad.store.keys import ALL_SHARDS, Table
from streamad.store.outbox import Outbox
from streamad.store.papers import Papers
from streamad.store.people import People
from streamad.store.questions import Questions
from streamad.store.records import Records
from streamad.store.schedule import Schedule
from streamad.store.search_index import SearchIndex

FORMAT_VERSION = 2
"""Format 2 has shorter records and entries, and reads those of format 1 as they are."""

_QUEUES: dict[Table, str] = {"routed": "HLEN", "outbox": "HLEN", "due": "ZCARD", "linking": "ZCARD"}
_CHANGES: dict[Table, str] = {"claims": "HLEN", "changed-blocks": "HLEN", "changed-authors": "HLEN"}


class Store:
    """The store's parts, on one connection. ``blocks`` caches, so each thread needs its own."""

    def __init__(self, connection: Connection, settings: Settings) -> None:
        self.connection = connection
        self.records = Records(connection)
        self.blocks = Blocks(connection, settings.cache_mb * 2**20)
        self.authors = Authors(connection)
        self.papers = Papers(connection)
        self.schedule = Schedule(connection)
        self.outbox = Outbox(connection)
        self.dead_letters = DeadLetters(connection)
        self.corrections = Corrections(connection)
        self.people = People(connection)
        self.questions = Questions(connection)
        self.search_index = SearchIndex(connection)
        self.changes = Changes(connection)
        self.collection = Collection(connection)
        self.checkpoints = Checkpoints(connection)
        self.health = Health(connection)

    def counts(self) -> Counter[str]:
        """Running totals, and the present lengths of the queues and of the dead letters."""
        key = self.connection.keys.table
        totals: Counter[str] = Counter()
        for reply in self.connection.calls(("HGETALL", key(s, "counts")) for s in ALL_SHARDS):
            totals.update({name.decode(): int(value) for name, value in reply.items()})
        totals.update(self._lengths({**_QUEUES, "dead": "HLEN"}))
        return totals

    def idle(self) -> bool:
        """Whether nothing is parked, due, unreviewed or unsent."""
        return not any(self._lengths(_QUEUES | _CHANGES).values())

    def require_version(self, name: str, supported: int, reads: int | None = None) -> None:
        """Record a version in a new store, or refuse a store that has another.

        A store of the version that this one also ``reads`` is marked as having the later one.
        """
        key = self.connection.keys.single("versions")
        if (found := self.connection.call("HGET", key, name)) is None:
            self.connection.call("HSETNX", key, name, supported)
            found = self.connection.call("HGET", key, name)
        if int(found) == reads:
            self.connection.call("HSET", key, name, supported)
        elif int(found) != supported:
            raise StreamadError(
                f"this store has {name} version {int(found)}, and this release of streamad reads "
                f"version {supported}: upgrade streamad, or use another --data-dir or --prefix"
            )

    def _lengths(self, tables: dict[Table, str]) -> Counter[str]:
        places = [(table, shard) for table in tables for shard in ALL_SHARDS]
        key = self.connection.keys.table
        replies = self.connection.calls(
            (tables[table], key(shard, table)) for table, shard in places
        )
        lengths: Counter[str] = Counter()
        for (table, _), length in zip(places, replies, strict=True):
            lengths[table] += length
        return lengths


@contextmanager
def open_store(settings: Settings, *, create: bool = True) -> Iterator[Store]:
    """The store at ``redis_url``, or else the embedded one in ``data_dir``.

    Without ``create``, a missing folder is an error: it is most likely a slip.
    """
    with ExitStack() as stack:
        url = settings.redis_url
        if not url:
            from streamad.store.embedded.launcher import embedded_server

            if not create and not os.path.isdir(settings.data_dir):
                raise StreamadError(
                    f"there is no store in {settings.data_dir}; give the --data-dir or --redis-url "
                    "that `streamad run` or `streamad up` used"
                )
            url = stack.enter_context(embedded_server(settings.data_dir, settings.fsync))
        store = Store(stack.enter_context(closing(Connection(url, settings))), settings)
        store.require_version("format", FORMAT_VERSION, reads=1)
        yield store
