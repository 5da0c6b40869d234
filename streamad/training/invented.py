"""Invented cases: real papers under other names, for what labelled data does not show."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from random import Random
from typing import TypeAlias

import numpy as np
from msgspec import structs

from streamad.domain.mentions import Mention
from streamad.domain.packed_evidence import (
    FIELD_SHIFT,
    Field,
    pack_record,
    record_token_bytes,
    unpack_header,
    with_identifiers,
)
from streamad.names import Name
from streamad.training.cases import Case
from streamad.training.variants import degraded, renamed, without_self

Papers: TypeAlias = list[tuple[Mention, bytes]]
"""Mentions, each with its record's evidence."""

INVENTED, STRANGERS = "invented", "strangers"
_NEW_STORE = 0.3
_SYLLABLES = [consonant + vowel for consonant in "bdfgklmprstv" for vowel in "aeiou"]
_GIVEN = ("Anna", "David", "Ingrid", "Tobias", "Marisol", "Peter", "Priya", "Helena", "Quentin", "")


def invented(cases: Sequence[Case], count: int, random: Random) -> Iterator[Case]:
    """Real papers under rare, invented names.

    Scattered papers of a rare name are one person, however unrelated. Bodies of work that each hang
    together, and come from different corpora, are namesakes. Labelled sets show neither.
    """
    works = _bodies_of_work(cases)
    sources = sorted(works)
    hosts = {case.source: case for case in cases}
    for number in range(count if len(sources) > 1 else 0):
        body, other = (random.choice(works[source]) for source in random.sample(sources, 2))
        strays = [random.choice(random.choice(works[random.choice(sources)])) for _ in range(7)]
        if number % 5 < 2:
            people = [_related(papers, random.randint(3, 12), random) for papers in (body, other)]
            if random.random() < 0.5:
                people = [_with_steady_team(papers, random) for papers in people]
        elif number % 5 < 4:
            people = [
                _related(body, random.randint(2, 20), random) + strays[: random.randint(1, 2)]
            ]
        else:
            people = [strays[: random.randint(2, 7)]]
        host = hosts[random.choice(sources)]
        case = _under_name(people, *_rare_name(random))
        if random.random() >= _NEW_STORE:
            case = replace(case, counts=host.counts, sample=host.sample)
        yield degraded(case, random, initials=random.random() < 0.4) if number % 3 == 0 else case


def strangers(
    cases: Sequence[Case], count: int, is_common: Callable[[Name], bool], random: Random
) -> Iterator[Case]:
    """A few papers of unrelated people under a common name, as all that a new store holds."""
    works = _bodies_of_work(cases)
    names = [case.mentions[0].parsed for case in cases if is_common(case.mentions[0].parsed)]
    for _ in range(count if len(works) > 1 and names else 0):
        people = [
            _related(random.choice(works[source]), random.choice((1, 1, 2, 3, 5)), random)
            for source in random.sample(sorted(works), 2)
        ]
        if random.random() < 0.5:
            people = [_with_steady_team(papers, random) for papers in people]
        name = random.choice(names)
        case = _under_name(people, " ".join(name.given).title(), name.family.title())
        case = replace(case, source=STRANGERS)
        yield degraded(case, random, initials=True) if random.random() < 0.5 else case


def _bodies_of_work(cases: Sequence[Case]) -> dict[str, list[Papers]]:
    """For each source, the papers of each of its people who have three or more."""
    works: dict[str, list[Papers]] = {}
    for case in cases:
        by_person: dict[str, Papers] = {}
        for mention in case.mentions:
            if person := case.people.get(mention.key):
                by_person.setdefault(person, []).append((mention, case.evidence[mention.record]))
        if bodies := [body for body in by_person.values() if len(body) > 2]:
            works.setdefault(case.source, []).extend(bodies)
    return works


def _related(body: Papers, count: int, random: Random) -> Papers:
    """One of a person's papers, and those of a sample that are most like it."""
    body = random.sample(body, min(len(body), 30))
    first = set(np.frombuffer(body[0][1], "<u4").tolist())
    body.sort(key=lambda paper: -len(first.intersection(np.frombuffer(paper[1], "<u4").tolist())))
    return body[:count]


def _with_steady_team(papers: Papers, random: Random) -> Papers:
    """The papers with the first one's venue and coauthors, but for a few left out of each."""

    def parts(mention: Mention, packed: bytes) -> tuple[list[int], list[int]]:
        tokens = np.frombuffer(record_token_bytes(without_self(packed, mention)), "<u4")
        steady = np.isin(tokens >> FIELD_SHIFT, (Field.COAUTHOR, Field.COAUTHOR_NAME, Field.VENUE))
        return tokens[steady].tolist(), tokens[~steady].tolist()

    team = parts(*papers[0])[0]
    found = []
    for mention, packed in papers:
        tokens = [token for token in team if random.random() < 0.85] + parts(mention, packed)[1]
        found.append(
            (mention, pack_record(unpack_header(packed)[0], unpack_header(papers[0][1])[1], tokens))
        )
    return found


def _rare_name(random: Random) -> tuple[str, str]:
    family, made_up = ("".join(random.choices(_SYLLABLES, k=n)).title() for n in (4, 3))
    return random.choice(_GIVEN) or made_up, family


def _under_name(people: Sequence[Papers], given: str, family: str) -> Case:
    mentions, evidence, labels = [], {}, {}
    for person, papers in enumerate(people):
        for mention, packed in papers:
            if mention.record in evidence:
                continue
            evidence[mention.record] = without_self(packed, mention)
            bare = structs.replace(mention, own=with_identifiers(mention.own, ()))
            mentions.append(renamed(bare, given, family))
            labels[mention.key] = str(person)
    return Case(INVENTED, family, mentions, evidence, labels)
