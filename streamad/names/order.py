"""Decide which words of a name are the surname."""

import re
from typing import NamedTuple

from streamad.names.east_asian import (
    COMMONEST,
    SELDOM_GIVEN,
    SURNAMES,
    SYLLABLES,
    VIETNAMESE_MIDDLES,
    VIETNAMESE_SURNAMES,
    is_given_name_for,
    is_pinyin,
    is_syllabic,
)
from streamad.names.short_forms import is_given_name
from streamad.names.spellings import is_slavic_given_name
from streamad.names.text import fold, word_set
from streamad.names.vocabulary import (
    CONJUNCTIONS,
    FULL_GIVEN_NAMES,
    IBERIAN_SURNAMES,
    LEADING_SURNAMES,
    PARTICLES,
    PREFIXES,
    SOUTH_INDIAN_NAMES,
    has_south_indian_ending,
)

_VOWEL = re.compile("[aeiouy]")
_PATRONYMIC = re.compile(r"(?:[oe]v[iy]ch|il[iy]?ich|ilyich|[oei]vna|ichna|kuzmich|lukich)$")
_SLAVIC_SURNAME = re.compile(r"..(?:ov|(?<![ed])ev|[oe]va|enko|sk(?:y|iy|ii|aya)|chuk)$")
_CYRILLIC_SURNAME = re.compile(r"(?:[оеё]ва?|[иы]на?|ий|ая|ко|[ую]к|ых|ян|дзе)$")
# Four initials or five, of which one is for a particle: Ana Rita de Souza is ARDS.
_PARTICLE_INITIALS = re.compile("[A-Z]{2,3}D[A-Z]|[A-Z]D[A-Z]{2}|[A-Z]{3}D")
_ABBREVIATIONS = word_set("ch chr fr kh kr ph sh th ts wm ya ye yu zh")
_TWO_LETTER_NAMES = word_set("al bo ed jo")
# Both surnames and everyday pairs of initials.
_LIKELY_INITIALS = word_set("ai an do ha he ma na ra so")
# Given names in Europe or Japan, which say nothing of the order when they come first.
_WIDELY_GIVEN = word_set("dan di jun kai lan mai mei min mo nan ran ren rui shu yan yi ying")

# Common all over India as true surnames.
_SOUTH_INDIAN_SURNAMES = word_set("kumar prasad raj")


class Split(NamedTuple):
    """Printed words divided into given names and surnames."""

    given: list[str]
    family: list[str]


def splits(segments: list[list[str]]) -> list[Split]:
    """The plausible divisions of a name, likeliest first."""
    if len(segments) > 1:
        family, given = segments[:2]
        if not all(word.endswith(".") and _is_initial(word) for word in family):
            return _filed(family, given) + _misfiled(family, given)
        segments = [family + given]
    words = segments[0]
    if len(words) == 1:
        head, _, last = words[0].rpartition("-")
        return [Split([head], [last]) if head and fold(last) in COMMONEST else Split([], words)]
    found = _running(words)
    return found + [split for split in _vietnamese(words) if split not in found]


def split_pair(first: str, last: str) -> list[Split]:
    """Divide two spelled-out words. The last is the surname unless the words say otherwise."""
    a, b = fold(first).replace(" ", ""), fold(last).replace(" ", "")
    western, eastern = Split([first], [last]), Split([last], [first])
    if a == b:
        mononym = a not in SURNAMES and not is_syllabic(a) and a not in FULL_GIVEN_NAMES
        return [Split([], [last]), western] if mononym else [western]
    if a in SURNAMES:
        if _surname_leads(a, b, last):
            return [eastern] if "-" in last else [eastern, western]
        if is_syllabic(b) or b in SURNAMES or a in COMMONEST:
            return [western, eastern]
    elif a in LEADING_SURNAMES and b not in LEADING_SURNAMES:
        return [eastern, western]
    elif "\u0400" <= first[0] <= "\u04ff":
        leads = _CYRILLIC_SURNAME.search(first.lower()) and not is_given_name(a)
        follows = _CYRILLIC_SURNAME.search(last.lower()) and not is_given_name(b)
        return [eastern, western] if leads and not follows else [western, eastern]
    if not is_given_name(a) and (b in FULL_GIVEN_NAMES or _SLAVIC_SURNAME.search(a)):
        return [western, eastern]
    return [western, eastern] if _is_south_indian(a, b) else [western]


