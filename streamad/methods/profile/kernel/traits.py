"""What the hard rules need to know of a cluster, in a form that is cheap to share and join.

The rules are those of ``domain.constraints``. Obeying them while merging lets a
mention go to its next best author.
"""

from functools import lru_cache
from typing import NamedTuple

from msgspec.msgpack import encode

from streamad.names import Name, compatible


class Traits(NamedTuple):
    """``slots`` and ``authors`` need hold only those that another cluster could object to."""

    names: frozenset[Name]
    slots: frozenset[tuple[str, int]] = frozenset()
    pin: str | None = None
    authors: frozenset[str] = frozenset()
    barred: frozenset[str] = frozenset()
    orcids: frozenset[int] = frozenset()

    @property
    def plain(self) -> bool:
        """Whether the one name says it all."""
        return len(self.names) == 1 and not (self.slots or self.pin or self.barred or self.orcids)

    def conflict(self, other: "Traits") -> str | None:
        """The rule that keeps the two apart: pin, barred, same_record or name."""
        if self.pin and other.pin and self.pin != other.pin:
            return "pin"
        if self.barred & other.authors or other.barred & self.authors:
            return "barred"
        if self.slots and other.slots and _slots_clash(self.slots, other.slots):
            return "same_record"
        return None if names_fit(self.names, other.names) else "name"

    def orcids_differ(self, other: "Traits") -> bool:
        return bool(self.orcids and other.orcids) and self.orcids.isdisjoint(other.orcids)

    def joined(self, other: "Traits") -> "Traits":
        if self is other:
            return self
        return Traits(
            self.names if other.names <= self.names else self.names | other.names,
            self.slots | other.slots if other.slots else self.slots,
            self.pin or other.pin,
            self.authors | other.authors,
            self.barred | other.barred,
            self.orcids | other.orcids,
        )


def _slots_clash(a: frozenset[tuple[str, int]], b: frozenset[tuple[str, int]]) -> bool:
    few, many = (a, b) if len(a) < len(b) else (b, a)
    held = _by_record(many)
    return any(held.get(record, slot) != slot for record, slot in few)


@lru_cache(maxsize=1024)
def _by_record(slots: frozenset[tuple[str, int]]) -> dict[str, int]:
    return dict(slots)


@lru_cache(maxsize=20_000)
def names_fit(a: frozenset[Name], b: frozenset[Name]) -> bool:
    return all(x is y or compatible(x, y) for x in a for y in b)


@lru_cache(maxsize=20_000)
def fullness(name: Name) -> tuple[bool, int, int, str, bytes]:
    """Sorts the name that says the most first. It leads its cluster."""
    details = name.generation, name.born, name.died, name.native, name.readings
    rest = encode(details, order="deterministic")
    return name.initials_only, -len(name.given), -len(name.full), name.full, rest
