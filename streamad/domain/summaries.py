"""A summary: what an arrival needs to know of one author, in bounded space.

A large block stores one for each author, so that an arrival need not read the block. The field
order is part of the store's format. Nothing in a summary depends on the model.
"""

from bisect import bisect_left
from collections.abc import Collection, Iterable, Mapping
from heapq import nsmallest
from typing import TypeAlias
from zlib import crc32

from msgspec import Struct

from streamad.domain.constraints import Constraints
from streamad.domain.mentions import Mention, Printed, parse_all, printed_name
from streamad.domain.packed_evidence import (
    FIELD_SHIFT,
    Field,
    own_identifier_bytes,
    own_tokens,
    pack_identifiers,
    pack_tokens,
    record_token_bytes,
    unpack_identifiers,
    unpack_tokens,
)

SAMPLE = 32
"""An author's profile is read from this many mentions at most, so a prolific one costs no more."""

Sampled: TypeAlias = tuple[str, int, int]
"""The record id, position and revision of a mention in the sample."""

_MOST_IDENTIFIERS = 256  # ORCIDs and addresses sort first, so only those of papers are cut.
_MOST_TOKENS = {
    Field.COAUTHOR: 96,
    Field.COAUTHOR_NAME: 96,
    Field.TITLE: 32,
    Field.VENUE: 12,
    Field.AFFILIATION: 32,
    Field.KEYWORD: 16,
    Field.REFERENCE: 32,
}


def author_sample_rank(record: str) -> int:
    """An author's sample is the mentions of lowest rank, whatever order they came in."""
    return crc32(record.encode())


class Summary(Struct, frozen=True, array_like=True, gc=False):
    """One author of a block: its size, its constraints, its sample, and evidence to find it by.

    ``identifiers`` and ``tokens`` are packed. Of each field's tokens only the lowest are kept, so
    two summaries can be joined without their mentions.
    """

    size: int
    names: tuple[Printed, ...]
    pinned_names: tuple[Printed, ...]
    aliases: tuple[tuple[Printed, ...], ...]
    barred: tuple[str, ...]
    sample: tuple[Sampled, ...]
    identifiers: bytes
    tokens: bytes

    @classmethod
    def of(
        cls,
        mentions: Collection[Mention],
        revisions: Mapping[str, int],
        evidence: Mapping[str, bytes],
    ) -> "Summary":
        """``revisions`` and ``evidence`` are needed only for the records of ``sample_among``."""
        sample = sample_among(mentions)
        printed = sorted(set(map(printed_name, mentions)))
        aliases = Constraints.of(mentions, ()).aliases if len(printed) > 1 else ()
        spelt = dict(zip(parse_all(printed), printed, strict=True)) if aliases else {}
        return cls(
            len(mentions),
            tuple(sorted({printed_name(m) for m in mentions if not m.pinned})),
            tuple(sorted({printed_name(m) for m in mentions if m.pinned})),
            tuple(sorted(tuple(sorted(spelt[name] for name in pair)) for pair in aliases)),
            tuple(sorted({author for m in mentions for author in m.barred})),
            tuple([(m.record, m.position, revisions[m.record]) for m in sample]),
            _lowest_identifiers([own_identifier_bytes(m.own) for m in mentions]),
            _lowest_tokens(
                [record_token_bytes(evidence[m.record]) + own_tokens(m.own) for m in sample]
            ),
        )

    def joined(self, other: "Summary") -> "Summary":
        """The summary of both groups as one. They must have no mention in common."""
        sample = sorted(self.sample + other.sample, key=lambda s: (author_sample_rank(s[0]), s))
        return Summary(
            self.size + other.size,
            tuple(sorted({*self.names, *other.names})),
            tuple(sorted({*self.pinned_names, *other.pinned_names})),
            tuple(sorted({*self.aliases, *other.aliases})),
            tuple(sorted({*self.barred, *other.barred})),
            tuple(sample[:SAMPLE]),
            _lowest_identifiers([self.identifiers, other.identifiers]),
            _lowest_tokens([self.tokens, other.tokens]),
        )

    def constraints(self, author: str) -> Constraints:
        """The author's constraints, without its slots."""
        return Constraints(
            frozenset(parse_all(self.names)),
            fixed_author=author if self.pinned_names else None,
            authors=frozenset((author,)),
            barred=frozenset(self.barred),
            pinned_names=frozenset(parse_all(self.pinned_names)),
            aliases=frozenset([frozenset(parse_all(pair)) for pair in self.aliases]),
        )


def sample_among(mentions: Collection[Mention]) -> list[Mention]:
    return nsmallest(SAMPLE, mentions, key=lambda m: (author_sample_rank(m.record), m.key))


def _lowest_identifiers(packed: Iterable[bytes]) -> bytes:
    return pack_identifiers(sorted(set(unpack_identifiers(b"".join(packed))))[:_MOST_IDENTIFIERS])


def _lowest_tokens(packed: Iterable[bytes]) -> bytes:
    tokens = sorted(set(unpack_tokens(b"".join(packed))))
    kept = []
    for field, most in _MOST_TOKENS.items():
        start = bisect_left(tokens, field << FIELD_SHIFT)
        kept += tokens[start : min(start + most, bisect_left(tokens, field + 1 << FIELD_SHIFT))]
    return pack_tokens(kept)