def is_ordinary_pair(first: str, last: str) -> bool:
    """A quick test that ``split_pair`` would give two folded words one division, as printed."""
    return (
        first != last
        and last not in FULL_GIVEN_NAMES
        and first not in SURNAMES
        and first not in LEADING_SURNAMES
        and not _SLAVIC_SURNAME.search(first)
        and not _is_south_indian(first, last)
    )


def given_words(words: list[str], family: list[str]) -> tuple[str, ...]:
    """Fold given names, with initials apart. A space inside a word was a hyphen."""
    shouting = family[-1].isupper()
    east_asian = fold(family[-1]) in SURNAMES
    folded: list[str] = []
    for word in words:
        key = fold(word)
        if "-" in word:
            folded.append(" ".join(filter(None, map(_fold_part, word.split("-")))))
        elif _is_initial(word):
            folded.append(key[:1])
        elif _are_initials(word, key, shouting, east_asian):
            folded.extend(fold(letter)[:1] for letter in word if letter.isalpha())
        else:
            folded.append(key.replace(" ", ""))
    return tuple(filter(None, folded))


def _is_south_indian(first: str, last: str) -> bool:
    """Whether two folded words may be a personal name and then a patronymic."""
    if last in _SOUTH_INDIAN_SURNAMES:
        return first in SOUTH_INDIAN_NAMES
    return (
        first in SOUTH_INDIAN_NAMES
        or last in SOUTH_INDIAN_NAMES
        or has_south_indian_ending(last)
        or (len(first) > 8 and has_south_indian_ending(first))
    )


def _vietnamese(words: list[str]) -> list[Split]:
    """The divisions of three or more words that may be a Vietnamese name, surname first."""
    if not 2 < len(words) < 6 or fold(words[0]) not in VIETNAMESE_SURNAMES:
        return []
    if fold(words[-1]) not in SURNAMES or any(map(_is_initial, words)):
        return []
    if fold(words[-1]) in ("nguyen", "tran", "pham"):
        return []
    surname, *middle, called = words
    return [Split([*middle, called], [surname]), Split([called, *middle], [surname])]


def _misfiled(family: list[str], given: list[str]) -> list[Split]:
    """Other divisions of a name whose comma may be in the wrong place."""
    if len(family) == 1:
        return _vietnamese(given + family)
    if len(family) > 2:
        return []
    first, second = map(fold, family)
    if len(given) == 1 and _is_initial(given[0]) and is_slavic_given_name(second):
        return [Split([family[1], *given], family[:1])]  # Karpukhov Artem, O.
    unknown = not {first, second} & (PARTICLES | PREFIXES | IBERIAN_SURNAMES | SURNAMES)
    last = fold(given[-1])
    if unknown and len(given) == 2 and len(last) > 3 and not is_given_name(last):
        return [Split(family[:1], family[1:])]  # Two people, of whom this is the first.
    return []


def _fold_part(part: str) -> str:
    return fold(part)[:1] if _is_initial(part) else fold(part)


def _is_initial(word: str) -> bool:
    """Whether a word is one initial, which may have two letters, as "Th." and "Yu." do."""
    bare = word.rstrip(".")
    if len(bare) == 1:
        return word != bare or bare < "\u0900"
    return word != bare and bare.istitle() and bare.lower() in _ABBREVIATIONS


def _are_initials(word: str, key: str, shouting: bool, east_asian: bool) -> bool:
    """Whether a word is initials run together, like JRT, and not a short name, like IAN."""
    size = len(word.rstrip("."))
    if size > 5 or word.istitle():
        return False
    if word.isascii() and not _VOWEL.search(key):
        return True
    if not word.isupper() or size > 4:
        return False
    if not shouting:
        return size == 2 or not (key in FULL_GIVEN_NAMES or (east_asian and key in SYLLABLES))
    return size == 2 and key not in (SYLLABLES if east_asian else _TWO_LETTER_NAMES)


def _filed(family: list[str], given: list[str]) -> list[Split]:
    """Divide a name that is filed under its surname, which may have left its particles behind."""
    # Sources often fill the two fields by position, and so swap names written surname first.
    doubtful = len(family) == 1 and fold(family[0]) not in SURNAMES
    if doubtful and len(given) > 1:
        keys = [fold(word) for word in given + family]
        if keys[0] in SURNAMES and _surname_leads_many(keys):
            return [Split(given[1:] + family, given[:1]), Split(given, family)]
    if fold(family[-1]) not in SURNAMES or given[-1].islower():
        while len(given) > 1 and _is_stranded(given[-1], given[0]):
            family, given = [given[-1], *family], given[:-1]
    while len(family) > 1 and family[0].endswith(".") and _is_initial(family[0]):
        family, given = family[1:], [*given, family[0]]
    if len(given) > 1 and len(given[-1]) > 2 and given[-1] == family[-1]:
        given = given[:-1]
    filed = Split(given, family)
    if len(given) > 1 or len(family) > 1 or len(given[0].rstrip(".")) < 2:
        return [filed]
    found = split_pair(given[0], family[0])
    if given[0].isupper() and not family[0].isupper():
        return [filed]
    if not found[0].given or (doubtful and given[0].isascii()):
        return found
    return [filed, *(split for split in found if split != filed)]


