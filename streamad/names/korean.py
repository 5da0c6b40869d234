"""Korean names in Latin letters: which spellings stand for the same Hangul."""

import re
from functools import lru_cache

from streamad.names.east_asian import (
    CHINESE_SURNAMES,
    KOREAN_SURNAMES,
    KOREAN_SYLLABLES,
    VIETNAMESE_SURNAMES,
    is_pinyin,
    korean_sound,
)

# The spellings of each surname, the commonest first.
_SPELLINGS = """
    kim gim; lee yi rhee rhie ri; park pak bak bahk; choi choe chwe; jung jeong chung cheong joung;
    kang gang; cho jo joh; yoon yun youn; jang chang; lim im yim rim; han hahn; oh o; seo suh;
    shin sin; kwon gwon kweon; hwang whang; ahn an; yoo yu you ryu ryoo rhyu; jeon jun chun chon;
    chun cheon; ko go koh goh; moon mun; son sohn; bae pae; baek paik baik paek; heo huh hur;
    noh no roh ro rho; kwak gwak; sung seong; joo ju chu choo; woo u; koo ku gu goo; shim sim;
    byun byeon pyun pyon; um eom uhm; hyun hyeon; seok suk; sun seon; kong gong; ham hahm;
    yeom yum youm; kil gil; ki gi kee; myung myeong; kyung gyeong; ji jee; ra na; pyo phyo
"""
_USUAL = {
    other: usual for usual, *others in map(str.split, _SPELLINGS.split(";")) for other in others
}
SURNAME_SPELLINGS = KOREAN_SURNAMES.union(_USUAL)
_ALSO_FOREIGN = CHINESE_SURNAMES | VIETNAMESE_SURNAMES | {"gang", "go", "o", "u", "no", "gil"}

_SYLLABLE = re.compile(r"(ch|sh|[bdghjklmnprst])?([aeiouwy]+h?)(ng|ck|[bgklmnp])?")
_CONSONANTS = {"g": "k", "ck": "k", "b": "p", "r": "l", "sh": "s"}
_VOWELS = {
    "oo": "u", "woo": "u", "yoo": "yu", "ee": "i", "ui": "i", "eui": "i", "ah": "a", "oh": "o",
    "you": "yu",
}  # fmt: skip
# Before a final consonant, u is written for two vowels: Jung is Jeong or Joong.
_CLOSED_VOWELS = {"u": ("u", "eo"), "ou": ("u", "eo"), "yu": ("yu", "yeo"), "you": ("yu", "yeo")}


def usual_surname(surname: str, given: str) -> str:
    """The commonest spelling of a Korean surname, if this is another one; else empty.

    A spelling that is also Chinese counts only beside a given name that must be Korean.
    """
    usual = _USUAL.get(surname, "")
    return usual if usual and (surname not in _ALSO_FOREIGN or is_korean(given)) else ""


def is_korean(given: str) -> bool:
    """Whether a given name reads as Korean, and not as Chinese."""
    return len(given) > 1 and bool(_sounds(given)) and not is_pinyin(given)


def same_in_hangul(a: str, b: str, surname: str) -> bool:
    """Whether two given names can romanise the same syllables, as Jeongsuk and Jungsook do."""
    if korean_sound(a) != korean_sound(b) or _sounds(a).isdisjoint(_sounds(b)):
        return False
    return surname not in _ALSO_FOREIGN or is_korean(a) or is_korean(b)


@lru_cache(maxsize=10_000)
def _sounds(word: str) -> frozenset[str]:
    """Each way to say a word of one or two Korean syllables."""
    found = set(_syllable_sounds(word))
    for at in range(1, min(len(word), 7)):
        found.update(
            f"{first} {second}"
            for first in _syllable_sounds(word[:at])
            for second in _syllable_sounds(word[at:])
        )
    return frozenset(found)


def _syllable_sounds(syllable: str) -> list[str]:
    if syllable not in KOREAN_SYLLABLES or not (parts := _SYLLABLE.fullmatch(syllable)):
        return []
    start, vowel, end = (_CONSONANTS.get(part, part) for part in parts.groups(""))
    vowels = (end and _CLOSED_VOWELS.get(vowel)) or (_VOWELS.get(vowel, vowel),)
    starts = ("ch", "j") if syllable == "chung" else (start,)
    return [s + v + end for s in starts for v in vowels]
