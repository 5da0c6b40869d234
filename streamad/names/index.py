"""Finds a name's compatible names among many, without comparing it with each."""

from collections.abc import Iterable

from streamad.names.matching import compatible
from streamad.names.name import Name


class NameIndex:
    """Names are filed under the given-name keys of all their readings."""

    def __init__(self, names: Iterable[Name]) -> None:
        self._all = set(names)
        self._keyless: list[Name] = []
        self._by_key: dict[str, list[Name]] = {}
        for name in self._all:
            if not (keys := _keys(name)):
                self._keyless.append(name)
            for key in keys:
                self._by_key.setdefault(key, []).append(name)

    def fitting(self, name: Name) -> list[Name]:
        """The compatible names that share a key with this one, or that may have any given name."""
        near = self._all
        if keys := _keys(name):
            near = set(self._keyless).union(*[self._by_key.get(key, ()) for key in keys])
        return [other for other in near if compatible(name, other)]


def _keys(name: Name) -> frozenset[str]:
    """Empty if any reading has only an initial."""
    found = [reading.given.keys for reading in name.readings]
    return found[0].union(*found[1:]) if all(found) else frozenset()
