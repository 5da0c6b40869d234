"""Pruning link candidates: of many namesakes in another block, the few worth scoring.

Scoring them all would cost the product of the two blocks' authors. A link takes strong evidence,
so only those that share a coauthor or an identifier are kept.
"""

import heapq
from collections import Counter
from collections.abc import Collection, Hashable, Mapping

from streamad.domain.mentions import Mention
from streamad.domain.packed_evidence import own_identifiers
from streamad.store import Store

FEW = 6

_PAPERS_READ = 32
_LONGEST_AUTHOR_LIST = 100
_COMMONEST_CLUE = 200


def shortlists(
    store: Store, crowded: Mapping[str, set[str]], members: Mapping[str, Collection[Mention]]
) -> dict[str, set[str]]:
    """Cut each author's candidates down to ``FEW``. ``members`` has the mentions of them all."""
    candidates = set().union(*crowded.values())
    samples = {
        author: heapq.nsmallest(_PAPERS_READ, members[author], key=lambda mention: mention.key)
        for author in candidates.union(crowded)
    }
    heads = store.records.heads(m.record for sample in samples.values() for m in sample)

    def clues(author: str) -> set[Hashable]:
        """An author's identifiers, and the focus names of its coauthors."""
        found: set[Hashable] = {each for m in members[author] for each in own_identifiers(m.own)}
        for mention in samples[author]:
            blocks = heads[mention.record].blocks if mention.record in heads else ()
            if len(blocks) <= _LONGEST_AUTHOR_LIST:
                found.update(blocks[: mention.position], blocks[mention.position + 1 :])
        return found - {""}

    holders: dict[Hashable, list[str]] = {}
    for author in candidates:
        for clue in clues(author):
            holders.setdefault(clue, []).append(author)
    chosen = {}
    for author, allowed in crowded.items():
        weights: Counter[str] = Counter()
        for clue in clues(author):
            if 0 < len(sharing := holders.get(clue, ())) <= _COMMONEST_CLUE:
                weights.update(dict.fromkeys(allowed.intersection(sharing), 10**6 // len(sharing)))
        ranked = [(-weight, samples[other][0].key, other) for other, weight in weights.items()]
        chosen[author] = {other for *_, other in heapq.nsmallest(FEW, ranked)}
    return chosen
