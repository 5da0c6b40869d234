"""Cases as in other collections: a smaller one, a foreign one, or a list of their own."""

from dataclasses import replace
from functools import lru_cache

import numpy as np
from msgspec import structs
from numpy.typing import NDArray

from streamad.domain.packed_evidence import (
    FIELD_SHIFT,
    Field,
    own_tokens,
    record_token_bytes,
    with_own_tokens,
    with_record_tokens,
)
from streamad.model.background import CollectionCounts, Tokens
from streamad.model.collection import Sample
from streamad.training.cases import Case

_WORDS = (Field.TITLE, Field.TEXT, Field.VENUE, Field.AFFILIATION, Field.KEYWORD)
_LOWEST_SAMPLED_LEVEL = 2
_SCRAMBLE = np.uint32(0x5A5A5A5)


def in_smaller_collection(case: Case, share: float) -> Case:
    """The case with the counts that about this share of its collection would give."""
    if case.sample is None or share > 0.7:
        return case
    # Only a few sizes, so that many cases share their counts.
    return replace(case, counts=_thinned(case.sample, round(np.log(share) / np.log(3))))


def in_another_language(case: Case, dilution: int) -> Case:
    """The case with words that only its collection's counts know.

    The language may be a small part of the store. Its words then count ``dilution`` levels lower.
    """
    evidence = {
        record: with_record_tokens(packed, _foreign_bytes(record_token_bytes(packed)))
        for record, packed in case.evidence.items()
    }
    mentions = [
        structs.replace(m, own=with_own_tokens(m.own, _foreign_bytes(own_tokens(m.own))))
        for m in case.mentions
    ]
    counts = _foreign_counts(case.counts, dilution)
    return replace(case, mentions=mentions, evidence=evidence, counts=counts)


def on_its_own(case: Case) -> Case:
    """The case as the whole collection, as when a user gives one name's papers or one person's."""
    return replace(case, counts=_own_list(max(len(case.mentions), 1).bit_length()), sample=None)


@lru_cache(maxsize=128)
def _thinned(sample: Sample, power: int) -> CollectionCounts:
    return sample.thinned(3.0**power).count()


@lru_cache(maxsize=512)
def _foreign_counts(counts: CollectionCounts, dilution: int) -> CollectionCounts:
    is_word = _is_word(counts.tokens)
    levels = counts.levels.astype(np.int8) - dilution * is_word
    seen = ~is_word | (levels >= _LOWEST_SAMPLED_LEVEL)
    tokens = _foreign(counts.tokens[seen])
    return replace(counts, tokens=tokens, levels=levels[seen].astype(np.uint8))


@lru_cache(maxsize=32)
def _own_list(bits: int) -> CollectionCounts:
    """Nothing is common in such a list."""
    return CollectionCounts(records=3 << bits >> 2)


def _foreign_bytes(packed: bytes) -> bytes:
    return _foreign(np.frombuffer(packed, "<u4")).astype("<u4").tobytes()


def _foreign(tokens: Tokens) -> Tokens:
    return np.where(_is_word(tokens), tokens ^ _SCRAMBLE, tokens)


def _is_word(tokens: Tokens) -> NDArray[np.bool_]:
    field = tokens >> FIELD_SHIFT
    found: NDArray[np.bool_] = (field >= min(_WORDS)) & (field <= max(_WORDS))
    return found
