"""Seeds: the clusters that merging starts from, once the must-links have been applied.

A must-link joins two mentions whatever they score: a pin to one author, a slot that the source
repeated, or a shared identifier.
"""

from collections import Counter
from collections.abc import Hashable, Iterable, Mapping, Sequence
from itertools import pairwise
from operator import attrgetter

from msgspec import Struct

from streamad.domain.aliases import aliases_between, former_name_identifier
from streamad.domain.constraints import Constraints
from streamad.domain.mentions import Key, Mention
from streamad.domain.packed_evidence import FORMER_NAME, ORCID, kind_of, own_identifiers
from streamad.evidence.identifiers import REASONS
from streamad.methods.profile.kernel.disjoint_sets import root_of
from streamad.methods.profile.kernel.name_table import fullness
from streamad.names import Name

# The kinds of must-link, the strongest lowest. The kinds of identifier lie between these.
_PIN, _REPEAT = -1, 0
NO_MUST_LINK = max(REASONS) + 1
MUST_LINK_REASONS = {_REPEAT: "repeat", **REASONS}

_NO_DOUBTS: Mapping[Key, set[int]] = {}
_BY_KEY = attrgetter("record", "position")
# An identifier that many incompatible seeds hold is tried against only the latest so many.
_MAX_HOLDERS = 50


class Seed(Struct, gc=False):
    """A cluster before any scored merge: one mention, some must-linked ones, or an author."""

    members: Sequence[Mention]
    """The mentions to place. An existing author has none."""
    sample: Sequence[Mention]
    """The mentions that the profile is read from. They stand for ``size`` mentions."""
    size: int
    lead: Name
    """The fullest name."""
    constraints: Constraints
    identifiers: Sequence[int] = ()
    previous: str | None = None
    """The author that most members had."""


def lead_name(constraints: Constraints) -> Name:
    """The fullest of a group's names."""
    names = (
        constraints.names | constraints.pinned_names
        if constraints.pinned_names
        else constraints.names
    )
    return min(names, key=fullness) if len(names) > 1 else next(iter(names))


def mention_seeds(
    mentions: Iterable[Mention],
    doubts: Mapping[Key, set[int]] = _NO_DOUBTS,
    *,
    every_slot: bool = False,
) -> list[Seed]:
    """A seed for each mention, in an order that does not depend on the one given.

    A seed's constraints hold only what another of these seeds could object to, so that most seeds
    of one name share one object. With ``every_slot`` they also hold against existing authors.
    ``doubts`` has the identifiers of some mentions that are to be disregarded.
    """
    ordered = sorted(mentions, key=_BY_KEY)
    shared_records = {a.record for a, b in pairwise(ordered) if a.record == b.record}
    barred = {author for mention in ordered for author in mention.barred}
    plain: dict[tuple[str, str, str], tuple[Name, Constraints]] = {}
    seeds = []
    for mention in ordered:
        printed = mention.name, mention.given, mention.family
        if (found := plain.get(printed)) is None:
            name = mention.parsed
            found = plain[printed] = name, Constraints(frozenset((name,)))
        name, constraints = found
        identifiers = own_identifiers(mention.own)
        if doubts and mention.key in doubts:
            identifiers = tuple(each for each in identifiers if each not in doubts[mention.key])
        has_orcid = bool(identifiers) and kind_of(identifiers[0]) == ORCID
        contested = every_slot or mention.record in shared_records
        if contested or has_orcid or mention.pinned or mention.barred or mention.author in barred:
            constraints = Constraints.of([mention], None if contested else ())
            if has_orcid:
                constraints = constraints._replace(orcids=frozenset(identifiers[:1]))
        alone = (mention,)
        seeds.append(Seed(alone, alone, 1, name, constraints, identifiers, mention.author))
    return seeds


