"""An inverted index from tokens to the numbers of their holders."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from streamad.methods.profile.kernel.arrays import place_in_run, ranges, run_starts
from streamad.model.background import Background

_LONGEST_LIST = 48
_SHIFT = np.uint64(32)


class TokenIndex:
    """Sorted segments of (token, holder), merged as they grow, so adding is cheap at any size."""

    def __init__(self) -> None:
        self._segments: list[NDArray[np.uint64]] = []

    @property
    def nbytes(self) -> int:
        return sum(segment.nbytes for segment in self._segments)

    def add(self, holders: Sequence[int], packed: Sequence[bytes]) -> None:
        """``packed`` has each holder's tokens."""
        tokens, holder = _flatten(holders, packed)
        entries = tokens.astype(np.uint64) << _SHIFT | holder.astype(np.uint64)
        while self._segments and len(self._segments[-1]) < 8 * len(entries):
            entries = np.concatenate([self._segments.pop(), entries])
        if len(entries):
            entries.sort()
            self._segments.append(entries[run_starts(entries)])

    def search(
        self, packed: Sequence[bytes], limit: int, background: Background
    ) -> list[list[int]]:
        """For each query's tokens, the holders that share the most telling ones, best first."""
        results: list[list[int]] = [[] for _ in packed]
        if not self._segments:
            return results
        tokens, query = _flatten(range(len(packed)), packed)
        low = tokens.astype(np.uint64) << _SHIFT
        starts = [segment.searchsorted(low) for segment in self._segments]
        lengths = [
            segment.searchsorted(low | np.uint64(0xFFFFFFFF)) - start
            for segment, start in zip(self._segments, starts, strict=True)
        ]
        total = np.sum(lengths, axis=0)
        weight = background.rarity(tokens) / np.sqrt(np.maximum(total, 1))
        codes, weights = [], []
        for segment, start, length in zip(self._segments, starts, lengths, strict=True):
            length = length * (total <= _LONGEST_LIST)
            holder = segment[ranges(start, length)].astype(np.uint32)
            codes.append(np.repeat(query, length) << 32 | holder)
            weights.append(np.repeat(weight, length))
        found, inverse = np.unique(np.concatenate(codes), return_inverse=True)
        score = np.bincount(inverse, np.concatenate(weights))
        found = found[np.lexsort((-score, found >> 32))]
        for code in found[place_in_run(run_starts(found >> 32)) < limit].tolist():
            results[code >> 32].append(code & 0xFFFFFFFF)
        return results


def _flatten(
    numbers: Sequence[int], packed: Sequence[bytes]
) -> tuple[NDArray[np.uint32], NDArray[np.int64]]:
    lengths = np.array([len(tokens) // 4 for tokens in packed], np.int64)
    return np.frombuffer(b"".join(packed), "<u4"), np.repeat(np.array(numbers, np.int64), lengths)
