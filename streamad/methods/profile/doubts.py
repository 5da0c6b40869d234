"""Finds the identifiers that are probably not the mention's own, so that they join nothing."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import TypeAlias

import numpy as np

from streamad.domain.blocks import Block
from streamad.domain.mentions import Key, Mention
from streamad.domain.packed_evidence import (
    FIELD_SHIFT,
    Field,
    own_identifiers,
    own_orcid,
    personal_identifiers,
    record_token_bytes,
)
from streamad.evidence.holders import is_nobodys, unpack_holders, usual_owner
from streamad.evidence.tokens import name_tokens
from streamad.methods.profile.volumes import find_volumes
from streamad.methods.protocol import RecordLookup
from streamad.model.background import Background, Tokens

Doubts: TypeAlias = dict[Key, set[int]]
"""For some mentions, the identifiers to disregard."""

# A stray ORCID is looked for between two bodies of work of at least this many papers each.
_CAREER = 3
_TELLING_COAUTHOR = 0.6


def doubted_identifiers(mentions: Iterable[Mention], lookup: RecordLookup) -> Doubts:
    """The identifiers that are on unrelated names, or that are usually a coauthor's."""
    having = [(m, found) for m in mentions if m.own and (found := personal_identifiers(m.own))]
    if not having:
        return {}
    packed = lookup.holders({identifier for _, found in having for identifier in found})
    holders = {identifier: unpack_holders(found) for identifier, found in packed.items()}
    nobodys = {identifier for identifier, found in holders.items() if is_nobodys(identifier, found)}
    doubts: Doubts = {}
    suspects = []
    for mention, found in having:
        for identifier in found:
            if identifier in nobodys:
                doubts.setdefault(mention.key, set()).add(identifier)
            elif owner := usual_owner(holders.get(identifier, []), mention.parsed):
                suspects.append((mention, identifier, owner))
    evidence = lookup.evidence([mention.record for mention, _, _ in suspects]) if suspects else []
    for (mention, identifier, owner), record in zip(suspects, evidence, strict=True):
        if owner in _tokens(record):
            doubts.setdefault(mention.key, set()).add(identifier)
    return doubts


def add_volume_dois(
    doubts: Doubts, groups: Sequence[Iterable[Mention]], lookup: RecordLookup
) -> dict[str, bytes]:
    """Doubt a DOI that one group has on different papers. Returns those papers' evidence."""
    volumes = find_volumes(groups, lookup)
    for group, dois in zip(groups, volumes.dois, strict=True):
        for mention in group if dois else ():
            if found := dois.intersection(own_identifiers(mention.own)):
                doubts.setdefault(mention.key, set()).update(found)
    return volumes.evidence


def add_stray_orcids(
    doubts: Doubts, blocks: Sequence[Block], lookup: RecordLookup, background: Background
) -> dict[str, bytes]:
    """Doubt an ORCID that is the only tie between two careers under a common name.

    Returns the evidence that this fetched.
    """
    suspect = []
    for block in blocks:
        if block.size > 2 * _CAREER:
            holders: dict[int, list[Mention]] = {}
            for mention in block:
                if (orcid := own_orcid(mention.own)) and orcid not in doubts.get(mention.key, ()):
                    holders.setdefault(orcid, []).append(mention)
            if found := {
                orcid: some
                for orcid, some in holders.items()
                if len(some) > _CAREER and background.is_common(some[0].parsed)
            }:
                suspect.append((block, found))
    records = list({mention.record for block, _ in suspect for mention in block})
    evidence = dict(zip(records, lookup.evidence(records), strict=True)) if records else {}
    for block, found in suspect:
        coauthors = {m.key: _coauthors(m, evidence[m.record], background) for m in block}
        for key, orcid in _strays(found, coauthors):
            doubts.setdefault(key, set()).add(orcid)
    return evidence


def _strays(
    holders: Mapping[int, list[Mention]], coauthors: Mapping[Key, set[int]]
) -> Iterator[tuple[Key, int]]:
    """The holders that belong to a team which shares nobody with the ORCID's other holders."""
    papers_with: dict[int, set[Key]] = {}
    for key, tokens in coauthors.items():
        for token in tokens:
            papers_with.setdefault(token, set()).add(key)
    for orcid, mentions in holders.items():
        counts = Counter(token for mention in mentions for token in coauthors[mention.key])
        for mention in mentions:
            own = coauthors[mention.key]
            if all(counts[token] == 1 for token in own):
                team = set[Key]().union(*(papers_with[token] for token in own)) - {mention.key}
                theirs = counts.keys() - own
                if len(team) >= _CAREER and all(theirs.isdisjoint(coauthors[key]) for key in team):
                    yield mention.key, orcid


def _coauthors(mention: Mention, evidence: bytes, background: Background) -> set[int]:
    """The tokens of a mention's coauthors whose names are rare enough to mean one person."""
    tokens = _tokens(evidence)
    tokens = tokens[tokens >> FIELD_SHIFT <= Field.COAUTHOR_NAME]
    telling = tokens[background.rarity(tokens) >= _TELLING_COAUTHOR]
    return set(telling.tolist()).difference(name_tokens(mention.parsed))


def _tokens(evidence: bytes) -> Tokens:
    return np.frombuffer(record_token_bytes(evidence), "<u4")
