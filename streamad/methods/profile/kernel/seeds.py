"""Seeds: the clusters that merging starts from, once pins, repeats and identifiers have joined."""

from collections import Counter
from collections.abc import Hashable, Iterable, Sequence
from itertools import pairwise
from operator import attrgetter

from msgspec import Struct

from streamad.domain.mentions import Mention
from streamad.evidence.identifiers import KIND_SHIFT, ORCID
from streamad.evidence.packing import own_identifiers
from streamad.methods.profile.kernel.traits import Traits, fullness
from streamad.names import Name

BY_KEY = attrgetter("record", "position")
_MAX_HOLDERS = 50


class Seed(Struct, gc=False):
    """``members`` are to be placed. The profile is read from ``sample``, which stands for ``size``
    mentions. ``previous`` is the author that the members had.
    """

    members: Sequence[Mention]
    sample: Sequence[Mention]
    size: int
    lead: Name
    traits: Traits
    identifiers: Sequence[int] = ()
    previous: str | None = None


def mention_seeds(mentions: Iterable[Mention], *, every_slot: bool = False) -> list[Seed]:
    """A seed for each mention, in an order that does not depend on the one given.

    With ``every_slot`` the traits are complete, so that they hold against other seeds too.
    """
    ordered = sorted(mentions, key=BY_KEY)
    shared = {a.record for a, b in pairwise(ordered) if a.record == b.record}
    barred = {author for mention in ordered for author in mention.barred}
    plain: dict[tuple[str, str, str], tuple[Name, Traits]] = {}
    seeds = []
    for mention in ordered:
        printed = mention.name, mention.given, mention.family
        if (found := plain.get(printed)) is None:
            name = mention.parsed
            found = plain[printed] = name, Traits(frozenset((name,)))
        name, traits = found
        identifiers = own_identifiers(mention.own)
        has_orcid = bool(identifiers) and identifiers[0] >> KIND_SHIFT == ORCID
        contested = every_slot or mention.record in shared
        if contested or has_orcid or mention.pinned or mention.barred or mention.author in barred:
            traits = Traits(
                traits.names,
                frozenset([(mention.record, mention.slot)] if contested else ()),
                mention.author if mention.pinned else None,
                frozenset([mention.author] if mention.author else ()),
                frozenset(mention.barred),
                frozenset(identifiers[:1] if has_orcid else ()),
            )
        alone = (mention,)
        seeds.append(Seed(alone, alone, 1, name, traits, identifiers, mention.author))
    return seeds


def join_seeds(seeds: list[Seed]) -> list[Seed]:
    """Join by pin, then by repeated slot, then by ORCID, e-mail and paper, as the rules allow."""
    if len(seeds) < 2:
        return seeds
    ties: dict[tuple[int, Hashable], list[int]] = {}
    shared = _repeated([identifier for seed in seeds for identifier in seed.identifiers])
    for index, seed in enumerate(seeds):
        if seed.traits.pin:
            ties.setdefault((-1, seed.traits.pin), []).append(index)
        for slot in seed.traits.slots:
            ties.setdefault((0, slot), []).append(index)
        if shared:
            for identifier in shared.intersection(seed.identifiers):
                ties.setdefault((identifier >> KIND_SHIFT, identifier), []).append(index)
    if not (ties := {key: tied for key, tied in ties.items() if len(tied) > 1}):
        return seeds
    parts = [[seed] for seed in seeds]
    traits = [seed.traits for seed in seeds]
    home = list(range(len(seeds)))
    for (kind, _), tied in sorted(ties.items(), key=lambda tie: (tie[0][0], tie[1])):
        hosts: list[int] = []
        for index in tied:
            while home[index] != index:
                index = home[index]
            if index in hosts:
                continue
            host = next((h for h in hosts if kind < 0 or not traits[h].conflict(traits[index])), -1)
            if host < 0:
                hosts = [*hosts[-_MAX_HOLDERS:], index]
                continue
            both = traits[host].joined(traits[index])
            # A curator may pin names that conflict, which must not shut every newcomer out.
            forced = kind < 0 and traits[host].conflict(traits[index])
            traits[host] = both._replace(names=traits[host].names) if forced else both
            home[index] = host
            parts[host] += parts[index]
    return [as_one(parts[i], traits[i]) for i in range(len(seeds)) if home[i] == i]


def _repeated(values: list[int]) -> set[int]:
    if len(set(values)) == len(values):
        return set()
    return {value for value, count in Counter(values).items() if count > 1}


def as_one(parts: Sequence[Seed], traits: Traits) -> Seed:
    if len(parts) == 1:
        return parts[0]
    previous = Counter(part.previous for part in parts if part.previous).most_common(1)
    return Seed(
        [mention for part in parts for mention in part.members],
        [mention for part in parts for mention in part.sample],
        sum(part.size for part in parts),
        min(traits.names, key=fullness),
        traits,
        [identifier for part in parts for identifier in part.identifiers],
        previous[0][0] if previous else None,
    )
