"""Arabic and Persian names in Latin letters: what their romanisations have in common."""

import re

from streamad.names.text import ending_test, word_set

# Parts of a compound surname that are written joined or apart: Alimardanpour, Alimardan Pour.
SUFFIXES = word_set("""
    abad abadi allah bakhsh beigi beygi doost doust dust far fard khah khani lou mand manesh mehr
    nejad nezhad nia niya oghli oghlu oglu ogly panah parast poor pour pur rad ullah vand yar zad
    zada zade zadeh
""")
LEADING_PARTS = word_set("agha gol haj haji mir molla poor pour pur seyed seyyed shah sheikh")

_has_ending = ending_test("""
    zadeh zade zadah zada pour poor pur nejad nezhad nijad ullah ollah allah ulla uddin eddin udin
    uddeen udeen eddine edine eldin eldeen reza rida awy awi avy avi
""")
# The first part of a compound; or an Arabic letter, in a word that ends as Khorasani does.
_START = re.compile(r"ab(?:d|o[uol]|ul)|m[ou]+ham|(?:[ae]l[^aeiou]|[gk]h|q|m[ou]h).{4,}[iy]$")
_PARTS = [
    (re.compile(written), common)
    for written, common in (
        (r"^el(?=.{4})", "al"),
        (r"(?<=..)[aeou]+llah?$", "ula"),
        (r"(?<=..)[aeiou]+l?d+(?:in|een|ine)$", "udin"),
        (r"^abd[aeiou]+l?(?=.{3})", "abd"),  # The article, or the next consonant in its place.
        (r"^m[ou]+ham+[ae]d", "muhamad"),
        (r"zade$", "zada"),
        (r"(?<=rahman)e$", ""),
    )
]
_LETTERS = (
    ("dj", "j"), ("zh", "j"), ("ch", "sh"), ("gh", "k"), ("q", "k"), ("w", "v"), ("ph", "f"),
    ("o", "u"), ("ee", "i"), ("ei", "ai"), ("ey", "ai"), ("e", "i"), ("y", "i"),
)  # fmt: skip
_PERSIAN_ENDING = re.compile("a(?:ei|ee|ie|ii|yi)$")
_DOUBLED = re.compile(r"(.)(?=\1)")


def looks_arabic(word: str) -> bool:
    """Whether a folded word has a part or a spelling that is typical of Arabic or Persian."""
    return len(word) > 4 and (_START.match(word) is not None or _has_ending(word))


def arabic_key(word: str) -> str:
    """One spelling for the romanisations of a word: Mostafa, Mustafa and Moustapha.

    The script has three vowels, so e is i and o is u. Hasan and Husain stay apart, as do the
    endings of men's and women's names.
    """
    if looks_arabic(word):
        for part, common in _PARTS:
            word = part.sub(common, word)
    ending = ""
    if word.endswith(("ah", "eh")):
        word, ending = word[:-2], "a"
    elif word.endswith("e"):
        word, ending = word[:-1], "e"
    start = "y" if word.startswith("y") else ""
    word = word.removeprefix(start)
    for written, common in _LETTERS:
        word = word.replace(written, common)
    return _DOUBLED.sub("", start + word + ending)


def persian_key(surname: str) -> str:
    """One spelling for the long vowels of a surname in -i: Noori and Nouri, Rezaei and Rezaee.

    It changes less than ``arabic_key``, because surnames of many languages have this ending.
    """
    word = _PERSIAN_ENDING.sub("ai", surname)
    return word.replace("oo", "u").replace("ou", "u").replace("ee", "i").replace("ey", "ei")
