"""What is kept of one existing author between arrivals."""

from collections.abc import Collection, Iterable, Sequence
from operator import attrgetter

from msgspec import Struct

from streamad.domain.constraints import Constraints
from streamad.domain.mentions import Key, Mention
from streamad.domain.packed_evidence import (
    holds_identifier,
    orcids_among,
    own_identifier_bytes,
    own_tokens,
    record_token_bytes,
)
from streamad.domain.summaries import SAMPLE, author_sample_rank
from streamad.methods.profile.kernel.seeds import Seed, lead_name
from streamad.names import Name, subblock_keys_of

_RECORD_AND_SLOT = attrgetter("record", "slot")


class CachedAuthor(Struct, eq=False, gc=False):
    """An author of a block, with what matching needs of its mentions.

    Most authors of a block are no candidate for a given arrival. So only ``size`` and
    ``subblock_keys`` are kept current, and the rest is worked out when it is first asked for.
    """

    author: str
    subblock_keys: str
    size: int
    evidence: dict[str, bytes]
    """The packed evidence of the sample, as far as it has been fetched."""
    _newest: Mention | None = None
    _unparsed: list[Mention] = []
    _unsampled: list[Mention] = []
    _constraints: Constraints = Constraints()
    _ranked: Sequence[tuple[int, Key, Mention]] = ()
    _slots: dict[str, int] = {}
    _identifiers: bytes = b""
    _orcids: frozenset[int] = frozenset()
    _indexed_records: Collection[str] = ()
    _indexed_identifiers: int = 0

    @classmethod
    def of(cls, author: str, members: Collection[Mention]) -> "CachedAuthor":
        mentions = list(members)
        keys = mentions[0].subblock_keys
        cached = cls(author, keys, len(mentions), {}, mentions[-1], mentions, mentions)
        # Where all mentions have the same stored keys, no name need be parsed.
        if not keys or (len(mentions) > 1 and len({m.subblock_keys for m in mentions}) > 1):
            cached.subblock_keys = cached._keys_of_names()
        return cached

    def catch_up(self, members: dict[Key, Mention]) -> bool:
        """Take in the mentions that were added. False if one was removed or changed."""
        added = []
        for mention in reversed(members.values()):
            if mention is self._newest:
                break
            added.append(mention)
        else:
            return False
        if self.size + len(added) != len(members):
            return False
        if added:
            differ = any(mention.subblock_keys != self.subblock_keys for mention in added)
            if differ and not Constraints.of(added, ()).accepts_names(self.constraints):
                return False  # Only all mentions together show the alias that allows this.
            self.size, self._newest = len(members), added[0]
            self._unparsed, self._unsampled = self._unparsed + added, self._unsampled + added
            if differ:
                self.subblock_keys = self._keys_of_names()
        return True

    def renewed(self, members: dict[Key, Mention]) -> "CachedAuthor":
        """The author with these mentions. It keeps the evidence of those that have not changed."""
        new = CachedAuthor.of(self.author, members.values())
        if self.evidence:
            same = {m.record for m in self.sample if members.get(m.key) is m}
            new.evidence = {r: packed for r, packed in self.evidence.items() if r in same}
            new._indexed_records = new.evidence.keys() & self._indexed_records
        return new

    @property
    def constraints(self) -> Constraints:
        """The author's names, pins and bars. It has no slots or ORCIDs: ``seed`` adds those."""
        if self._unparsed:
            self._constraints = Constraints.of(self._unparsed, ()).joined(self._constraints)
            self._unparsed = []
        return self._constraints

    @property
    def lead(self) -> Name:
        return lead_name(self.constraints)

    @property
    def sample(self) -> list[Mention]:
        """The mentions whose record ids hash lowest, so the same whatever order they came in."""
        self._scan()
        return [mention for _, _, mention in self._ranked]

    @property
    def identifiers(self) -> bytes:
        """The identifiers of all its mentions, packed."""
        self._scan()
        return self._identifiers

    def sort_key(self) -> Key:
        """Orders authors by what they hold. Their ids are random, and results must not be."""
        self._scan()
        return self._ranked[0][1]

    def holds(self, identifier: int) -> bool:
        return holds_identifier(self.identifiers, identifier)

    def missing_evidence(self) -> list[str]:
        """The records of the sample whose evidence has yet to be fetched."""
        return [m.record for m in self.sample if not self.evidence.get(m.record)]

    def take_unindexed(self) -> bytes:
        """The packed tokens and identifiers that the author has gained since the last call."""
        parts = [
            record_token_bytes(self.evidence.get(m.record, b"")) + own_tokens(m.own)
            for m in self.sample
            if m.record not in self._indexed_records
        ]
        parts.append(self.identifiers[self._indexed_identifiers :])
        self._indexed_records, self._indexed_identifiers = set(self.evidence), len(self.identifiers)
        return b"".join(parts)

    def seed(self, records: Iterable[str], identifiers: Iterable[int]) -> Seed:
        """The author as a seed, to be compared with mentions of these records and identifiers."""
        sample, known = self.sample, self.constraints
        constraints = Constraints(
            known.names,
            frozenset([(record, self._slots[record]) for record in self._slots.keys() & records]),
            self.author,
            frozenset((self.author,)),
            known.barred,
            self._orcids,
            known.pinned_names,
            known.aliases,
        )
        shared = sorted(filter(self.holds, identifiers))
        return Seed((), sample, self.size, self.lead, constraints, shared)

    def _keys_of_names(self) -> str:
        return subblock_keys_of(self.lead, self.constraints.has_conflicting_names)

    def _scan(self) -> None:
        """Add the mentions that came since the last scan to the slots, identifiers and sample."""
        if not (new := self._unsampled):
            return
        self._unsampled = []
        self._slots.update(map(_RECORD_AND_SLOT, new))
        packed = b"".join([own_identifier_bytes(m.own) for m in new if m.own])
        self._identifiers += packed
        if orcids := orcids_among(packed):
            self._orcids |= orcids
        hashes = [author_sample_rank(m.record) for m in new]
        highest = sorted(hashes)[:SAMPLE][-1]
        low = [(h, m.key, m) for h, m in zip(hashes, new, strict=True) if h <= highest]
        self._ranked = sorted([*self._ranked, *low])[:SAMPLE]
        if self.evidence:
            kept = {mention.record for _, _, mention in self._ranked}
            self.evidence = {r: packed for r, packed in self.evidence.items() if r in kept}
