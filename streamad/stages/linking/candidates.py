"""Candidate generation across blocks: the authors elsewhere that an author might be.

A name has alternates: other focus names under which the same person may be filed. An author is a
candidate if its name fits and it is in one of those blocks, if it noted this block as one of its
own alternates, or if it has the same ORCID. So is one whose name has the given name and the surname
swapped. Any name may be swapped, so that is not noted: the later of the two finds the earlier.
"""

from collections import ChainMap, defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cache
from itertools import groupby, product
from operator import attrgetter
from typing import NamedTuple, TypeVar

from streamad.domain.block_state import BlockState
from streamad.domain.mentions import Mention, names_of
from streamad.evidence import orcid_of
from streamad.names import Name, NameIndex, is_swap_of, parse_name, swapped_block
from streamad.stages.linking.copies import pairs_from_copies
from streamad.stages.linking.shortlist import FEW, shortlists
from streamad.store import Store
from streamad.store.authors import Spelling
from streamad.store.schedule import LinkJob

T = TypeVar("T")


class _Author(NamedTuple):
    """An author's mentions in one block, with their distinct names and ORCIDs."""

    id: str
    block: str
    mentions: list[Mention]
    names: set[Name]
    orcids: set[str]


@dataclass(slots=True)
class _Searches:
    """What is sought in one block: namesakes of these authors, and these authors' names swapped."""

    authors: list[_Author] = field(default_factory=list)
    swaps: dict[Name, list[str]] = field(default_factory=dict)


def candidate_pairs(store: Store, jobs: Sequence[LinkJob]) -> set[tuple[str, str]]:
    """The pairs of author ids that are worth scoring for these jobs.

    The jobs' own blocks are read first, and then each block that any of them must search, once.
    """
    wanted: dict[str, set[str]] = {}
    for job in jobs:
        wanted.setdefault(job.block, set()).update(job.to_link)
    searches: dict[str, _Searches] = defaultdict(_Searches)
    pairs: set[tuple[str, str]] = set()
    for states in store.blocks.batches(focus for focus, authors in wanted.items() if authors):
        authors = [
            _Author(author, focus, mentions, names_of(mentions), orcids(mentions))
            for focus, state in states.items()
            for author in wanted[focus]
            if (mentions := list(state.block.authors.get(author, {}).values()))
        ]
        for author, blocks in _where_to_search(store, authors):
            for focus in blocks:
                searches[focus].authors.append(author)
        _add_swaps(store, searches, authors)
        for focus, having in groupby((a for a in authors if a.orcids), attrgetter("block")):
            pairs |= _same_orcid(list(having), states[focus])
        pairs |= pairs_from_copies(store, (author.mentions for author in authors))
    pairs |= _search(store, searches)
    return {(min(pair), max(pair)) for pair in pairs if pair[0] != pair[1]}


def orcids(mentions: Iterable[Mention]) -> set[str]:
    """The mentions' ORCIDs, as keys of the index of alternates."""
    return {f"orcid:{orcid}" for m in mentions if (orcid := orcid_of(m))}


def _where_to_search(store: Store, authors: list[_Author]) -> list[tuple[_Author, set[str]]]:
    """Note the authors in the index of alternates, and look up the other blocks for each.

    Each author is noted before it looks, so of two that arrive together, one sees the other.
    """
    notes = [_notes(author) for author in authors]
    store.authors.add_alternates(set().union(*notes))
    keys = {author.block for author in authors} | {key for some in notes for key, _ in some}
    noted: dict[str, dict[str, list[Spelling]]] = {}
    for key, spellings in store.authors.alternates(keys).items():
        for spelling in spellings:
            noted.setdefault(key, {}).setdefault(spelling.block, []).append(spelling)

    @cache
    def noted_names(key: str, block: str) -> NameIndex:
        return NameIndex(filter(None, (parse_name(*each[1:]) for each in noted[key][block])))

    @cache
    def blocks_for(name: Name) -> set[str]:
        found = {name.focus, *name.alternates}
        for key in found & noted.keys():
            found.update([b for b in noted[key].keys() - found if noted_names(key, b).has(name)])
        return found

    found = []
    for author, own_notes in zip(authors, notes, strict=True):
        if own_notes or author.block in noted:
            blocks = {block for key in author.orcids for block in noted.get(key, ())}
            found.append((author, blocks.union(*map(blocks_for, author.names)) - {author.block}))
    existing = store.blocks.versions(focus for _, blocks in found for focus in blocks).keys()
    return [(author, blocks & existing) for author, blocks in found]


