"""The bounded cache of blocks. It gives up those that were used longest ago."""

from collections import OrderedDict
from collections.abc import Hashable

from streamad.domain.block_state import BlockState
from streamad.domain.blocks import Outline

# Measured sizes of the Python objects.
_BLOCK_BYTES, _AUTHOR_BYTES, _ENTRY_BYTES = 1300, 330, 950
# Estimates, for an outline.
_SUMMARY_BYTES, _SUMMARISED_MENTION_BYTES = 900, 220


class BlockCache:
    """Block states within a limit of bytes. Those that are lent out are never given up."""

    def __init__(self, limit: int) -> None:
        self._limit = limit
        self._kept: OrderedDict[Hashable, tuple[BlockState, int]] = OrderedDict()
        self._used = 0
        self._lent: dict[Hashable, BlockState] = {}

    def take_back(self) -> None:
        """Keep the states that were lent. They grow while in use, so they are weighed only now."""
        for key, state in self._lent.items():
            self._kept[key] = state, (weight := _weight(state))
            self._used += weight
        self._lent = {}

    def take(self, key: Hashable) -> BlockState | None:
        """Remove a state, to be brought up to date. If that fails, it is not cached again."""
        state, weight = self._kept.pop(key, (None, 0))
        self._used -= weight
        return state

    def lend(self, key: Hashable, state: BlockState) -> None:
        self._lent[key] = state

    def evict(self) -> None:
        while self._kept and self._used > self._limit:
            self._used -= self._kept.popitem(last=False)[1][1]

    def clear(self) -> None:
        self._kept, self._used, self._lent = OrderedDict(), 0, {}


def _weight(state: BlockState) -> int:
    block = state.block
    if isinstance(block, Outline):
        held = _SUMMARY_BYTES * len(block.summaries) + _SUMMARISED_MENTION_BYTES * state.meta.size
    else:
        held = _AUTHOR_BYTES * len(block.authors) + _ENTRY_BYTES * len(state.entries)
    return _BLOCK_BYTES + held + block.cache_bytes
