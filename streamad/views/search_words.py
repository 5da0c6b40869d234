"""Comparing the words of a query with those of names and of papers."""

from collections.abc import Callable, Sequence
from functools import lru_cache
from string import ascii_lowercase

from streamad.domain.packed_evidence import FIELD_SHIFT, Field, own_tokens, record_token_bytes
from streamad.evidence.unspaced import with_spaces
from streamad.evidence.words import hashes
from streamad.names import fold
from streamad.stages.linking.authors import load_linked_authors
from streamad.store import Store

# A shorter word is one letter away from too many others.
_SHORTEST_MISSPELT, _LONGEST_MISSPELT = 3, 30
_MOST_AUTHORS, _MOST_PAPERS = 2000, 10_000
_FIELDS = (Field.AFFILIATION, Field.TITLE, Field.VENUE)


class Typed:
    """The folded words of a query. Each must find a word of its own in a name, in any order."""

    def __init__(self, query: str) -> None:
        self._query = query
        self.words = sorted(fold(query).split(), key=len, reverse=True)

    def is_in(self, name: Sequence[str]) -> bool:
        """Whether the name has each word, or for a single letter a word that begins with it."""
        return not self._left_over(name, _is_or_abbreviates)[0]

    def begins(self, name: Sequence[str]) -> bool:
        return not self._left_over(name, lambda word, other: other.startswith(word))[0]

    def is_nearly_in(self, name: Sequence[str]) -> bool:
        """Whether the name has each word, but for one wrong, missing, added or swapped letter."""
        missing, unused = self._left_over(name, _is_or_abbreviates)
        return len(missing) == 1 and not near_words(missing[0]).isdisjoint(unused)

    def telling(self) -> list[list[int]]:
        """The hashes that evidence would have for these words, under each way to divide them."""
        found = [hashes(self._query), hashes(with_spaces(self._query), spaced=True)]
        return [each for each in found[: 1 + (found[0] != found[1])] if each]

    def _left_over(
        self, name: Sequence[str], fits: Callable[[str, str], bool]
    ) -> tuple[list[str], list[str]]:
        missing, unused = [], sorted(name, key=len)
        for word in self.words:
            if found := next((other for other in unused if fits(word, other)), None):
                unused.remove(found)
            else:
                missing.append(word)
        return missing, unused


def _is_or_abbreviates(word: str, other: str) -> bool:
    return word in (other, other[0])


@lru_cache(maxsize=64)
def near_words(word: str) -> frozenset[str]:
    """The words that differ by one letter, or by the order of two that are neighbours."""
    if not _SHORTEST_MISSPELT <= len(word) <= _LONGEST_MISSPELT:
        return frozenset()
    found = set()
    for head, tail in ((word[:at], word[at:]) for at in range(len(word) + 1)):
        found |= {head + tail[1:], head + tail[1:2] + tail[:1] + tail[2:]}
        found |= {head + letter + rest for letter in ascii_lowercase for rest in (tail, tail[1:])}
    return frozenset(found - {word})


def authors_with_words(
    store: Store, ids: Sequence[str], readings: list[list[int]]
) -> dict[str, int]:
    """Those authors whose affiliations, titles and venues have all the words of a reading.

    Each comes with the number of its papers that have one of them.
    """
    authors = load_linked_authors(store, ids[:_MOST_AUTHORS])
    mentions = [(id, m) for id in ids if id in authors for m in authors[id].mentions][:_MOST_PAPERS]
    evidence = store.records.evidence([mention.record for _, mention in mentions])
    wanted = {field << FIELD_SHIFT | w: w for some in readings for w in some for field in _FIELDS}
    seen: dict[str, list[set[int]]] = {}
    for (author, mention), packed in zip(mentions, evidence, strict=True):
        tokens = memoryview(record_token_bytes(packed) + own_tokens(mention.own)).cast("I")
        if found := wanted.keys() & tokens:
            seen.setdefault(author, []).append({wanted[each] for each in found})
    return {
        author: len(papers)
        for author, papers in seen.items()
        if any(set(some).issubset(set[int]().union(*papers)) for some in readings)
    }
