"""How common each token and each name is in the user's own collection, counted from a sample.

A token is common only if unrelated people use it. So each record belongs to a *team*, that of its
most prolific author, and a token counts as far as several teams have it. A collection with hardly
more than one team, such as one person's or one lab's list, discounts nothing.
"""

from collections.abc import Callable, Collection, Sequence
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from streamad.domain.packed_evidence import FIELD_SHIFT, Field, own_tokens, record_token_bytes
from streamad.domain.sampling import sample_of
from streamad.evidence import RecordEvidence
from streamad.evidence.tokens import name_tokens
from streamad.model.background import (
    COMMONEST,
    IGNORED,
    LEVELS,
    Background,
    CollectionCounts,
    Tokens,
    bearers_share,
    level_share,
)
from streamad.model.names import name_keys
from streamad.names import Name

_MOST_NAMES = 16
_MOST_AFFILIATIONS = 4
_LEAST_NAMES = 2000
# A name on more records than this stands for many people, and so makes no team.
_MOST_PAPERS = 2000
# A token that fewer teams have is not counted at all.
_LEAST_TEAMS = 2.5
# With so few teams of any size nothing is discounted, and from so many everything is.
_ONE_GROUP, _MANY_GROUPS = 2.0, 6.0
# Words on this share of one repository's records are its boilerplate.
_STAMPED_FROM, _STAMPED_TEAMS = 0.6, 8
_STAMPED_FIELDS = (Field.TEXT, Field.KEYWORD, Field.REFERENCE)


def sample_entry(evidence: RecordEvidence) -> bytes:
    """What counting needs of a record beyond its stored evidence.

    That is a count of names (32 bits); each name's two keys and its two tokens as a coauthor; and
    then the affiliations' tokens.
    """
    names = sorted(set(map(_name_words, evidence.names.values())))[:_MOST_NAMES]
    places = list(dict.fromkeys([m.own for m in evidence.mentions]))
    places = list(filter(None, dict.fromkeys(map(own_tokens, places))))[:_MOST_AFFILIATIONS]
    keys = [len(names), *[key for name in names for key in name]]
    return np.array(keys, "<u4").tobytes() + b"".join(places)


@lru_cache(maxsize=10_000)
def _name_words(name: Name) -> tuple[int, ...]:
    return *name_keys(name), *name_tokens(name)


