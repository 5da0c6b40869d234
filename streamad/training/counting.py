"""Counts the background tables."""

from array import array
from collections import Counter
from collections.abc import Callable, Sequence
from typing import NamedTuple
from zlib import crc32

import numpy as np
from numpy.typing import NDArray

from streamad.evidence.extraction import persons
from streamad.evidence.packing import FIELD_SHIFT, Field
from streamad.evidence.tokens import affiliation_tokens, name_tokens, record_tokens
from streamad.model.background import LEVELS, Background, name_keys, table_slots
from streamad.names import Name
from streamad.training.corpus import Corpus

_RECORDS_PER_PERSON = 5
_LEAST_COUNT = 4
_COMMONEST = 0.25
_COUNTED = (Field.TITLE, Field.TEXT, Field.VENUE, Field.AFFILIATION, Field.KEYWORD)


class Tally(NamedTuple):
    """What one corpus adds to the background, record by record: packed tokens, and names."""

    corpus: Corpus
    records: dict[str, tuple[bytes, tuple[Name, ...]]]


def tally(corpus: Corpus) -> Tally:
    found = {}
    for record in corpus.records.values():
        tokens = array("I", record_tokens(record, ()))
        given = {slot.affiliations for slot in record.authors if slot.affiliations}
        tokens.extend({token for one in given for token in affiliation_tokens(one)})
        found[record.id] = tokens.tobytes(), tuple(persons(record).values())
    return Tally(corpus, found)


def count_background(tallies: Sequence[Tally], held_out: Callable[[str], bool]) -> Background:
    """Words count once a record. Names count once, however many papers their bearer has."""
    records = [
        counted.records[record]
        for counted in tallies
        for record in counted.records.keys() - _skipped(counted.corpus, held_out)
    ]
    names = {name for _, found in records for name in found}
    tokens = np.frombuffer(b"".join([packed for packed, _ in records]), np.uint32)
    words, counts = np.unique(tokens, return_counts=True)
    keep = (counts >= _LEAST_COUNT) & np.isin(words >> FIELD_SHIFT, _COUNTED)
    words, counts = words[keep], counts[keep]
    commonest = max(len(records) * _COMMONEST, 100)
    word_shares = np.log(counts / 3) / np.log(commonest / 3)

    partners = _partners(names)
    coauthors, name_shares = _coauthor_shares(names, partners)
    slots = table_slots(np.concatenate([words, coauthors]))
    levels = np.rint(np.concatenate([word_shares, name_shares]).clip(0, 1) * (LEVELS - 1))
    order = np.lexsort((-levels, slots))
    order = order[levels[order] > 0]
    slots, first = np.unique(slots[order], return_index=True)
    listed = sorted((key, min(count, 0xFFFF)) for key, count in partners.items() if count > 1)
    return Background(
        slots,
        levels[order][first].astype(np.uint8),
        np.array([key for key, _ in listed], np.uint32),
        np.array([count for _, count in listed], np.uint16),
    )


def _skipped(corpus: Corpus, held_out: Callable[[str], bool]) -> set[str]:
    """All but a few records of each labelled person, and all those labelled for a held-out name.

    Otherwise the training names' own words would look common, as no unseen name's words do.
    """
    by_person: dict[str, list[str]] = {}
    for key, person in corpus.people.items():
        hidden = held_out(corpus.focus(key) or "")
        by_person.setdefault("" if hidden else person, []).append(key[0])
    skipped = set(by_person.pop("", ()))
    for records in by_person.values():
        records.sort(key=lambda record: crc32(record.encode()))
        skipped.update(records[_RECORDS_PER_PERSON:])
    return skipped


def _partners(names: set[Name]) -> Counter[int]:
    """For each surname, its number of given names; for each given name or initial, of surnames."""
    pairs = {name_keys(name) for name in names}
    counts = Counter(key for pair in pairs for key in pair)
    initials = {name_keys(name, initial=True) for name in names} - pairs
    counts.update(given for _, given in initials)
    return counts


def _coauthor_shares(
    names: set[Name], partners: Counter[int]
) -> tuple[NDArray[np.uint32], NDArray[np.float64]]:
    """A coauthor's name is common if many people could bear it, from 0 to 1."""
    bearers: dict[int, float] = {}
    for name in names:
        focus, fuller = name_tokens(name)
        family, given = name_keys(name)
        initial = name_keys(name, initial=True)[1]
        chance = partners[family] / max(len(names), 10_000)
        for token, expected in (
            (focus, chance * partners[initial]),
            (fuller, chance * partners[given] / (10 if name.initials_only else 1)),
        ):
            bearers[token] = max(bearers.get(token, 0), expected)
    bearers.pop(0, None)
    shares = np.log1p(np.array(list(bearers.values())) * 4) / np.log(3000)
    return np.array(list(bearers), np.uint32), shares
