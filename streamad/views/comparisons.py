"""Two groups of papers side by side: what they share, and what tells them apart."""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

import numpy as np

from streamad.domain.mentions import Mention
from streamad.domain.packed_evidence import FIELD_SHIFT, Field
from streamad.evidence.unspaced import with_spaces
from streamad.evidence.words import split, word_hash
from streamad.stages import Engine
from streamad.views.authors import Authorship, Paper, Tally, authorships, spread, tallies
from streamad.views.profiles import orcids_of

MOST_READ = 400
_MOST_TRAITS, _MOST_PAPERS = 8, 30


class Side(NamedTuple):
    """One group. ``traits`` has, by field, what the other group lacks; ``papers`` is a sample."""

    size: int
    confirmed: int
    names: list[Tally]
    first_year: int | None
    last_year: int | None
    traits: dict[str, list[Tally]]
    papers: list[Paper]


class Comparison(NamedTuple):
    """``shared`` has, by field, what both groups have. Of a large group, a sample is read."""

    a: Side
    b: Side
    shared: dict[str, list[str]]


def compare_groups(engine: Engine, a: Sequence[Mention], b: Sequence[Mention]) -> Comparison:
    found = authorships(engine.store, [*spread(a, MOST_READ), *spread(b, MOST_READ)])
    keys = {mention.key for mention in b}
    ours = [each for each in found if each.mention.key not in keys]
    theirs = [each for each in found if each.mention.key in keys]
    shared: dict[str, list[str]] = {}
    only_a: dict[str, list[Tally]] = {}
    only_b: dict[str, list[Tally]] = {}
    for label, values_of, weights_of in _fields(engine):
        x, y = (Counter(v for each in side for v in values_of(each)) for side in (ours, theirs))
        weights = weights_of(list(x | y))
        shared[label] = [tally.name for tally in _weightiest(x & y, weights)]
        for only, own, other in ((only_a, x, y), (only_b, y, x)):
            only[label] = _weightiest({v: n for v, n in own.items() if v not in other}, weights)
    return Comparison(
        _side(a, ours, only_a),
        _side(b, theirs, only_b),
        {label: values for label, values in shared.items() if values},
    )


_Values = Callable[[Authorship], Iterable[str]]
_Weights = Callable[[list[str]], dict[str, float]]


def _fields(engine: Engine) -> list[tuple[str, _Values, _Weights]]:
    """Each field's label, a paper's values in it, and how much each of some values says."""

    def alike(values: list[str]) -> dict[str, float]:
        return dict.fromkeys(values, 1.0)

    def by_rarity(words: list[str]) -> dict[str, float]:
        hashes = np.array([word_hash(word.encode()) for word in words], np.uint32)
        rarity = engine.model.background.rarity(hashes | np.uint32(Field.TEXT << FIELD_SHIFT))
        return dict(zip(words, (rarity**2 * (hashes > 0)).tolist(), strict=True))

    return [
        ("ORCID", lambda each: orcids_of([each.mention]), alike),
        ("Coauthors", lambda each: each.coauthors, alike),
        ("Affiliations", lambda each: each.affiliations, alike),
        ("Venues", lambda each: filter(None, [each.paper.venue]), alike),
        ("Title words", lambda each: _words(each.paper.title), by_rarity),
    ]


def _words(text: str) -> set[str]:
    return {word.decode() for word in split(with_spaces(text), spaced=True)}


def _weightiest(counts: dict[str, int], weights: dict[str, float]) -> list[Tally]:
    ranked = sorted((-n * weights[value], value) for value, n in counts.items() if weights[value])
    return [Tally(value, counts[value]) for _, value in ranked[:_MOST_TRAITS]]


def _side(
    mentions: Sequence[Mention], read: list[Authorship], traits: dict[str, list[Tally]]
) -> Side:
    years = [each.paper.year for each in read if each.paper.year]
    sample = {mention.key for mention in spread([each.mention for each in read], _MOST_PAPERS)}
    return Side(
        size=len(mentions),
        confirmed=sum(mention.confirmed for mention in mentions),
        names=tallies(mention.name for mention in mentions),
        first_year=min(years, default=None),
        last_year=max(years, default=None),
        traits={label: values for label, values in traits.items() if values},
        papers=[each.paper for each in read if each.mention.key in sample],
    )
