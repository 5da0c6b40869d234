"""Chooses what one pass of training clusters: the real cases, and variants of them."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from random import Random

import numpy as np

from streamad.model.background import Background, CollectionCounts
from streamad.model.names import name_keys
from streamad.training.cases import Case
from streamad.training.invented import invented, strangers
from streamad.training.mixing import padded
from streamad.training.repositories import deposited
from streamad.training.shapes import on_its_own
from streamad.training.variants import crowded, degraded, prolific_namesakes

_MENTIONS = 20_000
_INVENTED, _STRANGERS = 1000, 1000
_AMBIGUOUS = 8
_PROLIFIC, _OWN_LISTS = 15, 0.4
_PADDED = 0.7
# The weight of a case whose own records are as its source gave them.
_UNALTERED = 2.0
_DUBLIN_CORE = 0.7
_MOST_OTHERS = 8
_GIVEN_NAMES_PER_OTHER = 300


def lesson(
    cases: Sequence[Case], background: Background, random: Random, *, last: bool
) -> list[Case]:
    """Until the last pass, a large source gives only a sample of its cases."""
    sources: dict[str, list[Case]] = {}
    for case in cases:
        sources.setdefault(case.source, []).append(case)
    chosen: list[Case] = []
    for found in sources.values():
        share = _MENTIONS / sum(len(case.mentions) for case in found)
        # Only a case whose people are mostly known can lend them to another.
        lenders = [case for case in found if 2 * len(case.people) > len(case.mentions) > 2]
        chosen += prolific_namesakes(found, random)
        for case in found:
            sampled = random.random() < share
            if last or sampled:
                chosen.append(replace(case, weight=_UNALTERED))
            if sampled:
                chosen += _variants(case, lenders, background, random)
    chosen += invented(cases, _INVENTED, random)
    chosen += strangers(cases, _STRANGERS, background.is_common, random)
    by_collection: dict[CollectionCounts, list[Case]] = {}
    for case in chosen:
        by_collection.setdefault(case.counts, []).append(case)
    return [case for found in by_collection.values() for case in found]


def _variants(
    case: Case, lenders: Sequence[Case], background: Background, random: Random
) -> Iterator[Case]:
    yield degraded(case, random)
    yield from _own_lists(case, random)
    if case.neighbours and random.random() < _PADDED:
        yield replace(padded(case, random), weight=_UNALTERED)
    if _has_institutions(case):
        yield _harvested(case, random)
    if 2 * len(case.people) <= len(case.mentions) or len(case.mentions) == 2:
        yield degraded(case, random, initials=True)
        return

    def others(count: int) -> list[Case]:
        return [
            other for other in random.sample(lenders, min(count, len(lenders))) if other is not case
        ]

    if len(set(case.people.values())) >= _AMBIGUOUS and random.random() < 0.5:
        yield degraded(crowded(case, others(2), random), random)
    # A block that was collected under one full name lacks all the others with that initial.
    name = case.mentions[0].parsed
    missing = (
        float(background.world_names.look_up(np.array(name_keys(name), np.uint32))[0][0])
        / _GIVEN_NAMES_PER_OTHER
    )
    count = min(int(2 * missing * random.random() + random.random()), _MOST_OTHERS)
    if (
        len({mention.parsed.given[:1] for mention in case.mentions if mention.key in case.people})
        > 3
    ):
        count = 0
    if count < 2 or len(case.mentions) * random.random() > 8:
        yield degraded(crowded(case, others(count), random), random, initials=True)


def _has_institutions(case: Case) -> bool:
    known = sum(bool(case.institutions.get(key)) for key in case.people)
    return 4 * known > len(case.people)


def _harvested(case: Case, random: Random) -> Case:
    """The case as repositories would give it: mostly in Dublin Core, which has few fields."""
    without = ("affiliation", "venue") if random.random() < _DUBLIN_CORE else ()
    initials = random.random() < 0.3
    return deposited(degraded(case, random, initials=initials, without=without), random)


def _own_lists(case: Case, random: Random) -> Iterator[Case]:
    """At times the block as a collection of its own, or the papers of one prolific person."""
    person, papers = Counter(case.people.values()).most_common(1)[0]
    if papers >= _PROLIFIC and random.random() < _OWN_LISTS:
        mentions = [m for m in case.mentions if case.people.get(m.key) == person]
        yield on_its_own(degraded(replace(case, mentions=mentions), random))
    if len(case.people) >= _PROLIFIC and random.random() < _OWN_LISTS / 3:
        yield on_its_own(degraded(case, random))
