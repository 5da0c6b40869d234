"""What is remembered of one existing author between calls."""

from collections.abc import Mapping, Sequence
from operator import attrgetter
from zlib import crc32

from msgspec import Struct

from streamad.domain.mentions import Key, Mention, names_of
from streamad.evidence.identifiers import orcids_among
from streamad.methods.profile.kernel.seeds import Seed
from streamad.methods.profile.kernel.traits import Traits, fullness, names_fit
from streamad.names import Name, subblock_keys_of

SAMPLE = 32
"""An author's profile is read from this many mentions at most, so a prolific one costs no more."""

_RECORD_AND_SLOT, _BARRED = attrgetter("record", "slot"), attrgetter("barred")


class CachedAuthor(Struct, eq=False, gc=False):
    """``filing`` and ``size`` are always current, and names are parsed when first asked for.

    The rest follows on ``read``, for likely authors only.
    """

    author: str
    subblock_keys: str
    size: int
    last: Mention
    unread: list[Mention]
    parsed: tuple[Name, frozenset[Name]] | None = None
    ranked: Sequence[tuple[int, Key, Mention]] = ()
    sample: Sequence[Mention] = ()
    evidence: dict[str, bytes] = {}
    slots: dict[str, int] = {}
    identifiers: bytes = b""
    orcids: frozenset[int] = frozenset()
    barred: frozenset[str] = frozenset()

    @classmethod
    def of(cls, author: str, members: Mapping[Key, Mention]) -> "CachedAuthor":
        mentions = list(members.values())
        first = mentions[0].subblock_keys
        known = cls(author, first, len(mentions), mentions[-1], mentions)
        if not first or (len(mentions) > 1 and len({m.subblock_keys for m in mentions}) > 1):
            known.subblock_keys = subblock_keys_of(known.lead)
        return known

    @property
    def lead(self) -> Name:
        return (self.parsed or self._parse())[0]

    @property
    def names(self) -> frozenset[Name]:
        return (self.parsed or self._parse())[1]

    def _parse(self) -> tuple[Name, frozenset[Name]]:
        """Only before the first ``read``, while all members are unread."""
        names = _names(self.unread)
        if len(names) > 1 and any(mention.pinned for mention in self.unread):
            names = _agreeing(self.unread)
        return self._set_names(names)

    def _set_names(self, names: frozenset[Name]) -> tuple[Name, frozenset[Name]]:
        self.parsed = min(names, key=fullness) if len(names) > 1 else next(iter(names)), names
        return self.parsed

    def follow(self, members: dict[Key, Mention]) -> bool:
        """Take in the mentions added since. False if any was removed or pinned: start afresh."""
        added = []
        for mention in reversed(members.values()):
            if mention is self.last:
                break
            added.append(mention)
        else:
            return False
        if self.size + len(added) != len(members) or any(mention.pinned for mention in added):
            return False
        if added:
            if not (names := _names(added)) <= self.names:
                self.subblock_keys = subblock_keys_of(self._set_names(self.names | names)[0])
            self.size, self.last = len(members), added[0]
            self.unread += added
        return True

    def read(self) -> None:
        """The sample is the mentions that hash lowest, whatever order they came in."""
        unread = self.unread
        if not self.parsed:
            self._parse()
        self.slots.update(map(_RECORD_AND_SLOT, unread))
        self.barred = self.barred.union(*filter(None, map(_BARRED, unread)))
        packed = b"".join([own[1 : 1 + 8 * own[0]] for m in unread if (own := m.own)])
        self.identifiers += packed
        if orcids := orcids_among(packed):
            self.orcids |= orcids
        hashes = [crc32(m.record.encode()) for m in unread]
        cut = sorted(hashes)[:SAMPLE][-1] if hashes else 0
        low = [(h, m.key, m) for h, m in zip(hashes, unread, strict=True) if h <= cut]
        self.ranked = sorted([*self.ranked, *low])[:SAMPLE]
        self.sample = [mention for _, _, mention in self.ranked]
        if held := self.evidence:
            self.evidence = {m.record: held[m.record] for m in self.sample if m.record in held}
        self.unread = []

    def place(self) -> Key:
        """Orders authors by what they hold, as their ids are random."""
        return self.ranked[0][1]

    def holds(self, identifier: int) -> bool:
        return identifier.to_bytes(8, "little") in self.identifiers

    def seed(self, records: set[str], identifiers: set[int], depth: int = SAMPLE) -> Seed:
        """The author as a seed, to meet mentions with these records and identifiers."""
        traits = Traits(
            self.names,
            frozenset([(record, self.slots[record]) for record in self.slots.keys() & records]),
            self.author,
            frozenset((self.author,)),
            self.barred,
            self.orcids,
        )
        held = sorted(filter(self.holds, identifiers))
        return Seed((), self.sample[:depth], self.size, self.lead, traits, held)


def _agreeing(mentions: list[Mention]) -> frozenset[Name]:
    """A curator may pin names that conflict, which must not shut every newcomer out."""
    names = _names([mention for mention in mentions if not mention.pinned])
    for name in sorted(_names(mentions) - names, key=fullness):
        if names_fit(names, frozenset((name,))):
            names |= {name}
    return names


def _names(mentions: list[Mention]) -> frozenset[Name]:
    return frozenset(names_of(mentions))
