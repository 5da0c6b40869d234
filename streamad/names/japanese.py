"""Japanese names in Latin letters: what their romanisations have in common."""

import re
from functools import lru_cache

_CONSONANT = r"(?:sh|ch|ts|dz|f(?=u)|w(?=a)|y(?=[aeou])|[bcghjkmnprstz]y(?=[aou])|[bdghjkmnprstz])"
_DOUBLING = r"(?:k(?=k)|s(?=s)|t(?=[tc])|p(?=p)|c(?=ch))"
# A syllable ends in its vowel, an h that lengthens it, or an n, which is m before b, m and p.
_SYLLABLE = rf"{_DOUBLING}?{_CONSONANT}?(?:[ou]h(?![aeiou])|[aeiou])(?:n(?![aeiou])|m(?=[bmp]))?"
_SYLLABLES = re.compile(rf"(?:{_SYLLABLE})+")
_LONGEST = 20

# Kunrei and older spellings, each with the Hepburn one.
_SOUNDS = {
    "si": "shi", "sy": "sh", "ti": "chi", "ty": "ch", "cy": "ch", "tu": "tsu", "hu": "fu",
    "zi": "ji", "zy": "j", "jy": "j", "dzu": "zu", "du": "zu", "cch": "tch", "m": "n",
    "ye": "e",
}  # fmt: skip
_SPELLINGS = re.compile(r"[stz]i|[stczj]y|tu|(?<![sc])hu|dz?u|cch|m(?=[bmp])|(?<=[ou])ye")
# The second letter of a long vowel. A name that starts with Ou has two vowels: Ouchi is not Ochi.
_LENGTHENING = re.compile(r"(?<=[ou])h(?![aeiou])|(?<=o)o|(?<=.o)u|(?<=u)u")
# In Ohishi and Ohuchi, the h lengthens the O and starts no syllable.
_OPENING_LONG_O = re.compile(r"^oh(?=[eiu])")


@lru_cache(maxsize=20_000)
def looks_japanese(word: str) -> bool:
    """Whether a folded word is made of Japanese syllables. Many words of other languages are."""
    return 1 < len(word) <= _LONGEST and _SYLLABLES.fullmatch(word) is not None


@lru_cache(maxsize=20_000)
def hepburn(word: str) -> str:
    """A folded word in plain Hepburn: Koji for Kohji, Kouji and Kozi.

    A word that cannot be Japanese is returned as it is.
    """
    if not looks_japanese(word):
        return word
    short = _OPENING_LONG_O.sub("o", _LENGTHENING.sub("", word))
    return _SPELLINGS.sub(lambda spelling: _SOUNDS[spelling[0]], short)