def _is_stranded(word: str, first: str) -> bool:
    """Whether the word after the given names is a particle, as in "Krellwitz, Ida von"."""
    key = fold(word)
    if len(key) == 1:
        return word in ("d'", "l'", "'t", "Ó")
    named = key in ("ben", "bin", "di", "lo", "le") and not word.islower()
    initials = word.isupper() and len(word) == 2 and not first.isupper()
    return (key in PARTICLES or key in ("abu", "al", "el", "mc")) and not named and not initials


def _running(words: list[str]) -> list[Split]:
    """Divide a name that has no comma."""
    keys = [fold(word) for word in words]
    end = len(words)
    while end and _trails_as_initials(words, keys, end - 1):
        end -= 1
    if end == 0:
        return [_from_end(words, keys)]
    if end < len(words):
        return _before_initials(words, keys, end)
    capitals = [word.isupper() and len(word.rstrip(".")) > 1 and "." not in word for word in words]
    if any(capitals) and not "".join(words).isupper() and (found := _by_capitals(words, capitals)):
        return found
    if len(words) == 2 and len(keys[0]) > 1 and not _is_initial(words[0]):
        # "van Gogh" is a bare surname, but "Van Nguyen" and "di wang" are whole names.
        if keys[0] in PARTICLES and words[0].islower() and not words[1].islower():
            return [Split([], words)]
        if not _are_initials(words[0], keys[0], words[1].isupper(), keys[1] in SURNAMES):
            return split_pair(*words)
    western, eastern = _from_end(words, keys), Split(words[1:], words[:1])
    if len(words) > 2 and _surname_leads_many(keys):
        return [eastern, western]
    if len(words) == 3 and keys[0] in SURNAMES and all(key in SYLLABLES for key in keys[1:]):
        return [western, eastern]
    return [western]


def _trails_as_initials(words: list[str], keys: list[str], at: int) -> bool:
    """Whether the word at ``at`` is initials that follow the surname. ``keys`` are folded words."""
    word, key = words[at], keys[at]
    if _is_initial(word) or ("-" in word and all(len(part) == 1 for part in key.split())):
        return True
    if at == 0 or _is_initial(words[0]) or "-" in word:
        return False
    shouting = words[at - 1].isupper() and words[0].isupper()
    if key in SURNAMES:
        if shouting and key in _LIKELY_INITIALS:
            return len(keys[0]) > 5 and not is_syllabic(keys[0]) and not is_given_name(keys[0])
        if not word.isupper() or shouting:
            return False
        # "Wei XU" and "David WU" shout the surname; "Zhang YU" and "Harrowgate LI" do not.
        first = keys[0].replace(" ", "")
        named = is_given_name(first) and key not in _LIKELY_INITIALS
        # Chee-ma mixes the syllables of two languages, so the MA after it is initials.
        plain = first in SYLLABLES or is_pinyin(first) or is_given_name_for(key, first)
        syllabic = plain if key in _LIKELY_INITIALS else is_syllabic(first)
        if named or (syllabic and first not in SELDOM_GIVEN) or len(key) > 2:
            return False
    elif len(key) > 2 and _VOWEL.search(key) and (is_given_name(keys[0]) or len(key) > 3):
        return False
    return _are_initials(word, key, shouting, east_asian=shouting and keys[0] in SURNAMES) or (
        shouting and key in _TWO_LETTER_NAMES and keys[0] not in SURNAMES
    )


def _before_initials(words: list[str], keys: list[str], end: int) -> list[Split]:
    """Divide a name whose words from ``end`` on are initials: Harrowgate JA, Watson Susan R."""
    if _is_initial(words[0]):
        return [_from_end(words[:end], keys[:end])]
    spelled = end > 1 and keys[end - 1] not in IBERIAN_SURNAMES and is_given_name(keys[end - 1])
    if spelled and keys[end - 2] not in PARTICLES | PREFIXES:
        return [Split(words[end - 1 :], words[: end - 1]), Split(words[end:], words[:end])]
    initials = [part for word in words[end:] for part in (word if word.isalpha() else [word])]
    found = [Split(initials, words[:end])]
    last = keys[-1]
    if words[-1].isupper() and (last in SURNAMES or (len(last) == 3 and _VOWEL.search(last))):
        found.append(Split(words[:-1], words[-1:]))
    return found