def must_link(a: Seed, b: Seed) -> int:
    """The strongest must-link between two seeds, as a key of ``MUST_LINK_REASONS``."""
    if b.constraints.slots and not a.constraints.slots.isdisjoint(b.constraints.slots):
        return _REPEAT
    if b.identifiers and (shared := set(a.identifiers).intersection(b.identifiers)):
        return min(kind_of(min(shared)), NO_MUST_LINK)  # A shared former name joins nothing.
    return NO_MUST_LINK


def join_seeds(seeds: list[Seed]) -> list[Seed]:
    """Apply the must-links, the strongest first. Only a pin overrides the constraints."""
    if len(seeds) < 2 or not (links := _must_links(seeds)):
        return seeds
    parts = [[seed] for seed in seeds]
    constraints = [seed.constraints for seed in seeds]
    parents = list(range(len(seeds)))
    for kind, linked in links:
        hosts: list[int] = []  # The clusters that these seeds have formed so far.
        for index in linked:
            index = root_of(parents, index)
            if index in hosts:
                continue
            own = constraints[index]
            host = next((h for h in hosts if kind == _PIN or not constraints[h].conflict(own)), -1)
            if host < 0 and (previous := seeds[index].previous):
                # Conflicting names stay together if an alias has already given them one author.
                for host in (h for h in hosts if seeds[h].previous == previous):
                    own = own.with_aliases(
                        aliases_between(_members(parts[host]), _members(parts[index]))
                    )
                    if not constraints[host].conflict(own):
                        break
                else:
                    host = -1
            if host < 0:
                hosts = [*hosts[-_MAX_HOLDERS:], index]
                continue
            constraints[host] = constraints[host].joined(own)
            parents[index] = host
            parts[host] += parts[index]
    return [_as_one(parts[i], constraints[i]) for i in range(len(seeds)) if parents[i] == i]


def _must_links(seeds: Sequence[Seed]) -> list[tuple[int, list[int]]]:
    """Each must-link's kind and the seeds that have it, in order."""
    holders: dict[tuple[int, Hashable], list[int]] = {}
    shared = _repeated([identifier for seed in seeds for identifier in seed.identifiers])
    for index, seed in enumerate(seeds):
        if seed.constraints.fixed_author:
            holders.setdefault((_PIN, seed.constraints.fixed_author), []).append(index)
        for slot in seed.constraints.slots:
            holders.setdefault((_REPEAT, slot), []).append(index)
        if shared:
            for identifier in shared.intersection(seed.identifiers):
                if kind_of(identifier) != FORMER_NAME:
                    holders.setdefault((kind_of(identifier), identifier), []).append(index)
    # An author's corrected mentions stay with each other, and with those of the former name.
    former = {
        s.identifiers[-1]
        for s in seeds
        if s.identifiers and kind_of(s.identifiers[-1]) == FORMER_NAME
    }
    for index, seed in enumerate(seeds if former else ()):
        if seed.previous:
            for identifier in former & {*seed.identifiers[-1:], former_name_identifier(seed.lead)}:
                holders.setdefault((FORMER_NAME, (identifier, seed.previous)), []).append(index)
    return sorted((kind, found) for (kind, _), found in holders.items() if len(found) > 1)


def _members(parts: Sequence[Seed]) -> list[Mention]:
    return [mention for part in parts for mention in part.members]


def _repeated(values: list[int]) -> set[int]:
    if len(set(values)) == len(values):
        return set()
    return {value for value, count in Counter(values).items() if count > 1}


def _as_one(parts: Sequence[Seed], constraints: Constraints) -> Seed:
    if len(parts) == 1:
        return parts[0]
    previous = Counter(part.previous for part in parts if part.previous).most_common(1)
    return Seed(
        _members(parts),
        [mention for part in parts for mention in part.sample],
        sum(part.size for part in parts),
        lead_name(constraints),
        constraints,
        [identifier for part in parts for identifier in part.identifiers],
        previous[0][0] if previous else None,
    )
