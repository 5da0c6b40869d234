"""Finds the DOIs that stand on different papers, as a volume's does on all its items."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from streamad.domain.mentions import Mention
from streamad.domain.packed_evidence import (
    FIELD_SHIFT,
    SAME_PAPER,
    Field,
    kind_of,
    own_identifiers,
    pack_tokens,
    record_token_bytes,
    unpack_tokens,
    with_record_tokens,
)
from streamad.methods.protocol import RecordLookup

# The share of the shorter title that a copy has too. A subtitle may be left off.
_SAME_TITLE = 0.75


class Volumes(NamedTuple):
    """What to disregard, because a DOI is not one paper's."""

    dois: list[set[int]]
    """For each group of mentions, the identifiers that it has on different papers."""
    evidence: dict[str, bytes]
    """Those papers' evidence, without the reference to its own DOI that each paper is given."""


def find_volumes(groups: Sequence[Iterable[Mention]], lookup: RecordLookup) -> Volumes:
    """Compare the papers that share a DOI within each group of mentions."""
    shared = [_shared_papers(group) for group in groups]
    wanted = list({record for found in shared for some in found.values() for record in some})
    evidence = dict(zip(wanted, lookup.evidence(wanted), strict=True)) if wanted else {}
    volumes = Volumes([set() for _ in shared], {})
    for found, dois in zip(shared, volumes.dois, strict=True):
        for identifier, records in found.items():
            first, *others = packed = [evidence[record] for record in records]
            if any(_are_different_papers(first, other) for other in others):
                dois.add(identifier)
                # The DOI's token is not marked as such, but it is a reference of them all.
                own = set.intersection(*[_tokens(each, Field.REFERENCE) for each in packed])
                volumes.evidence.update((r, _without(evidence[r], own)) for r in records)
    return volumes


def _shared_papers(mentions: Iterable[Mention]) -> dict[int, list[str]]:
    """The records of each paper identifier that is on more than one."""
    records: dict[int, set[str]] = {}
    for mention in mentions:
        for identifier in own_identifiers(mention.own):
            records.setdefault(identifier, set()).add(mention.record)
    return {
        identifier: sorted(found)
        for identifier, found in records.items()
        if len(found) > 1 and kind_of(identifier) == SAME_PAPER
    }


def _are_different_papers(a: bytes, b: bytes) -> bool:
    """Whether titles and bylines both differ. A copy may have either translated or cut short."""
    ours, theirs = _tokens(a, Field.TITLE), _tokens(b, Field.TITLE)
    if len(ours & theirs) >= _SAME_TITLE * min(len(ours), len(theirs)):
        return False
    ours, theirs = _tokens(a, Field.COAUTHOR), _tokens(b, Field.COAUTHOR)
    # The name that raised the question is on both, so one name in common shows nothing.
    shared = len(ours & theirs)
    return ours != theirs and (shared < 2 or 2 * shared <= min(len(ours), len(theirs)))


def _tokens(evidence: bytes, field: Field) -> set[int]:
    tokens = unpack_tokens(record_token_bytes(evidence))
    return {token for token in tokens if token >> FIELD_SHIFT == field}


def _without(evidence: bytes, unwanted: set[int]) -> bytes:
    tokens = unpack_tokens(record_token_bytes(evidence))
    return with_record_tokens(evidence, pack_tokens([t for t in tokens if t not in unwanted]))
