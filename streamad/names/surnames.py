"""Surnames: the word that names the block, and the other spellings it may be found under."""

import re
from functools import lru_cache
from itertools import islice, pairwise, product

from msgspec import Struct

from streamad.names.cyrillic import without_carons
from streamad.names.east_asian import SURNAMES
from streamad.names.spellings import standard_surnames
from streamad.names.text import fold
from streamad.names.trimming import DAMAGE
from streamad.names.vocabulary import CONJUNCTIONS, PARTICLES, PREFIXES

_MAX_LENGTH = 48
_MAX_GUESSES = 36
# An umlaut written out, except where the same letters are usually Spanish or French.
_UMLAUT = re.compile(
    r"(?<![aeiouq])(?:([ao])e|(u)e(?!nt|r[rtaoi]|v|n[oac]|st|da|l[aei]|ll[ao]|z|i))(?=[^aeiouy].)"
)
_SLAVIC_ENDING = re.compile(r"(?<=sk)(?:iy|ii|ij|yi|yy|yj)$")
_SAME_SURNAME = {"lv": "lu", "lyu": "lu"}
_WRITTEN_OUT = str.maketrans({"ä": "ae", "ö": "oe", "ü": "ue", "ø": "oe", "å": "aa", "đ": "dj"})
# The common romanisations of Cyrillic besides the one that folding gives.
_CYRILLIC = (
    str.maketrans({"ё": "yo", "ь": ""}),
    str.maketrans({"ц": "tz", "х": "h"}),
    str.maketrans({"я": "ia", "ю": "iu", "й": "i", "є": "ie", "ї": "i"}),
    str.maketrans({"ь": "y", "г": "h", "и": "y"}),
)
_RUSSIAN_ENDINGS = ("ov", "ev", "eva", "in", "ina", "uk", "enko", "skij")
_SOFT_E = re.compile("(?:^|(?<=[аеиоуыяюь]))е")


class Surname(Struct, frozen=True, gc=False):
    """A surname, which may be a compound, and the keys that it is found under.

    ``key`` is the last of the surnames and ``inner`` those before it, without their particles.
    ``spellings`` are other keys for the same words: joined up, with umlauts written out, and so on.
    ``standards`` are the forms of ``key`` under which its other romanisations meet it.
    """

    key: str
    folded: str
    inner: tuple[str, ...] = ()
    spellings: tuple[str, ...] = ()
    east_asian: bool = False
    standards: tuple[str, ...] = ()


@lru_cache(maxsize=30_000)
def read_surname(printed: str) -> Surname:
    """Read a printed surname. One with a destroyed letter gets its likely spellings."""
    folded = fold(printed)
    if DAMAGE in folded:
        guesses = [_read(guess, guess) for guess in guess_damage(folded)]
        first = guesses[0]
        others = dict.fromkeys(guess.key for guess in guesses[1:])
        return Surname(first.key, first.folded, first.inner, tuple(others), first.east_asian)
    return _read(printed, folded)


def surname_key(word: str) -> str:
    """One key for Müller, Mueller and Muller, and for Ostrovsky and Ostrovskii."""
    if ("ue" in word or "oe" in word or "ae" in word) and word not in SURNAMES:
        word = _UMLAUT.sub(r"\1\2", word)
    if "sk" in word:
        word = _SLAVIC_ENDING.sub("y", word)
    return _SAME_SURNAME.get(word, word)[:_MAX_LENGTH]


def standard_keys(word: str) -> tuple[str, ...]:
    """The keys of a folded surname's standard forms, other than its own key."""
    if not (found := standard_surnames(word)):
        return ()
    keys = dict.fromkeys(map(surname_key, found))
    return tuple([key for key in keys if key not in ("", surname_key(word))])


def guess_damage(folded: str) -> list[str]:
    """What a word with destroyed letters may have been, likeliest first."""
    parts = folded.split(DAMAGE)
    choices = []
    for before, after in pairwise(parts):
        if before.endswith(tuple("aeiou")) or after.startswith(tuple("aeiou")):
            letters = [*"ncieoaslzgr", "ss", "u"]
        elif after.startswith(("ck", "ll", "h", "tt")):
            letters = [*"uoaei"]
        else:
            letters = [*"eaoui", *"slczn"]
        choices.append(letters if len(parts) == 2 else letters[:6])
    return [
        "".join(part + letter for part, letter in zip(parts, (*letters, ""), strict=True))
        for letters in islice(product(*choices), _MAX_GUESSES)
    ]


def romanisations(printed: str) -> list[str]:
    """Other ways to fold a word with letters outside ASCII."""
    lower = printed.lower()
    if not any("\u0400" <= char <= "\u04ff" for char in lower):
        return [fold(lower.translate(_WRITTEN_OUT))]
    schemes = _CYRILLIC if re.search("[іїєґ]|ко$|[ую]к$", lower) else _CYRILLIC[:-1]
    return [fold(lower.translate(scheme)) for scheme in schemes] + [fold(_SOFT_E.sub("ye", lower))]


def _read(printed: str, folded: str) -> Surname:
    joined = folded.replace(" ", "")
    if joined in SURNAMES:
        return Surname(surname_key(joined), joined, east_asian=True)
    if folded == joined and printed.isascii() and "'" not in printed:
        return Surname(surname_key(folded), folded, (), (), False, standard_keys(folded))
    *inner, last = _parts(folded)
    key = surname_key(last)
    others = [joined]
    words = folded.split()
    if len(words) > 1 and words[-2] in ("al", "el"):
        others += [words[-1], ("el" if words[-2] == "al" else "al") + words[-1]]
    if elided := re.search(r"\b(?:[dl]|dell|dall)'(\w+)$", printed, re.I):
        others.append(fold(elided[1]).replace(" ", ""))
    if not printed.isascii():
        others += [_parts(other)[-1] for other in romanisations(printed) if other]
        if last.endswith(_RUSSIAN_ENDINGS):
            others.append(_parts(fold(without_carons(printed)) or last)[-1])
    spellings = dict.fromkeys(surname_key(other) for other in others if other)
    east_asian = key in SURNAMES
    if len(words) > 1:
        spellings.update(dict.fromkeys(standard_keys(joined)))
    standards = () if east_asian else standard_keys(last)
    others = [other for other in spellings if other != key and other not in standards]
    return Surname(key, folded, tuple(inner), tuple(others), east_asian, standards)


def _parts(folded: str) -> list[str]:
    """The surnames in a compound, with prefixes attached and particles left out."""
    *leading, last = folded.split()
    parts, prefix = [], ""
    for word in leading:
        if word in PREFIXES:
            prefix += word
        elif word not in PARTICLES and word not in CONJUNCTIONS:
            parts.append(prefix + word)
            prefix = ""
    if len(last) == 1 and parts:
        return [*parts[:-1], parts[-1] + last]
    return [*parts, prefix + last]
