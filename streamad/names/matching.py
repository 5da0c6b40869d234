"""The hard rule for which names can be one person, and how well those that can agree."""

from collections.abc import Iterator
from enum import IntEnum
from functools import lru_cache
from typing import NamedTuple

from streamad.names.arabic import looks_arabic
from streamad.names.east_asian import KOREAN_SURNAMES, SURNAMES, SYLLABLES, korean_sound
from streamad.names.generations import GENERATION_WORDS, generations_differ
from streamad.names.given import Given, Likeness, are_respellings, likeness
from streamad.names.korean import same_in_hangul
from streamad.names.name import Name, Reading
from streamad.names.native import are_distinct, is_hangul
from streamad.names.short_forms import is_given_name
from streamad.names.surnames import surname_key
from streamad.names.trimming import LONGEST_LIFE
from streamad.names.wives import are_wife_and_husband

AGREEMENT_FEATURES = (
    "given_equal",
    "given_by_initial",
    "given_by_variant",
    "middle_agrees",
    "middle_missing",
    "middle_conflicts",
    "other_block",
)

# Catalogues disagree by a year or so on the dates of one person.
_YEARS_OF_DOUBT = 1

_Words = tuple[str, ...]


class _Middle(IntEnum):
    """How the middle names agree. One name lacks them if MISSING, and both do if ABSENT."""

    CONFLICTS = 0
    DOUBTFUL = 1
    MISSING = 2
    ABSENT = 3
    AGREES = 4


class _Match(NamedTuple):
    """How the first given names of two readings agree, and how the rest do."""

    first: Likeness
    middle: _Middle


_NO_MATCH = _Match(Likeness.NONE, _Middle.CONFLICTS)


@lru_cache(maxsize=30_000)
def compatible(a: Name, b: Name) -> bool:
    """Whether two names can be one person's, under any of their readings. Symmetric.

    It is not transitive: J. Smith fits both John and Jane. Check every pair in a cluster.
    """
    keyed = a.focus == b.focus and a.given_keys and b.given_keys
    if keyed and a.given_keys.isdisjoint(b.given_keys):
        return False
    if are_relatives(a, b) or are_distinct(a.native, b.native):
        return False
    return _best_match(a, b).middle is not _Middle.CONFLICTS


def are_relatives(a: Name, b: Name) -> bool:
    """Whether a generation, life dates or a wife's title tell two bearers of one name apart."""
    return (
        generations_differ(a.generation, b.generation)
        or _lives_differ(a, b)
        or are_wife_and_husband(a, b)
    )


def has_recent_marks(name: Name) -> bool:
    """Whether a name has marks that an earlier release ignored, and so may have joined across."""
    return name.wife or bool(name.native) or name.generation in GENERATION_WORDS


@lru_cache(maxsize=30_000)
def agreement(a: Name, b: Name) -> tuple[float, ...]:
    """Flags in the order of AGREEMENT_FEATURES. Symmetric."""
    return _features(_best_match(a, b), a.focus != b.focus)


def swapped_block(name: Name) -> str:
    """The block that has this name with its given name and surname swapped; else empty."""
    if name.initials_only:
        return ""
    last = name.given[-1] if len(name.given[-1]) > 1 else name.given[0]
    return f"{surname_key(last)} {name.family[0]}"


def is_swap_of(name: Name, other: Name) -> bool:
    """Whether ``other`` is likely to be this name with its given name and surname swapped.

    It may have an initial for the surname only if the given name is an uncommon one, as in
    Poongodi Nallathambi and N. Poongodi. James Martin is not likely to be M. James.
    """
    if other.initials_only and (name.east_asian or is_given_name(other.family)):
        return False
    return _is_reversal(name, other)


@lru_cache(maxsize=64)
def _features(match: _Match, other_block: bool) -> tuple[float, ...]:
    first, middle = match
    flags = (
        first is Likeness.EQUAL,
        first is Likeness.INITIAL,
        first is Likeness.VARIANT,
        middle is _Middle.AGREES,
        middle is _Middle.MISSING,
        middle <= _Middle.DOUBTFUL and first is not Likeness.NONE,
        other_block,
    )
    return tuple(map(float, flags))


def _lives_differ(a: Name, b: Name) -> bool:
    if any(
        x and y and abs(x - y) > _YEARS_OF_DOUBT for x, y in ((a.born, b.born), (a.died, b.died))
    ):
        return True
    lives = ((a.born, b.died), (b.born, a.died))
    return any(born and died and not 0 < died - born < LONGEST_LIFE for born, died in lives)


def _best_match(a: Name, b: Name) -> _Match:
    """The closest agreement between any reading of one name and any of the other."""
    by_sound = is_hangul(a.native) or is_hangul(b.native)
    best = _NO_MATCH
    for x in a.readings:
        for y in b.readings:
            if x.surname == y.surname and _may_meet(x, y, a) and _may_meet(y, x, b):
                for match in _matches(x, y, by_sound):
                    if _rank(match) > _rank(best):
                        best = match
    if best is _NO_MATCH and (_is_reversal(a, b) or _is_reversal(b, a)):
        return _Match(Likeness.VARIANT, _Middle.ABSENT)
    return best


