"""Altered cases, for what labelled data holds too little of."""

from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from random import Random

import numpy as np
from more_itertools import chunked
from msgspec import structs

from streamad.domain.mentions import Mention
from streamad.domain.packed_evidence import (
    FIELD_SHIFT,
    HASH_MASK,
    Field,
    pack_record,
    record_token_bytes,
    unpack_header,
    with_identifiers,
    with_record_tokens,
)
from streamad.evidence.tokens import name_tokens
from streamad.names import Name
from streamad.training.cases import Case
from streamad.training.shapes import in_another_language, in_smaller_collection

_LARGEST = 800
_FOREIGN = 0.35
# In levels: a language that is all of the store, a fourteenth of it, or a two-hundredth.
_DILUTIONS = (0, 4, 8)
_PROLIFIC, _CAREER, _TOGETHER, _HOSTS = 40, 400, 7, 16
_LOSSES = {"abstract": 0.5, "affiliation": 0.5, "year": 0.35, "venue": 0.1}


def degraded(
    case: Case, random: Random, *, initials: bool = False, without: Collection[str] = ()
) -> Case:
    """The case as a poorer source would give it: fewer papers, lost fields, names as initials.

    Every record loses the fields named in ``without``.
    """
    share = min(random.choice((1, 1, 0.5, 0.25, 0.1)), _LARGEST / len(case.mentions))
    rates = {
        loss: random.choice((1, 1, 0.5)) if random.random() < chance else 0
        for loss, chance in _LOSSES.items()
    }
    rates |= dict.fromkeys(without, 1)
    rates["initials"] = random.choice((1, 1, 1, 0.5)) if initials else 0
    coauthors_too = random.random() < 0.7
    mentions, evidence = [], {}
    for mention in case.mentions:
        if random.random() >= share:
            continue
        lost = {loss for loss, rate in rates.items() if random.random() < rate}
        if "initials" in lost and coauthors_too:
            lost.add("coauthor_names")
        evidence[mention.record] = _without(case.evidence[mention.record], lost)
        own = b"" if "affiliation" in lost else with_identifiers(mention.own, ())
        mention = structs.replace(mention, own=own)
        mentions.append(_as_initials(mention, random) if "initials" in lost else mention)
    case = in_smaller_collection(replace(case, mentions=mentions, evidence=evidence), share)
    if random.random() < _FOREIGN:
        return in_another_language(case, random.choice(_DILUTIONS))
    return case


def _without(evidence: bytes, lost: Collection[str]) -> bytes:
    tokens = np.frombuffer(record_token_bytes(evidence), "<u4")
    field = tokens >> FIELD_SHIFT
    drop = np.zeros(len(tokens), bool)
    if "abstract" in lost:
        title = set((tokens[field == Field.TITLE] & HASH_MASK).tolist())
        in_title = np.array([word in title for word in (tokens & HASH_MASK).tolist()], bool)
        drop |= (field == Field.TEXT) & ~in_title | (field >= Field.KEYWORD)
    if "venue" in lost:
        drop |= field == Field.VENUE
    if "coauthor_names" in lost:
        drop |= field == Field.COAUTHOR_NAME
    year, authors = unpack_header(evidence)
    return pack_record(None if "year" in lost else year, authors, ()) + tokens[~drop].tobytes()


def _as_initials(mention: Mention, random: Random) -> Mention:
    name = mention.parsed
    words = name.given[: random.choice((1, 3))]
    return renamed(mention, " ".join(f"{word[0].upper()}." for word in words), name.family.title())


def renamed(mention: Mention, given: str, family: str) -> Mention:
    changed = structs.replace(mention, name=f"{family}, {given}", given=given, family=family)
    try:
        return changed if changed.parsed else mention
    except ValueError:
        return mention


def crowded(case: Case, others: Sequence[Case], random: Random) -> Case:
    """The case with the people of others as further namesakes.

    Large bodies of work share common coauthor names and terms by chance. Without many such pairs to
    learn from, the scorer chains the bearers of a very common name.
    """
    mentions, evidence, people = list(case.mentions), dict(case.evidence), dict(case.people)
    bearers = [mention.parsed for mention in case.mentions if mention.key in case.people]
    for other in others:
        names: dict[str, Name] = {}
        for mention in other.mentions:
            if (person := other.people.get(mention.key)) and mention.record not in evidence:
                name = names.setdefault(person, random.choice(bearers))
                evidence[mention.record] = without_self(other.evidence[mention.record], mention)
                mentions.append(renamed(mention, " ".join(name.given).title(), name.family.title()))
                people[mention.key] = person
    return replace(case, mentions=mentions, evidence=evidence, people=people)


def prolific_namesakes(cases: Sequence[Case], random: Random) -> Iterator[Case]:
    """The most prolific people of one source, several at a time under a name that many people have.

    Two large bodies of work in one field always share something. To merge them is the costliest
    mistake, and real blocks have few such pairs to learn from.
    """
    careers = []
    for case in cases:
        for person, count in Counter(case.people.values()).items():
            if count >= _PROLIFIC:
                careers.append((case, person))
    hosts = sorted(cases, key=lambda case: -len(set(case.people.values())))[:_HOSTS]
    random.shuffle(careers)
    for group in chunked(careers[: _HOSTS * _TOGETHER], _TOGETHER):
        host = random.choice(hosts)
        others = []
        for case, person in group:
            papers = [m for m in case.mentions if case.people.get(m.key) == person]
            others.append(replace(case, mentions=random.sample(papers, min(len(papers), _CAREER))))
        # One bearer lends its name to all of them.
        bearer = random.choice([m for m in host.mentions if m.key in host.people])
        alone = replace(
            host, mentions=[bearer], evidence={bearer.record: host.evidence[bearer.record]}
        )
        yield crowded(alone, [other for other in others if other.focus != host.focus], random)


def without_self(evidence: bytes, mention: Mention) -> bytes:
    """A mention that is renamed would otherwise have its old name as a coauthor."""
    tokens = np.frombuffer(record_token_bytes(evidence), "<u4")
    focus, fuller = name_tokens(mention.parsed)
    return with_record_tokens(evidence, bytes(tokens[(tokens != focus) & (tokens != fuller)]))
