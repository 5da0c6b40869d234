"""What is remembered of one existing author between calls."""

from collections.abc import Mapping, Sequence
from zlib import crc32

from msgspec import Struct

from streamad.evidence.identifiers import own_orcid
from streamad.mentions import Key, Mention
from streamad.methods.profile.seeds import Seed
from streamad.methods.profile.traits import Traits, fullness, names_fit
from streamad.names import Name, parse_name

SAMPLE = 32
"""An author's profile is read from this many mentions at most, so a prolific one costs no more."""


class Known(Struct, eq=False, gc=False):
    """Names and size are always current. The rest follows on ``read``, for likely authors only."""

    author: str
    lead: Name
    names: frozenset[Name]
    size: int
    last: Mention
    unread: list[Mention]
    ranked: list[tuple[int, Key, Mention]] = []
    sample: Sequence[Mention] = ()
    evidence: dict[str, bytes] = {}
    slots: dict[str, int] = {}
    identifiers: bytearray = bytearray()
    orcids: frozenset[int] = frozenset()
    barred: frozenset[str] = frozenset()

    @classmethod
    def of(cls, author: str, members: Mapping[Key, Mention]) -> "Known":
        mentions = list(members.values())
        names = _names(mentions)
        if len(names) > 1 and any(mention.pinned for mention in mentions):
            names = _agreeing(mentions)
        lead = min(names, key=fullness) if len(names) > 1 else next(iter(names))
        return cls(author, lead, names, len(mentions), mentions[-1], mentions)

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
                self.names |= names
                self.lead = min(self.names, key=fullness)
            self.size, self.last = len(members), added[0]
            self.unread += added
        return True

    def read(self) -> None:
        """The sample is the mentions that hash lowest, whatever order they came in."""
        unread = self.unread
        self.slots.update([(m.record, m.slot) for m in unread])
        self.barred = self.barred.union(*[m.barred for m in unread if m.barred])
        owns = [m.own for m in unread if m.own]
        self.identifiers += b"".join([own[1 : 1 + 8 * own[0]] for own in owns])
        self.orcids = self.orcids.union(filter(None, map(own_orcid, owns)))
        hashes = [crc32(m.record.encode()) for m in unread]
        cut = sorted(hashes)[:SAMPLE][-1] if hashes else 0
        self.ranked += [(h, m.key, m) for h, m in zip(hashes, unread, strict=True) if h <= cut]
        self.ranked.sort()
        del self.ranked[SAMPLE:]
        self.sample = [mention for _, _, mention in self.ranked]
        self.evidence = {m.record: self.evidence.get(m.record, b"") for m in self.sample}
        self.unread = []

    def place(self) -> Key:
        """Orders authors by what they hold, as their ids are random."""
        return self.ranked[0][1]

    def holds(self, identifier: int) -> bool:
        return identifier.to_bytes(8, "little") in self.identifiers

    def seed(self, records: set[str], identifiers: set[int]) -> Seed:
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
        return Seed((), self.sample, self.size, self.lead, traits, held)


def _agreeing(mentions: list[Mention]) -> frozenset[Name]:
    """A curator may pin names that conflict, which must not shut every newcomer out."""
    names = _names([mention for mention in mentions if not mention.pinned])
    for name in sorted(_names(mentions) - names, key=fullness):
        if names_fit(names, frozenset((name,))):
            names |= {name}
    return names


def _names(mentions: list[Mention]) -> frozenset[Name]:
    printed = {(mention.name, mention.given, mention.family) for mention in mentions}
    return frozenset([name for form in printed if (name := parse_name(*form))])
