"""Grouping more items by shard than fit in memory."""

import os
import pickle
import tempfile
from collections.abc import Iterable, Iterator
from typing import IO, Generic, TypeVar

T = TypeVar("T")

_BYTES_IN_MEMORY = 16 * 2**20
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

    def take(self, shards: Iterable[int]) -> list[T]:
        """Remove and return the items of these shards."""
        items: list[T] = []
        for shard in shards:
            for offset in self._spilled.pop(shard, ()):
                if self._file:
                    self._file.seek(offset)
                    items += pickle.load(self._file)
            items += self._items.pop(shard, ())
        if self._file and not self._spilled:
            self._file.close()
            self._file = None
        return items

    def drain(self) -> Iterator[tuple[list[T], float]]:
        """Groups of whole shards, each with the share of all that is then done."""
        shards = list(self._spilled | self._items)
        groups = [[shard] for shard in shards] if self._file else [shards]
        for done, group in enumerate(groups, 1):
            yield self.take(group), done / len(groups)

    def _spill(self) -> None:
        self._file = self._file or tempfile.TemporaryFile()  # noqa: SIM115
        for shard, items in self._items.items():
            self._spilled.setdefault(shard, []).append(self._file.seek(0, os.SEEK_END))
            pickle.dump(items, self._file, pickle.HIGHEST_PROTOCOL)
        self._items, self._size = {}, 0