def _notes(author: _Author) -> set[tuple[str, Spelling]]:
    """An author's spellings, under each other block that they may be in and under its ORCIDs.

    A mention that an earlier release stored may lie outside the home block of today's rules.
    """
    notes: set[tuple[str, Spelling]] = set()
    if not author.orcids and all(
        n.focus == author.block and not n.alternates for n in author.names
    ):
        return notes
    for (*_, orcid), m in {(m.name, m.family, orcid_of(m)): m for m in author.mentions}.items():
        name = m.parsed
        for key in (name.focus, *name.alternates, *([f"orcid:{orcid}"] if orcid else ())):
            if key != author.block:
                notes.add((key, Spelling(author.block, m.name, m.given, m.family)))
    return notes


def _add_swaps(store: Store, searches: dict[str, _Searches], authors: list[_Author]) -> None:
    """A name that lists its swapped block as an alternate is searched for there already."""
    swaps = [
        (author.id, name, block)
        for author in authors
        for name in author.names
        if (block := swapped_block(name)) and block not in name.alternates
    ]
    existing = store.blocks.versions(block for *_, block in swaps)
    for author, name, block in swaps:
        if block in existing:
            searches[block].swaps.setdefault(name, []).append(author)


def _search(store: Store, searches: dict[str, _Searches]) -> set[tuple[str, str]]:
    """Pair each author with those that fit its name, share its ORCID, or have its name swapped."""
    pairs: set[tuple[str, str]] = set()
    namesakes: dict[str, set[str]] = {}
    crowded: set[str] = set()
    members: dict[str, Collection[Mention]] = {}
    for states in store.blocks.batches(searches):
        read: dict[str, Collection[Mention]] = {}
        seekers: set[str] = set()
        for focus, state in states.items():
            sought, by_name = searches.pop(focus), _authors_by(names_of, state)
            pairs |= _swapped(sought.swaps, by_name) | _same_orcid(sought.authors, state)
            for author, found in _fitting(sought.authors, by_name):
                seekers.add(author.id)
                namesakes.setdefault(author.id, set()).update(found)
                members.setdefault(author.id, author.mentions)
                read.update((other, state.block.authors[other].values()) for other in found)
        # Pruned after each batch, so that only the mentions of likely candidates are kept.
        crowded.update(author for author in seekers if len(namesakes[author]) > FEW)
        if to_prune := {author: namesakes[author] for author in seekers & crowded}:
            namesakes |= shortlists(store, to_prune, ChainMap(read, members))
        members.update((o, read[o]) for a in seekers for o in namesakes[a] if o in read)
    return pairs | {(author, other) for author, found in namesakes.items() for other in found}


def _fitting(
    authors: list[_Author], by_name: dict[Name, set[str]]
) -> Iterator[tuple[_Author, set[str]]]:
    """Those of these authors whose names fit some of a block's, with the ids of those."""
    index = NameIndex(by_name if authors else ())

    @cache
    def bearers(name: Name) -> set[str]:
        return set().union(*[by_name[other] for other in index.fitting(name)])

    for author in authors:
        if found := set().union(*map(bearers, author.names)):
            yield author, found


def _swapped(swaps: dict[Name, list[str]], by_name: dict[Name, set[str]]) -> set[tuple[str, str]]:
    pairs: set[tuple[str, str]] = set()
    for name, authors in swaps.items():
        others = set().union(*[ids for other, ids in by_name.items() if is_swap_of(name, other)])
        if len(others) <= FEW:
            pairs.update(product(authors, others))
    return pairs


def _same_orcid(authors: list[_Author], state: BlockState) -> set[tuple[str, str]]:
    """Pair each author with those of a block that have its ORCID, under whatever name."""
    having = [author for author in authors if author.orcids]
    holders = _authors_by(orcids, state) if having else {}
    return {(a.id, other) for a in having for orcid in a.orcids for other in holders.get(orcid, ())}


def _authors_by(
    keys: Callable[[Iterable[Mention]], set[T]], state: BlockState
) -> dict[T, set[str]]:
    """A block's authors under each of the keys that their mentions give."""
    authors: dict[T, set[str]] = {}
    for author, members in state.block.authors.items():
        for key in keys(members.values()):
            authors.setdefault(key, set()).add(author)
    return authors