def _by_capitals(words: list[str], capitals: list[bool]) -> list[Split]:
    """Divide a name whose surname is in capitals: MARROWDALE Fiona, Lucía BARRANTEGUI."""
    if capitals[0] and not capitals[-1]:
        end = capitals.index(False)
        key = fold(words[end - 1])
        vowelled = _VOWEL.search(key) is not None
        rest = fold(words[-1]).replace(" ", "")
        if key in SURNAMES and (len(key) > 2 or (rest not in COMMONEST and is_syllabic(rest))):
            return [Split(words[end:], words[:end])]
        spelled = vowelled and len(key) > 2 and "-" not in words[0][:2]
        if spelled and (is_given_name(rest) or (len(key) > 3 and not is_given_name(key))):
            return [Split(words[end:], words[:end]), Split(words[:-1], words[-1:])]
    if capitals[-1] and not capitals[0]:
        start = capitals.index(True)
        while start > 1 and fold(words[start - 1]) in PARTICLES and words[start - 1].islower():
            start -= 1
        if len(words[start]) > 3 or start == len(words) - 1:
            found = [Split(words[:start], words[start:])]
            if _PARTICLE_INITIALS.fullmatch(words[-1]) and not is_given_name(fold(words[0])):
                found.append(Split(list(words[-1]), words[:-1]))
            elif len(words) == 2 and len(words[1]) == 2:
                found.append(Split(list(words[1]), words[:1]))  # Hasan MA may be M. A. Hasan.
            return found
    return []


def _from_end(words: list[str], keys: list[str]) -> Split:
    """Take the last word as the surname, with the particles before it."""
    start = len(words) - 1
    if keys[-1] in SURNAMES:
        if start > 1 and keys[start - 1] + keys[-1] in ("ouyang", "auyeung"):
            start -= 1
        return Split(words[:start], words[start:])
    while start > 1 and _belongs_to_surname(words[start - 1], keys[start - 1], words[0]):
        start -= 1
    if start > 2 and words[start - 1] in CONJUNCTIONS and len(keys[start - 2]) > 2:
        start -= 2
    return Split(words[:start], words[start:])


def _belongs_to_surname(word: str, key: str, first: str) -> bool:
    if len(key) == 1:
        return "'" in word or word == "Ó" or (word in ("v.", "d.") and not first.islower())
    return key in PARTICLES or (key in PREFIXES and key != "abdul")


def _surname_leads(a: str, b: str, printed: str) -> bool:
    """Whether the East Asian surname ``a`` is the surname here. ``printed`` is ``b`` unfolded."""
    if b in COMMONEST:
        return False
    if a in SELDOM_GIVEN and (b in SYLLABLES or a in VIETNAMESE_SURNAMES):
        return True
    if a in COMMONEST and b in SYLLABLES and b not in SURNAMES and not is_given_name(a):
        return True
    parts = fold(printed).split()
    if len(parts) == 2 and b not in SURNAMES and all(part in SYLLABLES for part in parts):
        return True
    return a not in _WIDELY_GIVEN and b not in FULL_GIVEN_NAMES and is_given_name_for(a, b)


def _surname_leads_many(keys: list[str]) -> bool:
    """Whether three or more folded words are a Russian or East Asian name, surname first."""
    first, last = keys[0], keys[-1]
    if any(len(key) == 1 for key in keys):
        return False
    if len(keys) == 3 and _PATRONYMIC.search(last) and not _PATRONYMIC.search(keys[1]):
        return not is_given_name(first)
    vietnamese = first in VIETNAMESE_SURNAMES and (
        first in SELDOM_GIVEN or keys[1] in VIETNAMESE_MIDDLES
    )
    if vietnamese and last not in VIETNAMESE_SURNAMES and last not in COMMONEST:
        return len(last) <= 6
    if first not in SURNAMES or len(keys) > 3 or not all(key in SYLLABLES for key in keys[1:]):
        return False
    if last not in SURNAMES or first not in SYLLABLES:
        return last not in SELDOM_GIVEN
    return first in SELDOM_GIVEN and last not in COMMONEST
