"""What the server's threads share."""

import threading
from collections import OrderedDict
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from queue import LifoQueue

from streamad.settings import Settings
from streamad.stages import Engine
from streamad.store import Store
from streamad.store.connection import Connection
from streamad.views.authors import (
    Author,
    Authorship,
    authorships,
    describe_linked_author,
    find_author,
)
from streamad.views.questions import Filter, Selection, blocks_of, select
from streamad.views.status import Rejected, Status, describe_status, latest_rejected
from streamad.web.tokens import Token
from streamad.web.upkeep import Upkeep
from streamad.web.watch import Watch

_READERS = 3
_KEPT_PAPERS = 25_000


class Service:
    """The state that all requests share: the stores, a pool of engines, and cached answers.

    An engine and its store serve one thread at a time, so a request borrows them. ``store`` is for
    reads that load no block. They wait for no engine, so the operations page answers even while
    every engine is busy.
    """

    def __init__(self, connection: Connection, settings: Settings, token: Token) -> None:
        self.settings, self.token = settings, token
        self.store = Store(connection, settings)
        self.watch = Watch(self.store, settings)
        share = replace(settings, cache_mb=settings.cache_mb // (_READERS + 2))
        writer, keeper, *readers = (
            Engine(Store(connection, share), share) for _ in range(_READERS + 2)
        )
        writer.prepare()
        keeper.model = writer.model
        self.upkeep = Upkeep(keeper)
        # Last in, first out: the engine whose cache is warm is the next to be used.
        self._readers: LifoQueue[Engine] = LifoQueue()
        for engine in readers:
            engine.model = writer.model
            self._readers.put(engine)
        self._writer, self._writing = writer, threading.Lock()
        self._authors: OrderedDict[tuple[str, int], tuple[Author, list[Authorship]]] = OrderedDict()
        self._authors_lock = threading.Lock()
        self._rejected: tuple[tuple[int, int], list[Rejected]] = ((0, 0), [])

    @contextmanager
    def reading(self) -> Iterator[Engine]:
        """Borrow an engine, to score with and not to write."""
        engine = self._readers.get()
        try:
            yield engine
        finally:
            self._readers.put(engine)

    @contextmanager
    def reading_blocks(self) -> Iterator[Store]:
        """Borrow a store that may load blocks."""
        with self.reading() as engine:
            yield engine.store

    @contextmanager
    def writing(self) -> Iterator[Engine]:
        """Borrow the one engine that writes."""
        with self._writing:
            yield self._writer

    @contextmanager
    def asking(self, wanted: Filter) -> Iterator[tuple[Engine, Selection]]:
        """Borrow an engine, with the questions that a filter leaves as current as they can be."""
        with self.reading() as engine:
            self.upkeep.catch_up(engine)
            selection = select(engine.store, wanted, self.upkeep.wait_for_index)
            if selection.authors:
                self.upkeep.catch_up_on(engine, blocks_of(engine.store, selection.authors))
            yield engine, selection

    def status(self) -> Status:
        return describe_status(self.store, self.watch.throughput(), self.watch.lag())

    def rejected(self, status: Status) -> list[Rejected]:
        """The latest dead letters. They can be large, so are read only when their counts change."""
        counts = status.dead_letters, status.rejected
        if self._rejected[0] != counts:
            self._rejected = counts, latest_rejected(self.store, 10)
        return self._rejected[1]

    def author(self, author_id: str) -> tuple[Author, list[Authorship]]:
        """An author with its papers. A prolific one is cached until any of it changes."""
        with self.reading_blocks() as store:
            linked_author = find_author(store, author_id)
            own_id, mentions = linked_author.home.author, linked_author.mentions
            people = store.people.of_authors([own_id])[own_id]
            revisions = [
                (record, state.entries[record].revision)
                for state in store.blocks.load(linked_author.parts).values()
                for record, _ in state.block.authors.get(own_id, ())
            ]
            key = own_id, hash(frozenset((*mentions, *people, *revisions)))
            if not (found := self._authors.get(key)):
                papers = authorships(store, mentions)
                found = describe_linked_author(store, linked_author, papers), papers
        if len(mentions) > 100:
            with self._authors_lock:
                self._authors[key] = found
                self._authors.move_to_end(key)
                while sum(len(kept) for _, kept in self._authors.values()) > _KEPT_PAPERS:
                    self._authors.popitem(last=False)
        return found
