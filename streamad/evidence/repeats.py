"""Finds the authors that a source plainly listed twice."""

from collections.abc import Callable, Hashable, Iterator, Mapping

from streamad.evidence.identifiers import orcid_identifier
from streamad.names import Name, compatible, is_latin
from streamad.names.short_forms import is_given_name
from streamad.records import Record, Slot

_SHORT_LIST = 50
_MOST_NAMESAKES = 20


def repeated_slots(
    record: Record, names: Mapping[int, Name], is_common: Callable[[Name], bool]
) -> dict[int, int]:
    """For each position that repeats an earlier one, that earlier position."""
    authors = record.authors
    foreign = {position for position in names if not _in_latin(authors[position])}
    two_scripts = 0 < len(foreign) < len(names)
    reprints = _reprints(authors, names, is_common)
    if not two_scripts and len({name.focus for name in names.values()}) == len(names):
        return reprints
    repeats = reprints | _copies(authors, names, is_common)
    rest = {position: name for position, name in names.items() if position not in repeats}
    for earlier, later in _lone_pairs(rest, two_scripts):
        if _contradict(authors[earlier], authors[later]):
            continue
        if (earlier in foreign) != (later in foreign) or (
            _is_rare(names[earlier], names[later], is_common)
            and _is_listed_again(authors, names, earlier, later)
        ):
            repeats[later] = earlier
    return {position: repeats.get(first, first) for position, first in repeats.items()}


def _copies(
    authors: tuple[Slot, ...], names: Mapping[int, Name], is_common: Callable[[Name], bool]
) -> dict[int, int]:
    """The repeats that equal an earlier slot, or that have its name and ORCID."""
    first: dict[Hashable, int] = {}
    repeats = {}
    for position, name in names.items():
        slot = authors[position]
        orcid = orcid_identifier(slot.orcid)
        # A rare name twice at one address is one person, even one who has two ORCIDs.
        rare = orcid and slot.affiliations and not (name.initials_only or is_common(name))
        same = (name.full, orcid) if orcid else slot
        earlier = first.setdefault(same, position)
        if rare and earlier == position:
            earlier = first.setdefault((name.full, slot.affiliations), position)
        if earlier != position and (
            orcid
            or slot.email
            or _in_repeated_run(authors, earlier, position)
            or _is_distinctive(name, is_common)
        ):
            repeats[position] = earlier
    return repeats


def _reprints(
    authors: tuple[Slot, ...], names: Mapping[int, Name], is_common: Callable[[Name], bool]
) -> dict[int, int]:
    """The repeats that print an earlier name in the other order, or in capitals.

    A source prints two namesakes alike. So with nobody else on the byline, any name will do.
    """
    first: dict[frozenset[str], int] = {}
    repeats = {}
    for position, name in names.items():
        earlier = first.setdefault(frozenset(name.full.split()), position)
        if earlier == position:
            continue
        a, b, other = authors[earlier], authors[position], names[earlier]
        if (
            a.name == b.name
            or _contradict(a, b)
            or _work_apart(a, b)
            or not compatible(name, other)
        ):
            continue
        if (name.generation, name.wife) != (other.generation, other.wife):
            continue  # On one byline, a mark on only one of the names is there to tell them apart.
        if name.focus == other.focus:
            is_one = len(names) == 2 or _is_distinctive(name, is_common)
        else:
            # Li Wei and Wei Li are two names, and so are James Martin and Martin James.
            either_way = all(n.east_asian or is_given_name(n.family) for n in (name, other))
            is_one = " ".join(name.given) == other.family and not either_way
        if is_one:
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
    """Whether two authors of one paper are unlikely to share this name."""
    if name.initials_only:
        return False
    return not name.east_asian or not is_common(name)


def _in_latin(slot: Slot) -> bool:
    return is_latin(slot.name or slot.family)


def _lone_pairs(names: Mapping[int, Name], across_blocks: bool) -> Iterator[tuple[int, int]]:
    """The pairs of positions whose names fit each other, and no other name on the record."""
    by_block: dict[str, list[int]] = {}
    for position, name in names.items():
        for block in (name.focus, *name.alternates) if across_blocks else (name.focus,):
            by_block.setdefault(block, []).append(position)
    partners: dict[int, set[int]] = {}
    for positions in by_block.values():
        if 1 < len(positions) <= _MOST_NAMESAKES:
            for a in positions:
                fitting = (b for b in positions if a != b and compatible(names[a], names[b]))
                partners.setdefault(a, set()).update(fitting)
    for earlier, found in partners.items():
        if len(found) == 1 and earlier < (later := min(found)) and len(partners[later]) == 1:
            yield earlier, later


def _contradict(a: Slot, b: Slot) -> bool:
    """Whether two slots have different ORCIDs or different addresses."""
    pairs = (orcid_identifier(a.orcid), orcid_identifier(b.orcid)), (a.email, b.email)
    return any(ours and theirs and ours != theirs for ours, theirs in pairs)


def _work_apart(a: Slot, b: Slot) -> bool:
    return bool(a.affiliations and b.affiliations) and a.affiliations != b.affiliations


def _is_rare(a: Name, b: Name, is_common: Callable[[Name], bool]) -> bool:
    """Whether two fitting names on one paper are unlikely to be two people's."""
    if a.family != b.family:
        return False
    if a.initials_only or b.initials_only:
        return not (a.east_asian or is_common(a) or is_common(b))
    return not is_common(a)


def _is_listed_again(
    authors: tuple[Slot, ...], names: Mapping[int, Name], earlier: int, later: int
) -> bool:
    """Whether the later slot is in a group's list of members, or one slot abbreviates the other."""
    if any(position not in names for position in range(earlier + 1, later)):
        return True
    if _work_apart(authors[earlier], authors[later]):
        return False
    return names[earlier].initials_only != names[later].initials_only
