"""Candidate generation across blocks: the authors elsewhere that an author might be.

A name has alternates: other focus names under which the same person may be filed. An author is a
candidate if its name fits and it is in one of those blocks, if it noted this block as one of its
own alternates, or if it has the same ORCID. So is one whose name has the given name and the surname
swapped. Any name may be swapped, so that is not noted: the later of the two finds the earlier.
"""

from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass
from functools import cache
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
    """An author's mentions in one block, and their distinct names."""

    id: str
    block: str
    mentions: list[Mention]
    names: set[Name]


@dataclass(frozen=True, slots=True)
class _Query:
    """An author to find candidates for, and the other blocks that may hold some."""

    author: str
    mentions: list[Mention]
    names: set[Name]
    orcids: set[str]
    blocks: set[str]


def candidate_pairs(store: Store, jobs: Sequence[LinkJob]) -> set[tuple[str, str]]:
    """The pairs of author ids that are worth scoring for these jobs."""
    wanted: dict[str, set[str]] = {}
    for job in jobs:
        wanted.setdefault(job.block, set()).update(job.to_link)
    states = store.blocks.load(focus for focus, authors in wanted.items() if authors)
    authors = [
        _Author(author, focus, list(members.values()), names_of(members.values()))
        for focus, state in states.items()
        for author in wanted[focus]
        if (members := state.block.authors.get(author))
    ]
    pairs = _candidates(store, _queries(store, authors)) | _swapped(store, authors)
    pairs |= _same_block_and_orcid(states, authors)
    pairs |= pairs_from_copies(store, (author.mentions for author in authors))
    return {(min(pair), max(pair)) for pair in pairs if pair[0] != pair[1]}


def orcids(mentions: Iterable[Mention]) -> set[str]:
    """The mentions' ORCIDs, as keys of the index of alternates."""
    return {f"orcid:{orcid}" for m in mentions if (orcid := orcid_of(m))}


def _queries(store: Store, authors: list[_Author]) -> list[_Query]:
    """Note the authors in the index of alternates, and look up where to search for each.

    Each author is noted before it looks, so of two that arrive together, one sees the other.
    """
    notes = [_notes(author) for author in authors]
    store.authors.add_alternates(set().union(*notes))
    keys = {author.block for author in authors} | {key for some in notes for key, _ in some}
    noted = store.authors.alternates(keys)

    @cache
    def noted_names(key: str) -> tuple[NameIndex, dict[Name, set[str]]]:
        """The names that are noted under a key, and the blocks that hold each."""
        blocks: dict[Name, set[str]] = {}
        for block, *printed in noted[key]:
            if name := parse_name(*printed):
                blocks.setdefault(name, set()).add(block)
        return NameIndex(blocks), blocks

    @cache
    def blocks_for(name: Name) -> set[str]:
        found = {name.focus, *name.alternates}
        for index, blocks in [noted_names(key) for key in found if key in noted]:
            found.update(*[blocks[other] for other in index.fitting(name)])
        return found

    queries = []
    for author, own_notes in zip(authors, notes, strict=True):
        if own_notes or author.block in noted:
            own_orcids = orcids(author.mentions)
            blocks = {spelling.block for key in own_orcids for spelling in noted.get(key, ())}
            if blocks := blocks.union(*map(blocks_for, author.names)) - {author.block}:
                queries.append(_Query(author.id, author.mentions, author.names, own_orcids, blocks))
    return queries


def _notes(author: _Author) -> set[tuple[str, Spelling]]:
    """An author's spellings, under each other block that they may be in and under its ORCIDs.

    A mention that an earlier release stored may lie outside the home block of today's rules.
    """
    notes = set()
    for (*_, orcid), m in {(m.name, m.family, orcid_of(m)): m for m in author.mentions}.items():
        name = m.parsed
        for key in (name.focus, *name.alternates, *([f"orcid:{orcid}"] if orcid else ())):
            if key != author.block:
                notes.add((key, Spelling(author.block, m.name, m.given, m.family)))
    return notes


def _candidates(store: Store, queries: list[_Query]) -> set[tuple[str, str]]:
    """Pair each author with those of its blocks that fit its name or share its ORCID."""
    existing = store.blocks.metas(focus for query in queries for focus in query.blocks)
    states = store.blocks.load(existing)
    names = {focus: _authors_by(names_of, state) for focus, state in states.items()}
    indexes = {focus: NameIndex(found) for focus, found in names.items()}
    fitting: dict[tuple[Name, str], set[str]] = {}
    by_orcid: dict[str, dict[str, set[str]]] = {}
    pairs: set[tuple[str, str]] = set()
    crowded: dict[str, set[str]] = {}
    for query in queries:
        found: set[str] = set()
        for focus in query.blocks & states.keys():
            for name in query.names:
                if (name, focus) not in fitting:
                    fits = (names[focus][other] for other in indexes[focus].fitting(name))
                    fitting[name, focus] = set().union(*fits)
                found |= fitting[name, focus]
            if query.orcids and focus not in by_orcid:
                by_orcid[focus] = _authors_by(orcids, states[focus])
            pairs.update(
                (query.author, a) for o in query.orcids for a in by_orcid[focus].get(o, ())
            )
        if len(found) > FEW:
            crowded[query.author] = found
        else:
            pairs.update((query.author, author) for author in found)
    if crowded:
        members: dict[str, Collection[Mention]] = {s.author: s.mentions for s in queries}
        for state in states.values():
            members.update((a, part.values()) for a, part in state.block.authors.items())
        for author, chosen in shortlists(store, crowded, members).items():
            pairs.update((author, other) for other in chosen)
    return pairs


def _swapped(store: Store, authors: list[_Author]) -> set[tuple[str, str]]:
    """Pair each author with those whose name is its own with the two parts swapped.

    A name that lists its swapped block as an alternate has been searched for there already.
    """
    searches = [
        (author.id, name, block)
        for author in authors
        for name in author.names
        if (block := swapped_block(name)) and block not in name.alternates
    ]
    states = store.blocks.load(store.blocks.metas({block for *_, block in searches}))
    by_name = {focus: _authors_by(names_of, state) for focus, state in states.items()}

    @cache
    def bearers(name: Name, block: str) -> set[str]:
        found = (ids for other, ids in by_name[block].items() if is_swap_of(name, other))
        return set().union(*found)

    return {
        (author, other)
        for author, name, block in searches
        if block in by_name and len(others := bearers(name, block)) <= FEW
        for other in others
    }


def _same_block_and_orcid(
    states: dict[str, BlockState], authors: list[_Author]
) -> set[tuple[str, str]]:
    """Pair each author with those of its own block that have its ORCID, as under another name."""
    having = [(author, found) for author in authors if (found := orcids(author.mentions))]
    holders = {f: _authors_by(orcids, states[f]) for f in {author.block for author, _ in having}}
    return {
        (author.id, other)
        for author, found in having
        for orcid in found
        for other in holders[author.block].get(orcid, ())
    }


def _authors_by(
    keys: Callable[[Iterable[Mention]], set[T]], state: BlockState
) -> dict[T, set[str]]:
    """A block's authors under each of the keys that their mentions give."""
    authors: dict[T, set[str]] = {}
    for author, members in state.block.authors.items():
        for key in keys(members.values()):
            authors.setdefault(key, set()).add(author)
    return authors
