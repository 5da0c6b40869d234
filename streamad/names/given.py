"""Given names: their words, and when two words can name one person."""

import re
from enum import IntEnum
from functools import lru_cache

from msgspec import Struct

from streamad.names.arabic import looks_arabic
from streamad.names.east_asian import SYLLABLES, is_syllabic, korean_sound, syllable_breaks
from streamad.names.short_forms import full_forms, is_given_name
from streamad.names.spellings import standard_given_names
from streamad.names.text import word_set
from streamad.names.vocabulary import FULL_GIVEN_NAMES

LOST = "?"
"""Stands in a given name for a letter that a wrong encoding destroyed."""

_KEY_LENGTH = 3
_MIN_PREFIX = 4
_MIN_PREFIX_GAP = 3  # Shorter endings make another name: Paul and Paula, Daniel and Danielle.
_MIN_TRANSPOSED = 6
_SOUNDS = {
    "ph": "f", "th": "t", "chr": "kr", "ck": "k", "kh": "h", "x": "ks", "w": "v", "ue": "u",
    "oe": "o", "ae": "a", "ou": "u", "ee": "i", "oo": "u", "c": "k", "y": "i", "j": "i",
}  # fmt: skip
_SPELLINGS = re.compile(r"ph|th|chr|ck|kh|[xw]|[uoa]e(?=..)|ou|ee|oo|c(?![eih])|(?<=.)[yj]")
_REPEATS = re.compile(r"(.)(?=\1)|(?<=a)h$")
# Syllables that are English short forms too. Others, like Lin and Min, are whole names.
_ENGLISH_SYLLABLES = word_set("ben dan ken sam")


class Likeness(IntEnum):
    """How far two given names agree, from not at all to letter for letter."""

    NONE = 0
    INITIAL = 1
    VARIANT = 2
    EQUAL = 3


class Given(Struct, frozen=True, gc=False):
    """Folded given names. A two-syllable name is one word, and ``breaks`` says where it divides."""

    words: tuple[str, ...]
    breaks: tuple[int, ...] = ()
    syllabic: bool = False
    keys: frozenset[str] = frozenset()


@lru_cache(maxsize=30_000)
def read_given(groups: tuple[str, ...], east_asian: bool) -> Given:
    """Read folded words, in which a space marks what was a hyphen."""
    if not groups:
        return Given(())
    words, breaks = _join_syllables(groups) if east_asian else (" ".join(groups).split(), ())
    first = words[0]
    if len(first) == 1 or LOST in first:
        return Given(tuple(words))
    syllabic = east_asian and (bool(breaks) or is_syllabic(first))
    if syllabic and not breaks and not is_given_name(first):
        breaks = syllable_breaks(first)
    keys = {_key(first, east_asian)}
    for full in _stands_for(first, east_asian):
        keys.add(_key(full, east_asian))
    if len(words) > 1:
        joined = first + words[1]
        keys.add(_key(joined, east_asian))
        if len(words[1]) > 1 and looks_arabic(joined):
            keys.update(spelling_keys(joined))
    if east_asian and (breaks or len(words) > 1):
        # "Dal H." and "Dal-Ho" meet under the first syllable and the next letter.
        keys.update([f"{first[:at]} {first[at]}" for at in breaks])
        keys.update([f"{first} {word[0]}" for word in words[1:2]])
    return Given(tuple(words), breaks, syllabic, frozenset(keys))


def likeness(a: str, b: str, east_asian: bool) -> Likeness:
    """How far two folded words agree as given names."""
    if len(a) > len(b):
        a, b = b, a
    if len(a) == 1:
        agrees = b[0] in (a, LOST) or a in initials_of(b, east_asian)
        return Likeness.INITIAL if agrees else Likeness.NONE
    if a == b:
        return Likeness.EQUAL
    return Likeness.VARIANT if _are_variants(a, b, east_asian) else Likeness.NONE


