"""Grouping more items by shard than fit in memory."""

import pickle
import tempfile
from collections.abc import Iterator
from contextlib import closing
from typing import IO, Generic, TypeVar

T = TypeVar("T")

_BYTES_IN_MEMORY = 32 * 2**20
_ITEM_BYTES = 300


class Spool(Generic[T]):
    """Items by shard, in their order. The overflow goes to a temporary file that has no name."""

    def __init__(self) -> None:
        self._items: dict[int, list[T]] = {}
        self._size = 0
        self._file: IO[bytes] | None = None
        self._spilled: dict[int, list[int]] = {}

    def add(self, shard: int, item: T, size: int = 0) -> None:
        self._items.setdefault(shard, []).append(item)
        self._size += _ITEM_BYTES + size
        if self._size > _BYTES_IN_MEMORY:
            self._spill()

    def drain(self) -> Iterator[tuple[list[T], float]]:
        """Groups of whole shards, each with the share of all that is then done."""
        if self._file is None:
            yield [item for items in self._items.values() for item in items], 1.0
            return
        self._spill()
        with closing(self._file) as file:
            for done, offsets in enumerate(self._spilled.values(), 1):
                items = []
                for offset in offsets:
                    file.seek(offset)
                    items += pickle.load(file)
                yield items, done / len(self._spilled)

    def _spill(self) -> None:
        self._file = self._file or tempfile.TemporaryFile()  # noqa: SIM115
        for shard, items in self._items.items():
            self._spilled.setdefault(shard, []).append(self._file.tell())
            pickle.dump(items, self._file, pickle.HIGHEST_PROTOCOL)
        self._items, self._size = {}, 0
