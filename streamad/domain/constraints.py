"""Cannot-link constraints: the hard rules, which hold for whole clusters whatever the score.

1. ``pin``: mentions that are pinned to different authors stay apart.
2. ``barred``: a mention never joins an author that a curator barred it from.
3. ``same_record``: two slots on one record are two people, unless the source plainly repeated one.
4. ``name``: conflicting names never join, not even through an initial. A curator can overrule
   this by a pin, and so can an identifier (see ``aliases``). The author then accepts further
   mentions of either name.
"""

from collections.abc import Callable, Container, Iterable, Sequence
from functools import lru_cache
from typing import Literal, NamedTuple, TypeAlias

from streamad.domain.aliases import Aliases, aliases_among, aliases_between
from streamad.domain.mentions import Mention, names_of
from streamad.names import Name, are_relatives, compatible, parse_name

Rule: TypeAlias = Literal["pin", "barred", "same_record", "name"]
Names: TypeAlias = frozenset[Name]
Slots: TypeAlias = frozenset[tuple[str, int]]
_Fit: TypeAlias = Callable[[Name, Name], bool]


class Constraints(NamedTuple):
    """What a group of mentions rules out for another group that would join it.

    ``slots`` and ``authors`` need hold only those that the other group could object to.
    """

    names: Names = frozenset()
    """The names of the mentions that are not pinned."""
    slots: Slots = frozenset()
    """The record and slot of each mention."""
    fixed_author: str | None = None
    """The id that the group must have: that of its pins, or of an author that is to stay whole."""
    authors: frozenset[str] = frozenset()
    barred: frozenset[str] = frozenset()
    orcids: frozenset[int] = frozenset()
    """Filled in by a method that weighs different ORCIDs against a merge. They are no hard rule."""
    pinned_names: Names = frozenset()
    aliases: Aliases = frozenset()

    @classmethod
    def of(
        cls, mentions: Iterable[Mention], records: Container[str] | None = None
    ) -> "Constraints":
        """The constraints of these mentions. Given ``records``, only slots on those are kept."""
        members = list(mentions)
        pinned = [m for m in members if m.pinned]
        names = frozenset(names_of([m for m in members if not m.pinned] if pinned else members))
        pinned_names = frozenset(names_of(pinned))
        every = names | pinned_names if pinned else names
        agree = len(every) < 2 or _all_fit(every, every, compatible)
        return cls(
            names,
            frozenset(
                [(m.record, m.slot) for m in members if records is None or m.record in records]
            ),
            pinned[0].author if pinned else None,
            frozenset([m.author for m in members if m.author]),
            frozenset([author for m in members for author in m.barred]),
            pinned_names=pinned_names,
            aliases=frozenset() if agree else aliases_among(members),
        )

    @property
    def plain(self) -> bool:
        """Whether the group has one name, and nothing else that could keep it from another."""
        return len(self.names) == 1 and not (
            self.slots or self.fixed_author or self.barred or self.orcids
        )

    @property
    def has_conflicting_names(self) -> bool:
        """Whether a pin or an alias holds names together that the name rule would keep apart."""
        if not self.pinned_names:
            return bool(self.aliases)
        every = self.names | self.pinned_names
        return not _all_fit(every, every, compatible)

    def conflict(self, other: "Constraints", *, across_blocks: bool = False) -> Rule | None:
        """The first rule that keeps the two groups apart. Across blocks, surnames may differ."""
        if rule := self.conflict_besides_names(other):
            return rule
        return None if self.accepts_names(other, across_blocks=across_blocks) else "name"

    def conflict_besides_names(self, other: "Constraints") -> Rule | None:
        if self.fixed_author and other.fixed_author and self.fixed_author != other.fixed_author:
            return "pin"
        if self.barred & other.authors or other.barred & self.authors:
            return "barred"
        if self.slots and other.slots and _slots_clash(self.slots, other.slots):
            return "same_record"
        return None

    def accepts_names(self, other: "Constraints", *, across_blocks: bool = False) -> bool:
        """Whether the name rule lets the two groups join."""
        fit = _fit_but_for_surname if across_blocks else compatible
        if not (self.pinned_names or other.pinned_names or self.aliases or other.aliases):
            return _all_fit(self.names, other.names, fit)
        for group, newcomers in ((self, other.names), (other, self.names)):
            vouched = _vouched_for(group.names, group.pinned_names, fit)
            known = vouched.union(*self.aliases, *other.aliases)
            if vouched and not all(any(fit(name, k) for k in known) for name in newcomers):
                return False
        return _fit_or_overruled(self.names, other.names, self.joined(other), fit)

    def with_aliases(self, aliases: Aliases) -> "Constraints":
        return self._replace(aliases=self.aliases | aliases)

    def orcids_differ(self, other: "Constraints") -> bool:
        return bool(self.orcids and other.orcids) and self.orcids.isdisjoint(other.orcids)

    def joined(self, other: "Constraints") -> "Constraints":
        """The constraints of both groups as one."""
        if self is other:
            return self
        # Keeping the same set, where it can be kept, lets the caches below find it at once.
        return Constraints(
            self.names if other.names <= self.names else self.names | other.names,
            self.slots | other.slots if other.slots else self.slots,
            self.fixed_author or other.fixed_author,
            self.authors | other.authors,
            self.barred | other.barred,
            self.orcids | other.orcids,
            self.pinned_names | other.pinned_names,
            self.aliases | other.aliases,
        )