def initials_of(word: str, east_asian: bool) -> list[str]:
    """The other initials under which a bearer of ``word`` may publish: W for Bill."""
    fulls = _stands_for(word, east_asian)
    return sorted({full[0] for full in fulls} - {word[0]}) if fulls else []


def spelling_keys(word: str) -> list[str]:
    """The keys that a given name has through its standard spellings."""
    return sorted({_key(standard, False) for standard in standard_given_names(word)})


def are_respellings(a: str, b: str) -> bool:
    """Whether two words are one name in two spellings, and neither a short form of the other."""
    ours, theirs = {a, *standard_given_names(a)}, {b, *standard_given_names(b)}
    return _sound(a) == _sound(b) or not ours.isdisjoint(theirs)


def _join_syllables(groups: tuple[str, ...]) -> tuple[list[str], tuple[int, ...]]:
    """Make one word of Ruo-Xuan and of Seo Rin."""
    pieces = [group.split() for group in groups]
    if len(groups) > 1 and all(len(group) > 1 and group in SYLLABLES for group in groups[:2]):
        pieces[:2] = [list(groups[:2])]
    words: list[str] = []
    breaks: tuple[int, ...] = ()
    for piece in pieces:
        if len(piece) > 1 and len(piece[0]) > 1 and (len(piece[1]) > 1 or piece[1] in "aeiou"):
            breaks = breaks if words else (len(piece[0]),)
            words.append("".join(piece))
        else:
            words.extend(piece)
    return words, breaks


@lru_cache(maxsize=20_000)
def _stands_for(word: str, east_asian: bool) -> frozenset[str]:
    """The full names and the standard spellings that a word may stand for."""
    if east_asian and word in SYLLABLES and word not in _ENGLISH_SYLLABLES:
        return frozenset()
    if (east_asian and is_syllabic(word)) or not (standards := standard_given_names(word)):
        return full_forms(word)
    return full_forms(word) | standards


def _key(word: str, east_asian: bool) -> str:
    """A short text that the variants of a given name share, and few other names do."""
    if east_asian and is_syllabic(word):
        return korean_sound(word)
    return _sound(word)[:_KEY_LENGTH]


@lru_cache(maxsize=20_000)
def _sound(word: str) -> str:
    """One spelling for Jurgen and Juergen, Mathew and Matthew, Sergei and Sergey."""
    return _REPEATS.sub("", _SPELLINGS.sub(lambda spelling: _SOUNDS[spelling[0]], word))


def _are_variants(short: str, long: str, east_asian: bool) -> bool:
    if LOST in short or LOST in long:
        return _fits_damaged(short, long) or _fits_damaged(long, short)
    if not _stands_for(short, east_asian).isdisjoint({long, *_stands_for(long, east_asian)}):
        return True
    if short in _stands_for(long, east_asian):
        return True
    # One letter separates common Chinese and Korean names: Jin, Jing, Jian, Jiang.
    if east_asian and (is_syllabic(short) or is_syllabic(long)):
        return False
    return _sound(short) == _sound(long) or _is_prefix(short, long) or _is_transposed(short, long)


def _fits_damaged(damaged: str, word: str) -> bool:
    """Whether filling in the lost letters can give ``word``."""
    parts = damaged.split(LOST)
    return len(parts) < 6 and re.fullmatch(".{1,2}".join(parts), word) is not None


def _is_prefix(short: str, long: str) -> bool:
    """Whether one name is the other cut short, as Venkat is of Venkatesh."""
    return (
        long.startswith(short)
        and _MIN_PREFIX <= len(short) <= len(long) - _MIN_PREFIX_GAP
        and short not in FULL_GIVEN_NAMES
        and not (short in SYLLABLES and long[len(short) :] in SYLLABLES)
    )


def _is_transposed(a: str, b: str) -> bool:
    """Whether two inner letters changed places, as in Jeffery. Kristian is not Kristina."""
    if len(a) != len(b) or len(a) < _MIN_TRANSPOSED:
        return False
    return any(
        a[:at] + a[at + 1] + a[at] + a[at + 2 :] == b for at in range(_KEY_LENGTH, len(a) - 2)
    )
