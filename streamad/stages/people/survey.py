"""The blocks in which some people may have papers, and the papers that are known to be theirs."""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from streamad.domain.constraints import Constraints
from streamad.domain.mentions import Mention
from streamad.domain.packed_evidence import ORCID, kind_of, own_identifiers
from streamad.domain.people import Claim, Listing, Person, Place
from streamad.evidence.identifiers import paper_identifiers
from streamad.names import Name, compatible, parse_name
from streamad.records import Record
from streamad.store import Store


class Known(NamedTuple):
    """A mention known to be a person's: ``stated`` by the user, or else by an identifier."""

    place: Place
    mention: Mention
    stated: bool


def place_of(mention: Mention, block: str) -> Place:
    return Place(mention.record, block, mention.name)


class Survey:
    """Some people's blocks, as they were when it was made. An edit puts it out of date."""

    def __init__(self, store: Store, people: Sequence[Person]) -> None:
        keys = {person.id: person.keys for person in people}
        noted = store.authors.alternates(key for p in people if p.listing for key in keys[p.id])
        self.homes = store.authors.resolve(person.author for person in people if person.author)
        for person in people:
            names = person.listing.parsed if person.listing else []
            keys[person.id] |= {
                block
                for key in keys[person.id]
                for block, *printed in noted.get(key, ())
                if key.startswith("orcid:") or _fits(parse_name(*printed), names)
            }
            if home := self.homes.get(person.author or ""):
                keys[person.id].add(home.block)
        self.states = store.blocks.load(store.blocks.versions(set().union(*keys.values())))
        self._blocks = {id: sorted(self.states.keys() & found) for id, found in keys.items()}
        self._indexes: dict[str, dict[int, list[Mention]]] = {}

    def find(self, place: Place) -> Mention | None:
        """The mention at a place. An update may have respelled its name."""
        mentions = self._on_record(place.block, place.record)
        same = [mention for mention in mentions if mention.name == place.name]
        return max(same or mentions[: len(mentions) == 1], key=lambda m: m.pinned, default=None)

    def has(self, claim: Claim) -> bool:
        """Whether the revision that makes a claim has reached its block."""
        state = self.states.get(claim.place.block)
        entry = state.entries.get(claim.place.record) if state else None
        return entry is not None and entry.revision >= claim.revision

    def authors(self, person: Person) -> Iterator[tuple[str, str, list[Mention]]]:
        """Each author in a person's blocks: the block, the id, and its mentions there."""
        for focus in self._blocks[person.id]:
            for author, members in self.states[focus].block.authors.items():
                yield focus, author, list(members.values())

    def known(self, person: Person) -> tuple[list[Known], list[str]]:
        """A person's known mentions, and why any listed paper has none."""
        known, problems = [], []
        for claim in person.claims:
            for mention in self._on_record(claim.place.block, claim.place.record):
                if (mention.position, mention.name) == (claim.position, claim.place.name):
                    known.append(Known(claim.place, mention, True))
        if listing := person.listing:
            blocks = self._blocks[person.id]
            for paper in listing.records:
                found, problem = self._listed(listing, blocks, paper)
                known += found
                problems += [f"{paper}: {problem}"] if problem else []
            known += self._identified(listing, blocks)
        # Of two grounds for one mention, the first is the stronger.
        return list({k.mention.key: k for k in reversed(known)}.values())[::-1], problems

    def _listed(self, listing: Listing, blocks: list[str], paper: str) -> tuple[list[Known], str]:
        """The person's mention on a paper, and on each copy of it if it is named by its DOI."""
        names, dois = listing.parsed, paper_identifiers(Record("", doi=paper), [])
        records: dict[str, list[Known]] = {}
        for focus in blocks:
            for m in {*self._on_record(focus, paper), *self._holding(focus, dois)}:
                if _fits(m.parsed, names):
                    records.setdefault(m.record, []).append(Known(place_of(m, focus), m, True))
        if not records:
            return [], "no stored paper with this id or DOI has an author of this name"
        identifiers, full = set(own_identifiers(listing.own)), {name.full for name in names}
        known, problem = [], ""
        for _, found in sorted(records.items()):
            best = (
                [k for k in found if identifiers.intersection(own_identifiers(k.mention.own))]
                or [k for k in found if k.mention.parsed.full in full]
                or found
            )
            if len({k.mention.slot for k in best}) == 1:
                known += best
            else:
                problem = "several of its authors fit this name"
        return known, problem

    def _identified(self, listing: Listing, blocks: list[str]) -> Iterator[Known]:
        """The mentions with the person's e-mail address or ORCID, which outlasts a surname."""
        names = listing.parsed
        own = [Constraints(frozenset([name])) for name in names]
        for identifier in own_identifiers(listing.own):
            across = kind_of(identifier) == ORCID
            for focus in blocks:
                for m in self._holding(focus, [identifier]):
                    theirs = Constraints(frozenset([m.parsed]))
                    if any(each.accepts_names(theirs, across_blocks=across) for each in own):
                        yield Known(place_of(m, focus), m, False)

    def _on_record(self, focus: str, record: str) -> tuple[Mention, ...]:
        entry = self.states[focus].entries.get(record) if focus in self.states else None
        return entry.mentions if entry else ()

    def _holding(self, focus: str, identifiers: Iterable[int]) -> Iterator[Mention]:
        for identifier in identifiers:
            if focus not in self._indexes:
                index = self._indexes[focus] = {}
                for mention in sorted(self.states[focus].block, key=lambda m: m.key):
                    for each in own_identifiers(mention.own):
                        index.setdefault(each, []).append(mention)
            yield from self._indexes[focus].get(identifier, ())


def _fits(name: Name | None, names: Sequence[Name]) -> bool:
    return name is not None and any(compatible(name, other) for other in names)