def conflict_across_blocks(ours: Sequence[Mention], theirs: Sequence[Mention]) -> Rule | None:
    """The rule that keeps groups of different blocks from being one author."""
    shared = {m.record for m in ours}.intersection([m.record for m in theirs])
    a, b = Constraints.of(ours, shared), Constraints.of(theirs, shared)
    if (rule := a.conflict(b, across_blocks=True)) == "name":
        return a.with_aliases(aliases_between(ours, theirs)).conflict(b, across_blocks=True)
    return rule


def broken_rule(mentions: Sequence[Mention]) -> Rule | None:
    """The rule that one cluster breaks in itself. Pinned mentions answer only to their curator."""
    if len(mentions) < 2:
        return None
    unpinned = [mention for mention in mentions if not mention.pinned]
    if contested_records(unpinned):
        return "same_record"
    names = frozenset(names_of(unpinned))
    if _all_fit(names, names, compatible):
        return None
    overruled = _fit_or_overruled(names, names, Constraints.of(mentions, ()), compatible)
    return None if overruled else "name"


def contested_records(mentions: Iterable[Mention]) -> set[str]:
    """The records on which these mentions hold more than one slot."""
    slots: dict[str, int] = {}
    return {m.record for m in mentions if slots.setdefault(m.record, m.slot) != m.slot}


def _slots_clash(a: Slots, b: Slots) -> bool:
    few, many = (a, b) if len(a) < len(b) else (b, a)
    records = _records_of(many)
    return any(slot[0] in records and slot not in many for slot in few)


@lru_cache(maxsize=1024)
def _records_of(slots: Slots) -> frozenset[str]:
    return frozenset([record for record, _ in slots])


@lru_cache(maxsize=20_000)
def _all_fit(a: Names, b: Names, fit: _Fit) -> bool:
    return all(x is y or fit(x, y) for x in a for y in b)


def _vouched_for(names: Names, pinned: Names, fit: _Fit) -> Names:
    """The names that a curator gave a group: the pinned ones, and unlike ones beside those."""
    if not pinned:
        return pinned
    return pinned.union([name for name in names if not any(fit(name, p) for p in pinned)])


def _fit_or_overruled(a: Names, b: Names, group: Constraints, fit: _Fit) -> bool:
    """Whether each pair of names fits, or is like a conflicting pair that was overruled."""
    vouched = _vouched_for(group.names, group.pinned_names, fit)
    joined = [(p, v) for p in group.pinned_names for v in vouched if not fit(p, v)]
    joined += [(p, v) for p, v in group.aliases]
    return all(
        fit(x, y) or any((fit(x, p) and fit(y, v)) or (fit(x, v) and fit(y, p)) for p, v in joined)
        for x in a
        for y in b
    )


def _fit_but_for_surname(a: Name, b: Name) -> bool:
    if compatible(a, b):
        return True
    if are_relatives(a, b):
        return False
    x, y = (parse_name(f"Surname, {' '.join(name.given).title()}") for name in (a, b))
    return x is not None and y is not None and compatible(x, y)
