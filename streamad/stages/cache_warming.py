"""Reading the largest blocks ahead of need, so that no arriving mention waits for one."""

from collections.abc import Sequence
from functools import partial

from streamad.stages.engine import Engine
from streamad.stages.failures.bisect import bisect_failures
from streamad.stages.failures.poison import shard_spans, with_crash_guard

LARGE_BLOCK_SIZE = 4096
"""A power of two, as the store is sure to note a block's size when it passes one."""

_STEP_MENTIONS = 3000


class CacheWarmer:
    """Reads large blocks into the cache of an idle assignment engine. It changes no block."""

    def __init__(self, least: int = 0, below: int = 2**62) -> None:
        self._sizes = range(least, below)
        self._done: dict[str, int] = {}
        self._waiting: list[tuple[str, int, int]] = []

    def step(self, engine: Engine, shards: Sequence[int]) -> bool:
        """Ready a few blocks that changed since they were last readied. False if none is left."""
        if not self._waiting:
            largest = engine.store.blocks.largest(shards, self._sizes)
            self._done = {f: version for f, _, version in largest if self._done.get(f) == version}
            self._waiting = [each for each in reversed(largest) if each[0] not in self._done]
        batch, room = [], _STEP_MENTIONS
        while self._waiting and room > 0:
            focus, size, version = self._waiting.pop()
            self._done[focus] = version
            batch.append(focus)
            room -= size
        with_crash_guard(
            engine.store, "preloading", shard_spans(batch), batch, partial(_ready, engine)
        )
        return bool(self._waiting)


def _ready(engine: Engine, focus_names: Sequence[str]) -> None:
    """A block that fails here is passed over, and left to the mention that needs it."""

    def work(part: Sequence[str]) -> None:
        states = engine.store.blocks.load(part).values()
        engine.method.prepare([state.block for state in states], engine.lookup)

    bisect_failures(focus_names, work)
