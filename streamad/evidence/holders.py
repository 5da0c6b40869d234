"""The names that an ORCID or an e-mail address has been seen on, and whether it is anyone's.

The store keeps a few holders of each identifier, as hashes. They are those of the records that hash
lowest, so they are a fair sample, whatever is repeated or replayed.
"""

import struct
from collections import Counter
from collections.abc import Iterable, Iterator
from typing import NamedTuple
from zlib import crc32

from streamad.domain.mentions import Mention
from streamad.domain.packed_evidence import EMAIL, kind_of, personal_identifiers
from streamad.evidence.tokens import name_tokens
from streamad.names import Name

_PACKED = struct.Struct(">IIIHH")

# An ORCID may be on two unlike names of one person, and on a few strangers by mistake.
_ORCID_PEOPLE, _ORCID_STRAY_SHARE = 3, 0.2


class Holder(NamedTuple):
    """Hashes of a record's id, and of the name that has the identifier there."""

    record: int
    focus: int
    fuller: int
    family: int
    given: int

    def is_related(self, other: "Holder") -> bool:
        return self.family == other.family or self.given == other.given


def holders_in(mentions: Iterable[Mention]) -> Iterator[tuple[int, bytes]]:
    """Each ORCID and address on these mentions, with its packed holder."""
    for mention in mentions:
        for identifier in personal_identifiers(mention.own):
            yield identifier, _PACKED.pack(*_holder(mention.record, mention.parsed))


def unpack_holders(packed: bytes) -> list[Holder]:
    return [Holder(*values) for values in _PACKED.iter_unpack(packed)]


def is_nobodys(identifier: int, holders: list[Holder]) -> bool:
    """Whether the identifier is on unrelated names, as a filler or a group's address is."""
    people: list[list[Holder]] = []
    for holder in holders:
        if person := next((p for p in people if any(map(holder.is_related, p))), None):
            person.append(holder)
        else:
            people.append([holder])
    if kind_of(identifier) == EMAIL:
        return len(people) > 1
    strays = len(holders) - max(map(len, people), default=0)
    return len(people) >= _ORCID_PEOPLE and strays >= _ORCID_STRAY_SHARE * len(holders)


def usual_owner(holders: list[Holder], name: Name) -> int:
    """The coauthor token of the identifier's usual name, or 0 if that may be ``name``."""
    own = name_tokens(name)
    counts = Counter((holder.focus, holder.fuller) for holder in holders)
    for (focus, fuller), count in counts.most_common(1):
        if count > counts[own]:
            return focus if focus != own[0] else fuller if own[1] else 0
    return 0


def _holder(record_id: str, name: Name) -> Holder:
    parts = name.family, name.given[0] if name.given else name.family
    family, given = (crc32(part.encode()) & 0xFFFF for part in parts)
    return Holder(crc32(record_id.encode()), *name_tokens(name), family, given)
