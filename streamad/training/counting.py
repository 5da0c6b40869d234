"""Counts the background tables."""

from array import array
from collections.abc import Callable, Sequence
from typing import NamedTuple
from zlib import crc32

import numpy as np
from numpy.typing import NDArray

from streamad.domain.packed_evidence import FIELD_SHIFT, Field
from streamad.evidence.extraction import persons
from streamad.evidence.tokens import affiliation_tokens, name_tokens, record_tokens
from streamad.evidence.words import hashes
from streamad.model.background import (
    LEVELS,
    Background,
    Tokens,
    bearers_share,
    level_share,
    table_slots,
)
from streamad.model.names import NameCounts, name_keys
from streamad.model.scholarly_words import WORD_FIELDS
from streamad.names import Name, lacks_given_name
from streamad.training.corpus import Corpus
from streamad.training.regions import fit_regions

_RECORDS_PER_PERSON = 5
# So many records may have a word only because one team likes it.
_ONE_TEAM = 6
_LEAST_RECORDS = 400
# As shares of the top level.
_ENGLISH_FROM, _STOP_WORD_SHARE = 0.35, 0.85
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


def count_background(
    tallies: Sequence[Tally], held_out: Callable[[str], bool], common_words: Sequence[str] = ()
) -> Background:
    """Words count once a record. Names count once, however many papers their bearer has.

    A word is as common as it is in the corpus that has it most. Namesakes who are hard to tell
    apart work in one field, so its everyday words must say little in any store.
    """
    names: set[Name] = set()
    by_corpus = []
    for counted in tallies:
        kept = counted.records.keys() - _skipped(counted.corpus, held_out)
        records = [counted.records[record] for record in kept]
        names.update(name for _, found in records for name in found)
        by_corpus.append(_word_shares([packed for packed, _ in records if packed]))
    words, shares = map(np.concatenate, zip(*by_corpus, strict=True))
    # A stop word of another language may be an English word, whose own count then stands.
    stems = np.array(sorted(set(hashes(" ".join(common_words)))), np.uint32)
    stems = stems[~np.isin(stems | Field.TEXT << FIELD_SHIFT, words[shares > _ENGLISH_FROM])]
    stop_words = np.concatenate([stems | field << FIELD_SHIFT for field in WORD_FIELDS])
    world = _count_names(names)
    coauthors, name_shares = _coauthor_shares(names, world)
    slots = table_slots(np.concatenate([words, stop_words, coauthors]))
    shares = np.concatenate([shares, np.full(len(stop_words), _STOP_WORD_SHARE), name_shares])
    levels = np.rint(shares.clip(0, 1) * (LEVELS - 1))
    order = np.lexsort((-levels, slots))
    order = order[levels[order] > 0]
    slots, first = np.unique(slots[order], return_index=True)
    return Background(slots, levels[order][first].astype(np.uint8), world)


def _word_shares(records: Sequence[bytes]) -> tuple[Tokens, NDArray[np.float64]]:
    """The words of one corpus that have a level, and each level as a share of the top one."""
    words, counts = np.unique(np.frombuffer(b"".join(records), np.uint32), return_counts=True)
    listed = (counts > _ONE_TEAM) & np.isin(words >> FIELD_SHIFT, _COUNTED)
    frequency = (counts[listed] - _ONE_TEAM) / max(len(records), _LEAST_RECORDS)
    return words[listed], level_share(frequency)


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


def _count_names(names: set[Name]) -> NameCounts:
    """For each surname, its number of given names; for each given name or initial, of surnames."""
    pairs = {name_keys(name) for name in names}
    initials = {name_keys(name, initial=True) for name in names} - pairs
    found = np.array([*sorted(pairs), *sorted(initials)], np.uint32).reshape(-1, 2)
    keys, numbers = np.unique(found, return_inverse=True)
    numbers = numbers.reshape(-1, 2)
    counts = np.bincount(
        np.append(numbers[: len(pairs)], numbers[len(pairs) :, 1]), minlength=len(keys)
    )
    # An initial says little of a region, so it has the mix of all names.
    spelled = np.array(sorted({name_keys(n) for n in names if not lacks_given_name(n)}), np.uint32)
    regions = fit_regions(keys.searchsorted(spelled.reshape(-1, 2)), len(keys))
    listed = counts > 1
    keys, capped = keys[listed], np.minimum(counts[listed], 0xFFFF).astype(np.uint16)
    # Sorted, so that of two surnames under one focus name the same one always wins.
    focuses = dict(sorted({(name_tokens(name)[0], name_keys(name)[0]) for name in names}))
    coauthors, surnames = np.array(list(focuses.items()), np.uint32).reshape(-1, 2).T
    known = np.isin(surnames, keys)
    rows = keys.searchsorted(surnames[known]).astype(np.uint32)
    return NameCounts(keys, capped, regions[listed], coauthors[known], rows)


def _coauthor_shares(names: set[Name], world: NameCounts) -> tuple[Tokens, NDArray[np.float64]]:
    """A coauthor's name is common if many people could bear it, from 0 to 1."""
    listed = list(names)
    tokens = np.array(list(map(name_tokens, listed)), np.uint32).reshape(-1, 2)
    by_initial = world.bearers(np.array([name_keys(n, initial=True) for n in listed], np.uint32))
    in_full = world.bearers(np.array(list(map(name_keys, listed)), np.uint32))
    in_full[[name.initials_only for name in listed]] /= 10
    shares = bearers_share(np.append(by_initial, in_full).astype(np.float64))
    return tokens.T.ravel()[tokens.T.ravel() > 0], shares[tokens.T.ravel() > 0]