def _rank(match: _Match) -> tuple[bool, int, int]:
    return match.middle is not _Middle.CONFLICTS, match.first, match.middle


def _may_meet(x: Reading, y: Reading, owner: Name) -> bool:
    """Whether ``x``, a reading of ``owner``, may be compared with ``y``."""
    if not x.loose:
        return True
    if y.loose or (x.dropped and len(y.inner) > len(x.inner)):
        return False
    # John Paul Smith may sign as Paul Smith, but that is too thin a reason to be P. Smith.
    home = owner.readings[0]
    by_middle = x.surname == home.surname and not owner.initials_only and not owner.east_asian
    return not by_middle or bool(y.given.words and len(y.given.words[0]) > 1)


def _is_reversal(full: Name, other: Name) -> bool:
    """Whether ``other`` is ``full`` with the parts swapped, perhaps then cut to an initial."""
    if full.initials_only or not other.given:
        return False
    if not _spell_surname(full.given, other):
        return False
    if other.initials_only:
        return len(other.given) == 1 and other.given[0] == full.family[0]
    return _spell_surname(other.given, full)


def _spell_surname(given: _Words, name: Name) -> bool:
    """Whether given names, without their initials, spell a name's surname or its last part."""
    spelled = surname_key("".join([word for word in given if len(word) > 1]))
    return spelled in (name.readings[0].surname, surname_key(name.family.replace(" ", "")))


def _matches(x: Reading, y: Reading, by_sound: bool) -> Iterator[_Match]:
    """Each way to line up the given names of two readings of one surname."""
    p, q = x.given.words + x.inner, y.given.words + y.inner
    if not x.given.words or not y.given.words:
        if p == q:
            yield _Match(Likeness.EQUAL, _Middle.ABSENT)
        return
    east_asian = x.surname in SURNAMES
    first = likeness(p[0], q[0], east_asian)
    if not first and by_sound and korean_sound(p[0]) == korean_sound(q[0]):
        first = Likeness.VARIANT
    if not first and x.surname in KOREAN_SURNAMES and same_in_hangul(p[0], q[0], x.surname):
        first = Likeness.VARIANT
    if first is Likeness.INITIAL and (x.given.syllabic or y.given.syllabic):
        spelled, initials = (x.given, q) if x.given.syllabic else (y.given, p)
        yield _Match(first, _against_initials(spelled, initials[1:]))
    elif first:
        yield _Match(first, _middle(p[1:], q[1:], east_asian))
    if first is not Likeness.EQUAL:
        yield from _regrouped(x.given, p, q, east_asian)
        yield from _regrouped(y.given, q, p, east_asian)


def _regrouped(given: Given, p: _Words, q: _Words, east_asian: bool) -> Iterator[_Match]:
    """The matches in which one word of ``p`` is several of ``q``: Maryann and Mary Ann."""
    for count in range(2, min(len(q), 3) + 1):
        if p[0] == "".join(q[:count]):
            first = Likeness.EQUAL if len(q[0]) > 1 else Likeness.INITIAL
            yield _Match(first, _middle(p[1:], q[count:], east_asian))
        elif _is_compound(p[0], q[:count]) and not east_asian:
            yield _Match(Likeness.VARIANT, _middle(p[1:], q[count:], east_asian))
    size = len(q[0])
    if size > 1 and size in given.breaks and len(q) > 1 and p[0].startswith(q[0] + q[1]):
        yield _Match(Likeness.VARIANT, _middle(p[1:], q[2:], east_asian))


def _is_compound(word: str, parts: _Words) -> bool:
    """Whether a word is these parts in another spelling: Abdulrahman and Abdel Rahman."""
    joined = "".join(parts)
    return min(map(len, parts)) > 1 and looks_arabic(joined) and are_respellings(word, joined)


def _against_initials(spelled: Given, initials: _Words) -> _Middle:
    """How a syllabic name agrees with the initials after the first: Ruoxuan is R. X."""
    word, rest = spelled.words[0], spelled.words[1:]
    options = [_middle((word[at:], *rest), initials, True) for at in spelled.breaks]
    if word in SYLLABLES or not options:
        whole = _middle(rest, initials, True)
        if word in SYLLABLES and initials and not rest:
            # Yang has no second syllable for the Q of Y. Q., but Dan may have a middle name.
            whole = _Middle.DOUBTFUL if is_given_name(word) else _Middle.CONFLICTS
        options.append(whole)
    return max(options)


def _middle(p: _Words, q: _Words, east_asian: bool) -> _Middle:
    """How middle names agree. Some may be left out, but the rest must agree, in order."""
    if not p or not q:
        return _Middle.MISSING if p or q else _Middle.ABSENT
    if "".join(p) == "".join(q) or _within(p, q, east_asian) or _within(q, p, east_asian):
        return _Middle.AGREES
    return _Middle.CONFLICTS


def _within(few: _Words, many: _Words, east_asian: bool) -> bool:
    """Whether each of ``few`` is like one of ``many``, in the same order."""
    remaining = iter(many)
    return all(any(likeness(word, other, east_asian) for other in remaining) for word in few)