class Sample:
    """Some records of a collection, as arrays: their evidence and their ``sample_entry``."""

    def __init__(
        self, evidence: Sequence[bytes], entries: Sequence[bytes], *, share: float = 1.0
    ) -> None:
        self._share, self._size = share, len(entries)
        ends = [4 + 16 * int.from_bytes(entry[:4], "little") for entry in entries]
        names = [entry[4:end] for entry, end in zip(entries, ends, strict=True)]
        words, row = _flattened(names, "<u8")
        # A name's two keys as one number, and its two tokens likewise.
        self._names, self._coauthors, self._name_row = words[::2], words[1::2], row[::2]
        packed = [
            record_token_bytes(a) + b[end:]
            for a, b, end in zip(evidence, entries, ends, strict=True)
        ]
        self._packed, self._parts = packed, (evidence, entries)

    def thinned(self, share: float) -> "Sample":
        """The sample of a collection that is only this share of the present one."""
        kept = max(int(self._size * min(share / self._share, 1)), 1)
        return Sample(
            self._parts[0][:kept], self._parts[1][:kept], share=min(self._share / share, 1)
        )

    def count(self) -> CollectionCounts:
        if not len(self._names):
            return CollectionCounts()
        tokens, token, row = self._occurrences
        weight = np.bincount(self._team)[self._team] ** -0.5
        teams = _distinct_per(token, self._team[row], len(tokens))
        share = np.bincount(token, weight[row]) / weight.sum()
        frequency = share * np.maximum(1 - _LEAST_TEAMS / teams, 0)
        confidence = float(np.clip((self._groups - _ONE_GROUP) / (_MANY_GROUPS - _ONE_GROUP), 0, 1))
        levels = np.rint(level_share(frequency) * confidence * (LEVELS - 1)).astype(np.uint8)
        is_name = tokens >> FIELD_SHIFT <= Field.COAUTHOR_NAME
        if confidence == 1:
            levels[((frequency >= COMMONEST) | self._stamped(weight)) & ~is_name] = IGNORED
        levels[is_name] = 0
        # A repository counts however few teams it has: the model has no figure to fall back on.
        is_repository = tokens >> FIELD_SHIFT == Field.REPOSITORY
        levels[is_repository] = repository_levels(share[is_repository])
        coauthors, bearers = self._bearers()
        tokens = np.append(tokens, coauthors)
        levels = np.append(levels, np.rint(bearers_share(bearers) * (LEVELS - 1)).astype(np.uint8))
        names = np.unique(self._names).view("<u4").reshape(-1, 2)
        return CollectionCounts(tokens[levels > 0], levels[levels > 0], names, self._size)

    def shift(self, world: Background, old: CollectionCounts, new: CollectionCounts) -> float:
        """How far new counts move the evidence: the mean squared change in the worst field."""
        tokens, token, _ = self._occurrences
        change = world.within(new).rarity(tokens) - world.within(old).rarity(tokens)
        uses, field = np.bincount(token, minlength=len(tokens)), tokens >> FIELD_SHIFT
        # A field that few records have moves few decisions.
        total = np.maximum(np.bincount(field, uses), self._size)
        return float((np.bincount(field, uses * change**2) / total).max(initial=0))

    @cached_property
    def _occurrences(self) -> tuple[Tokens, NDArray[np.int64], NDArray[np.int64]]:
        """The distinct tokens; and for each use of one in a record, its index and the record's."""
        tokens, row = _flattened(self._packed, "<u4")
        codes = _distinct(tokens.astype(np.int64) << 24 | row)
        starts = np.diff(codes >> 24, prepend=-1) != 0
        return (codes[starts] >> 24).astype(np.uint32), np.cumsum(starts) - 1, codes & 0xFFFFFF

    @cached_property
    def _team(self) -> NDArray[np.int64]:
        """A number for each record's most prolific author."""
        _, name, papers = np.unique(self._names, return_inverse=True, return_counts=True)
        papers[papers > _MOST_PAPERS * self._share] = 0
        best = np.zeros(self._size, np.int64)
        np.maximum.at(best, self._name_row, papers[name] << 24 | name)
        return best & 0xFFFFFF

    @cached_property
    def _groups(self) -> float:
        """The inverse of Simpson's index, over the teams' shares of the records."""
        return float(1 / ((np.bincount(self._team) / self._size) ** 2).sum())

    def _bearers(self) -> tuple[Tokens, NDArray[np.float64]]:
        """Coauthor tokens, and how many other people in the collection could each stand for."""
        pairs, first = np.unique(self._coauthors, return_index=True)
        focus, fuller = pairs.view("<u4").reshape(-1, 2).T
        _, under_focus, names = np.unique(focus, return_inverse=True, return_counts=True)
        keys = self._names[first].view("<u4").reshape(-1, 2)
        _, key, partners = np.unique(keys, return_inverse=True, return_counts=True)
        by_chance = (partners[key].reshape(-1, 2) - 1).prod(axis=1) / max(len(pairs), _LEAST_NAMES)
        # A focus name has its bearer's own full and initialled forms under it too.
        others = np.maximum(names[under_focus] - 2.0, 0)
        return np.append(focus, fuller[fuller > 0]), np.append(others, by_chance[fuller > 0])

    def _stamped(self, weight: NDArray[Any]) -> NDArray[np.bool_]:
        """For each token, whether some repository puts it on most records of its many teams."""
        tokens, token, row = self._occurrences
        found = np.zeros(len(tokens), bool)
        field = (tokens >> FIELD_SHIFT)[token]
        repository = np.full(self._size, -1)
        repository[row[field == Field.REPOSITORY]] = token[field == Field.REPOSITORY]
        uses = np.flatnonzero((repository[row] >= 0) & np.isin(field, _STAMPED_FIELDS))
        if len(uses):
            pairs, pair = np.unique(repository[row[uses]] << 32 | token[uses], return_inverse=True)
            size = np.bincount(repository + 1, weight)[(pairs >> 32) + 1]
            frequent = np.bincount(pair, weight[row[uses]]) >= _STAMPED_FROM * size
            teams = _distinct_per(pair, self._team[row[uses]], len(pairs))
            found[pairs[frequent & (teams >= _STAMPED_TEAMS)] & 0xFFFFFFFF] = True
        return found


def repository_levels(shares: NDArray[np.float64]) -> NDArray[np.uint8]:
    """The levels of repositories that hold these shares of a collection's records."""
    levels = np.rint(level_share(shares) * (LEVELS - 1))
    return np.where(shares < COMMONEST, levels, IGNORED).astype(np.uint8)


def sample_records(
    record_ids: Collection[str], extract: Callable[[Sequence[str]], list[RecordEvidence]]
) -> Sample:
    """The sample that a store of these records would have."""
    chosen = sample_of(record_ids)
    found = [evidence for evidence in extract(chosen) if evidence.mentions]
    share = len(chosen) / len(record_ids) if chosen else 1.0
    return Sample([each.packed for each in found], list(map(sample_entry, found)), share=share)


def _flattened(packed: Sequence[bytes], kind: str) -> tuple[NDArray[Any], NDArray[np.int64]]:
    """The values in all these byte strings, and for each the index of its string."""
    lengths = np.fromiter(map(len, packed), np.int64, len(packed)) // np.dtype(kind).itemsize
    return np.frombuffer(b"".join(packed), kind), np.repeat(np.arange(len(packed)), lengths)


def _distinct(values: NDArray[np.int64]) -> NDArray[np.int64]:
    ordered = np.sort(values)
    return ordered[np.flatnonzero(np.diff(ordered, prepend=-1))]


def _distinct_per(
    item: NDArray[np.int64], value: NDArray[np.int64], items: int
) -> NDArray[np.int64]:
    """For each item, the number of different values that it occurs with."""
    return np.bincount(_distinct(item << 24 | value) >> 24, minlength=items)
