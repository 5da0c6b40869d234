"""Finds the authors that a source plainly listed twice."""

from collections.abc import Callable, Mapping

from streamad.evidence.identifiers import orcid_identifier
from streamad.names import Name
from streamad.records import Record, Slot

_SHORT_LIST = 50


def repeated_slots(
    record: Record, names: Mapping[int, Name], is_common: Callable[[Name], bool]
) -> dict[int, int]:
    """For each position that repeats an earlier one, that earlier position."""
    authors = record.authors
    if len({name.focus for name in names.values()}) == len(names):
        return {}
    first: dict[tuple[str, int] | Slot, int] = {}
    repeats = {}
    for position, name in names.items():
        slot = authors[position]
        orcid = orcid_identifier(slot.orcid)
        earlier = first.setdefault((name.full, orcid) if orcid else slot, position)
        if earlier != position and (
            orcid
            or slot.email
            or _in_repeated_run(authors, earlier, position)
            or _is_distinctive(name, is_common)
        ):
            repeats[position] = earlier
    return repeats


def _in_repeated_run(authors: tuple[Slot, ...], earlier: int, later: int) -> bool:
    """Whether a different neighbour is repeated as well.

    In a long list, two namesakes may have namesakes as neighbours, so it takes two of them.
    """
    neighbours = set()
    for step in (-1, 1):
        for offset in (step, 2 * step):
            a, b = earlier + offset, later + offset
            if a < 0 or b >= len(authors) or authors[a] != authors[b]:
                break
            neighbours.add(authors[a])
    return len(neighbours - {authors[later]}) >= (1 if len(authors) <= _SHORT_LIST else 2)


def _is_distinctive(name: Name, is_common: Callable[[Name], bool]) -> bool:
    if name.initials_only:
        return False
    return not name.east_asian or not is_common(name)
