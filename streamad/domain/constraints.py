"""The hard rules. They stand apart from any score, and hold for whole clusters.

1. Pins come first: mentions pinned to one author stay together, and apart from other pins.
2. A mention never joins the mentions of an author that a curator barred it from.
3. Conflicting names never join, not even through an initial.
4. Two slots on one record are two people, unless the source plainly repeated one.
"""

from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import combinations

from streamad.domain.decisions import Cluster
from streamad.domain.mentions import Mention, names_of
from streamad.names import Name, compatible, parse_name


class Claims:
    """What a group of mentions rules out for any other group that would join it."""

    __slots__ = ("authors", "barred", "names", "pin", "pinned_names", "slots")

    def __init__(self, mentions: Iterable[Mention] = ()) -> None:
        self.names: set[Name] = set()
        self.pinned_names: set[Name] = set()
        self.slots: dict[str, int] = {}
        self.authors: set[str] = set()
        self.barred: set[str] = set()
        self.pin: str | None = None
        self.update(mentions)

    def update(self, mentions: Iterable[Mention]) -> None:
        unpinned = []
        for mention in mentions:
            self.slots[mention.record] = mention.slot
            if mention.author is not None:
                self.authors.add(mention.author)
            if mention.barred:
                self.barred.update(mention.barred)
            if mention.pinned:
                self.pin = mention.author
                self.pinned_names.add(mention.parsed)
            else:
                unpinned.append(mention)
        self.names |= names_of(unpinned)

    def conflict(self, other: "Claims", *, ignoring_pins: bool = False) -> str | None:
        """The rule that keeps two groups of one block apart: pin, barred, same_record or name."""
        if self.pin and other.pin and self.pin != other.pin and not ignoring_pins:
            return "pin"
        if rule := self.clash(other):
            return rule
        if not all(compatible(a, b) for a in self.names for b in other.names):
            return "name"
        return None if self._pins_admit(other) and other._pins_admit(self) else "name"

    def clash(self, other: "Claims") -> str | None:
        """The part of ``conflict`` that does not depend on names or pins."""
        if not (self.barred.isdisjoint(other.authors) and other.barred.isdisjoint(self.authors)):
            return "barred"
        few, many = sorted((self.slots, other.slots), key=len)
        if any(many.get(record, slot) != slot for record, slot in few.items()):
            return "same_record"
        return None

    def _pins_admit(self, other: "Claims") -> bool:
        # A curator may pin names that conflict, so a newcomer need fit only one of them.
        return not self.pinned_names or all(
            name in self.names or any(compatible(name, pinned) for pinned in self.pinned_names)
            for name in other.names
        )


def conflict_across_blocks(ours: Sequence[Mention], theirs: Sequence[Mention]) -> str | None:
    """The rule that keeps groups of different blocks apart. Only their surnames may differ."""
    a, b = Claims(ours), Claims(theirs)
    if a.pin and b.pin and a.pin != b.pin:
        return "pin"
    if rule := a.clash(b):
        return rule
    fit = all(compatible(x, y) or _same_but_for_surname(x, y) for x in a.names for y in b.names)
    return None if fit else "name"


def _same_but_for_surname(a: Name, b: Name) -> bool:
    for ours, theirs in ((a.generation, b.generation), (a.born, b.born)):
        if ours and theirs and ours != theirs:
            return False
    x, y = (parse_name(f"Surname, {' '.join(name.given).title()}") for name in (a, b))
    return x is not None and y is not None and compatible(x, y)


def broken_rule(mentions: Sequence[Mention]) -> str | None:
    """The rule that one cluster breaks in itself. Pinned mentions answer only to their curator."""
    if len(mentions) < 2:
        return None
    slots: dict[str, int] = {}
    unpinned = [mention for mention in mentions if not mention.pinned]
    if any(slots.setdefault(m.record, m.slot) != m.slot for m in unpinned):
        return "same_record"
    names = names_of(unpinned)
    return None if all(compatible(a, b) for a, b in combinations(names, 2)) else "name"


def enforce(clusters: Sequence[Cluster]) -> list[Cluster]:
    """One block's clusters, changed no more than it takes to obey every rule.

    A pinned mention stays with the bulk of its author, however unlike them it scores: that is what
    the curator asked for.
    """
    if not any(p.mention.pinned or p.mention.barred for cluster in clusters for p in cluster):
        return [
            part
            for cluster in clusters
            for part in ([cluster] if _lawful(cluster) else _regroup(_pieces(cluster), []))
        ]
    pieces = [_pieces([p for p in cluster if not p.mention.pinned]) for cluster in clusters]
    pinned: dict[str | None, Cluster] = {}
    homes: list[list[str | None]] = [[] for _ in clusters]
    for index, cluster in enumerate(clusters):
        for placed in cluster:
            if placed.mention.pinned:
                pinned.setdefault(placed.mention.author, []).append(placed)
                homes[index].append(placed.mention.author)
    by_size = sorted(
        ((index, piece) for index, found in enumerate(pieces) for piece in found),
        key=lambda entry: -len(entry[1]),
    )
    without_bulk = set(pinned)
    for index, piece in by_size:
        if (author := piece[0].mention.author) in without_bulk:
            without_bulk.remove(author)
            pinned[author].extend(piece)
            homes[index].extend([author] * len(piece))
            pieces[index] = [other for other in pieces[index] if other is not piece]
    result = list(pinned.values())
    for found, authors in zip(pieces, homes, strict=True):
        result += _regroup(found, [pinned[author] for author, _ in Counter(authors).most_common()])
    return result


def _lawful(cluster: Cluster) -> bool:
    return len(cluster) < 2 or not broken_rule([placed.mention for placed in cluster])


def _pieces(cluster: Cluster) -> list[Cluster]:
    """The cluster cut along its members' present authors into lawful pieces, largest first."""
    by_author: dict[object, Cluster] = {}
    for placed in sorted(cluster, key=lambda placed: placed.mention.key):
        mention = placed.mention
        by_author.setdefault(mention.author or (mention.record, mention.slot), []).append(placed)
    pieces: list[Cluster] = []
    for piece in by_author.values():
        pieces += [piece] if _lawful(piece) else [[placed] for placed in piece]
    return sorted(pieces, key=len, reverse=True)


def _regroup(pieces: list[Cluster], hosts: list[Cluster]) -> list[Cluster]:
    """Put each piece in the first cluster that admits it. Grows ``hosts``; returns new clusters."""
    groups = [(host, Claims(placed.mention for placed in host)) for host in hosts]
    for piece in pieces:
        claims = Claims(placed.mention for placed in piece)
        for members, held in groups:
            if not held.conflict(claims):
                members.extend(piece)
                held.update(placed.mention for placed in piece)
                break
        else:
            groups.append((piece, claims))
    return [members for members, _ in groups[len(hosts) :]]
