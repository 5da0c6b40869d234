"""Cases whose records come from repositories, which no labelled set has.

A paper is deposited at the institution of one of its authors, or in a general repository. So the
repositories are derived from the labelled authors' affiliations, and never from the labels.
"""

from dataclasses import replace
from functools import cache, lru_cache
from random import Random
from zlib import crc32

import numpy as np

from streamad.domain.packed_evidence import Field, pack_tokens, token
from streamad.model.background import CollectionCounts
from streamad.model.collection import repository_levels
from streamad.training.cases import Case

# A store has one of these numbers of institutional repositories, all of one size.
_INSTITUTIONAL = (10, 30, 100, 300, 1000, 3000)
# A general repository has one part in so many of the store, and perhaps all of one field's papers.
_GENERAL = (5, 10, 30, 100)
_HAS_GENERAL = 0.4


def deposited(case: Case, random: Random) -> Case:
    """The case with a repository for each record."""
    repositories = random.choice(_INSTITUTIONAL)
    general = _repository(random.choice(_GENERAL), 0)
    in_general = random.choice((0.3, 0.6, 1)) if random.random() < _HAS_GENERAL else 0
    at_own = random.choice((0.5, 0.75, 1))
    evidence = {}
    for mention in case.mentions:
        institution = case.institutions.get(mention.key)
        if random.random() < in_general:
            home = general
        elif institution and random.random() < at_own:
            home = _repository(repositories, crc32(institution.encode()) % repositories)
        else:  # A coauthor deposited it.
            home = _repository(repositories, random.randrange(repositories))
        evidence[mention.record] = case.evidence[mention.record] + pack_tokens([home])
    return replace(case, evidence=evidence, counts=_with_repositories(case.counts))


def _repository(among: int, number: int) -> int:
    """The token of a repository that has one record in ``among``."""
    return token(Field.REPOSITORY, f"{number} of {among}")


@lru_cache(maxsize=256)
def _with_repositories(counts: CollectionCounts) -> CollectionCounts:
    added = _repository_counts()
    tokens, levels = np.append(counts.tokens, added.tokens), np.append(counts.levels, added.levels)
    return replace(counts, tokens=tokens, levels=levels)


@cache
def _repository_counts() -> CollectionCounts:
    every = [(among, n) for among in sorted({*_INSTITUTIONAL, *_GENERAL}) for n in range(among)]
    tokens = np.array([_repository(*each) for each in every], np.uint32)
    return CollectionCounts(tokens, repository_levels(1 / np.array(every)[:, 0]))
