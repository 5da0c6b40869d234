"""Reading the largest blocks ahead of need, so that no arriving mention waits for one."""

from collections.abc import Sequence

from streamad.stages.engine import Engine

_STEP_MENTIONS = 3000


class Preloader:
    """For an engine that assigns, and has nothing else to do. It changes nothing in the store."""

    def __init__(self) -> None:
        self._done: dict[str, int] = {}
        self._waiting: list[tuple[str, int, int]] = []

    def step(self, engine: Engine, shards: Sequence[int]) -> bool:
        """Ready a few blocks that changed since they were last readied. False if none is left."""
        blocks = engine.store.blocks
        if not self._waiting:
            largest = blocks.largest(shards)
            self._done = {f: version for f, _, version in largest if self._done.get(f) == version}
            self._waiting = [each for each in reversed(largest) if each[0] not in self._done]
        lot, room = [], _STEP_MENTIONS
        while self._waiting and room > 0:
            focus, size, version = self._waiting.pop()
            self._done[focus] = version
            lot.append(focus)
            room -= size
        ledgers = blocks.load(lot).values()
        if engine.settings.method == "profile":
            engine.profiles.prepare([ledger.block for ledger in ledgers], engine.papers)
        return bool(self._waiting)
