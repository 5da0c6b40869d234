"""Candidate generation across blocks: the authors elsewhere that an author might be.

A name has alternates: other focus names under which the same person may be filed. An author is a
candidate if its name fits and it is in one of those blocks, if it noted this block as one of its
own alternates, or if it has the same ORCID.
"""

from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass
from functools import cache
from typing import TypeVar

from streamad.domain.block_state import BlockState
from streamad.domain.mentions import Mention, names_of
from streamad.evidence import orcid_of
from streamad.names import Name, NameIndex, parse_name
from streamad.stages.linking.shortlist import FEW, shortlists
from streamad.store import Store
from streamad.store.authors import Spelling
from streamad.store.schedule import LinkJob

T = TypeVar("T")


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
    return _candidates(store, _queries(store, jobs))


def orcids(mentions: Iterable[Mention]) -> set[str]:
    """The mentions' ORCIDs, as keys of the index of alternates."""
    return {f"orcid:{orcid}" for m in mentions if (orcid := orcid_of(m))}


def _queries(store: Store, jobs: Sequence[LinkJob]) -> list[_Query]:
    """Note the jobs' authors in the index of alternates, and look up where to search for each.

    Each author is noted before it looks, so of two that arrive together, one sees the other.
    """
    wanted: dict[str, set[str]] = {}
    for job in jobs:
        wanted.setdefault(job.block, set()).update(job.to_link)
    states = store.blocks.load(focus for focus, authors in wanted.items() if authors)
    notes: set[tuple[str, Spelling]] = set()
    outgoing = set()
    for focus, state in states.items():
        for author in wanted[focus] & state.block.authors.keys():
            members = state.block.authors[author].values()
            for (*_, orcid), m in {(m.name, m.family, orcid_of(m)): m for m in members}.items():
                keys = (*m.parsed.alternates, f"orcid:{orcid}") if orcid else m.parsed.alternates
                if keys:
                    notes.update((key, Spelling(focus, m.name, m.given, m.family)) for key in keys)
                    outgoing.add(author)
    store.authors.add_alternates(notes)
    noted = store.authors.alternates({*states, *(key for key, _ in notes)})

    @cache
    def noted_names(key: str) -> NameIndex:
        parsed = (parse_name(*printed) for _, *printed in noted[key])
        return NameIndex(name for name in parsed if name)

    @cache
    def blocks_for(name: Name) -> set[str]:
        keys = [key for key in (name.focus, *name.alternates) if key in noted]
        fitting = [other.focus for key in keys for other in noted_names(key).fitting(name)]
        return {*name.alternates, *fitting}

    queries = []
    for focus, state in states.items():
        authors = wanted[focus] if focus in noted else wanted[focus] & outgoing
        for author in authors & state.block.authors.keys():
            members = state.block.authors[author].values()
            names, own_orcids = names_of(members), orcids(members)
            blocks = {spelling.block for key in own_orcids for spelling in noted.get(key, ())}
            if blocks := blocks.union(*map(blocks_for, names)) - {focus}:
                queries.append(_Query(author, list(members), names, own_orcids, blocks))
    return queries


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
    return {(min(pair), max(pair)) for pair in pairs if pair[0] != pair[1]}


def _authors_by(
    keys: Callable[[Iterable[Mention]], set[T]], state: BlockState
) -> dict[T, set[str]]:
    authors: dict[T, set[str]] = {}
    for author, members in state.block.authors.items():
        for key in keys(members.values()):
            authors.setdefault(key, set()).add(author)
    return authors
