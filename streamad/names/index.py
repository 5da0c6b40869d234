"""Finds a name's compatible names among many, without comparing it with each."""

from collections.abc import Iterable

from streamad.names.matching import compatible, swapped_block
from streamad.names.name import Name


class NameIndex:
    """A set of names, filed under the given-name keys of all their readings and by block."""

    def __init__(self, names: Iterable[Name]) -> None:
        self._all = set(names)
        self._keyless: list[Name] = []
        self._by_key: dict[str, list[Name]] = {}
        self._by_block: dict[str, list[Name]] = {}
        for name in self._all:
            self._by_block.setdefault(name.focus, []).append(name)
            if not (keys := _keys(name)):
                self._keyless.append(name)
            for key in keys:
                self._by_key.setdefault(key, []).append(name)

    def fitting(self, name: Name) -> list[Name]:
        """The names in the set that are compatible with this one."""
        return [other for other in self._near(name) if compatible(name, other)]

    def has(self, name: Name) -> bool:
        """Whether any name in the set is compatible with this one."""
        return any(compatible(name, other) for other in self._near(name))

    def _near(self, name: Name) -> set[Name]:
        near = self._all
        if keys := _keys(name):
            near = set(self._keyless).union(*[self._by_key.get(key, ()) for key in keys])
            near.update(self._by_block.get(swapped_block(name), ()))
        return near


def _keys(name: Name) -> frozenset[str]:
    """The given-name keys of all readings. Empty if any of them has only an initial."""
    found = [reading.given.keys for reading in name.readings]
    return found[0].union(*found[1:]) if all(found) else frozenset()
