"""Finding the authors of other blocks that an author might be linked with."""

from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass
from functools import cache
from typing import TypeVar

from streamad.domain.block_state import BlockState
from streamad.domain.mentions import Mention, names_of
from streamad.evidence import orcid_of
from streamad.names import Name, NameIndex, parse_name
from streamad.stages.engine import Engine
from streamad.stages.linking.shortlist import FEW, shortlists
from streamad.store.authors import Spelling
from streamad.store.schedule import LinkJob

T = TypeVar("T")


@dataclass(frozen=True, slots=True)
class _Seeker:
    """An author that looks for its other half, and where that might be."""

    author: str
    mentions: list[Mention]
    names: set[Name]
    orcids: set[str]
    blocks: set[str]


def likely_pairs(engine: Engine, jobs: Sequence[LinkJob]) -> set[tuple[str, str]]:
    """The pairs of author ids that are worth scoring for these jobs."""
    return _candidates(engine, _seekers(engine, jobs))


def orcids(mentions: Iterable[Mention]) -> set[str]:
    return {f"orcid:{orcid}" for m in mentions if (orcid := orcid_of(m))}


def _seekers(engine: Engine, jobs: Sequence[LinkJob]) -> list[_Seeker]:
    """Each author notes its alternates before it reads others', so of two, one sees the other."""
    wanted: dict[str, set[str]] = {}
    for job in jobs:
        wanted.setdefault(job.block, set()).update(job.to_link)
    states = engine.store.blocks.load(focus for focus, authors in wanted.items() if authors)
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
    engine.store.authors.add_alternates(notes)
    noted = engine.store.authors.alternates({*states, *(key for key, _ in notes)})

    @cache
    def noted_names(key: str) -> NameIndex:
        parsed = (parse_name(*printed) for _, *printed in noted[key])
        return NameIndex(name for name in parsed if name)

    @cache
    def blocks_for(name: Name) -> set[str]:
        keys = [key for key in (name.focus, *name.alternates) if key in noted]
        fitting = [other.focus for key in keys for other in noted_names(key).fitting(name)]
        return {*name.alternates, *fitting}

    seekers = []
    for focus, state in states.items():
        authors = wanted[focus] if focus in noted else wanted[focus] & outgoing
        for author in authors & state.block.authors.keys():
            members = state.block.authors[author].values()
            names, held = names_of(members), orcids(members)
            blocks = {spelling.block for key in held for spelling in noted.get(key, ())}
            if blocks := blocks.union(*map(blocks_for, names)) - {focus}:
                seekers.append(_Seeker(author, list(members), names, held, blocks))
    return seekers


def _candidates(engine: Engine, seekers: list[_Seeker]) -> set[tuple[str, str]]:
    existing = engine.store.blocks.metas(focus for seeker in seekers for focus in seeker.blocks)
    states = engine.store.blocks.load(existing)
    names = {focus: _authors_by(names_of, state) for focus, state in states.items()}
    indexes = {focus: NameIndex(found) for focus, found in names.items()}
    fitting: dict[tuple[Name, str], set[str]] = {}
    by_orcid: dict[str, dict[str, set[str]]] = {}
    pairs: set[tuple[str, str]] = set()
    crowded: dict[str, set[str]] = {}
    for seeker in seekers:
        found: set[str] = set()
        for focus in seeker.blocks & states.keys():
            for name in seeker.names:
                if (name, focus) not in fitting:
                    fits = (names[focus][other] for other in indexes[focus].fitting(name))
                    fitting[name, focus] = set().union(*fits)
                found |= fitting[name, focus]
            if seeker.orcids and focus not in by_orcid:
                by_orcid[focus] = _authors_by(orcids, states[focus])
            pairs.update(
                (seeker.author, a) for o in seeker.orcids for a in by_orcid[focus].get(o, ())
            )
        if len(found) > FEW:
            crowded[seeker.author] = found
        else:
            pairs.update((seeker.author, author) for author in found)
    if crowded:
        members: dict[str, Collection[Mention]] = {s.author: s.mentions for s in seekers}
        for state in states.values():
            members.update((a, part.values()) for a, part in state.block.authors.items())
        for author, chosen in shortlists(engine.store, crowded, members).items():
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
