"""Finds the authors that share the most evidence with a mention, among too many to score."""

from collections.abc import Mapping, Sequence

from streamad.domain.packed_evidence import own_tokens, pack_identifiers, record_token_bytes
from streamad.methods.profile.kernel.seeds import Seed
from streamad.methods.profile.online.cached_author import CachedAuthor
from streamad.methods.profile.online.token_index import TokenIndex
from streamad.model.background import Background

_RESULTS = 40
# In a query an identifier counts this many times, so that its holder comes first.
_IDENTIFIER_WEIGHT = 8


class EvidenceIndex:
    """A ``TokenIndex`` of authors. An identifier is indexed as the two tokens that its bytes make.

    Nothing is ever taken out, so results may name authors that have gone or changed.
    """

    def __init__(self) -> None:
        self._tokens = TokenIndex()
        self._ids: list[str] = []
        self._numbers: dict[str, int] = {}

    @property
    def nbytes(self) -> int:
        return self._tokens.nbytes

    def is_bloated(self, live_authors: int) -> bool:
        """Whether so many of its authors have gone that it should be built again."""
        return len(self._ids) > 2 * live_authors + _RESULTS

    def add(self, authors: Sequence[CachedAuthor]) -> None:
        """Index what these authors hold that is not indexed yet."""
        for author in authors:
            if author.author not in self._numbers:
                self._numbers[author.author] = len(self._ids)
                self._ids.append(author.author)
        if authors:
            numbers = [self._numbers[author.author] for author in authors]
            self._tokens.add(numbers, [author.take_unindexed() for author in authors])

    def search(
        self, seeds: Sequence[Seed], evidence: Mapping[str, bytes], background: Background
    ) -> list[list[str]]:
        """For each seed, the ids of the authors most like it, best first."""
        queries = [
            record_token_bytes(evidence[seed.sample[0].record])
            + own_tokens(seed.sample[0].own)
            + pack_identifiers(set(seed.identifiers)) * _IDENTIFIER_WEIGHT
            for seed in seeds
        ]
        found = self._tokens.search(queries, _RESULTS, background) if queries else []
        return [[self._ids[number] for number in numbers] for numbers in found]
