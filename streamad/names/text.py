"""Undo what harvesting does to text, and fold it for comparison."""

import html
import re
import unicodedata
from collections.abc import Callable
from functools import lru_cache

from anyascii import anyascii

_ENTITY = re.compile(r"&(?:#\d{1,7}|#[xX][0-9a-fA-F]{1,6}|[A-Za-z][A-Za-z0-9]{1,30});")
# A UTF-8 lead byte and a continuation byte, as Latin-1, Windows-1252 or Mac Roman show them.
_MOJIBAKE = re.compile("[Â-ï][\x80-¿ŒœŠšŸŽžƒˆ˜–-›€™]|[\x80-\x9f]|√[^\\x00-\\x7f]|‚Ä")
_LATEX = re.compile(r"""\\(?:[A-Za-z]|[`'^"~=.&%_])""")
_INVISIBLE = re.compile(
    "[\x00-\x08\x0e-\x1b\x7f-\x9f\xad\u200b\u200e\u200f\u202a-\u202e\u2060\ufeff]"
)
_SURROGATE = re.compile("[\ud800-\udfff]")
_FOLDED = bytes(c if bytes([c]).isalnum() else ord(" ") for c in range(256)).lower()
_SHORT = 60
_MAX_ESCAPE_DEPTH = 4
# Vowel carriers of Arabic, which have no letter of their own in a romanisation.
_SILENT = "اأإآءةى"
# Pairs that Greek authors romanise by sound (Papadopoulos), not letter by letter (Papadopoylos).
_GREEK_SOUNDS = {
    "ου": "ou", "ού": "ou", "αυ": "av", "αύ": "av", "ευ": "ev", "εύ": "ev", "γγ": "ng",
}  # fmt: skip
_GREEK_PAIRS = re.compile("|".join(_GREEK_SOUNDS))

_LATIN = re.compile("[A-Za-z\u00c0-\u024f\u1e00-\u1eff]")
_CYRILLIC_OR_GREEK = re.compile("[\u0370-\u04ff]")
_CYRILLIC_TWINS, _LATIN_TWINS = "АВЕКМНОРСТХУаеорсху", "ABEKMHOPCTXYaeopcxy"
_TO_CYRILLIC = str.maketrans(_LATIN_TWINS, _CYRILLIC_TWINS)
_TO_LATIN = str.maketrans(_CYRILLIC_TWINS + "ЈЅјѕΒΗΡΧΥνρ", _LATIN_TWINS + "JSjsBHPXYvp")


def repair(text: str) -> str:
    """Decode entities, mojibake and LaTeX; drop invisible characters; give NFC, singly spaced."""
    if "&" in text:
        text = _unescape(text)
    if not text.isascii():
        text = _SURROGATE.sub("\ufffd", text)
        if _MOJIBAKE.search(text):
            import ftfy

            text = ftfy.fix_encoding(text)
    if "\\" in text and _LATEX.search(text):
        text = _from_latex(text)
    if not text.isprintable():
        text = _INVISIBLE.sub("", text)
    return " ".join(unicodedata.normalize("NFC", text).split())


def fold(text: str) -> str:
    """Lower-case ASCII words with single spaces between. Other scripts are transliterated."""
    if not text.isascii():
        text = _romanise(text) if len(text) > _SHORT else _romanise_short(text)
    if text.isalpha():
        return text.lower()
    return " ".join(text.encode().translate(_FOLDED, b"'`").decode().split())


def in_one_script(text: str) -> str:
    """A text that mixes Latin letters with Cyrillic or Greek ones, with look-alikes replaced.

    The script that has more letters wins. Any other text is returned as it is.
    """
    latin, other = len(_LATIN.findall(text)), len(_CYRILLIC_OR_GREEK.findall(text))
    if not (latin and other):
        return text
    return text.translate(_TO_LATIN if latin >= other else _TO_CYRILLIC)


def is_latin(text: str) -> bool:
    """Whether most of a text's letters are Latin ones."""
    return text.isascii() or 2 * len(_LATIN.findall(text)) > sum(map(str.isalpha, text))


def ending_test(endings: str) -> Callable[[str], bool]:
    """A quick test of whether a word has one of these endings, each of two letters or more."""
    by_last_two: dict[str, tuple[str, ...]] = {}
    for ending in endings.split():
        by_last_two[ending[-2:]] = (*by_last_two.get(ending[-2:], ()), ending)
    return lambda word: word[-2:] in by_last_two and word.endswith(by_last_two[word[-2:]])


def word_set(words: str) -> frozenset[str]:
    """A vocabulary written as running text."""
    return frozenset(words.split())


def _romanise(text: str) -> str:
    text = unicodedata.normalize("NFC", text).lower()
    text = _GREEK_PAIRS.sub(lambda pair: _GREEK_SOUNDS[pair[0]], text)
    return "".join([char if char < "\x80" else _romanise_letter(char) for char in text])


# Parsing a name folds each of its words several times.
_romanise_short = lru_cache(maxsize=4096)(_romanise)


@lru_cache(maxsize=8192)
def _romanise_letter(char: str) -> str:
    roman = anyascii(char)
    # A letter with no transliteration still has to tell two words apart.
    if not roman and unicodedata.category(char) == "Lo" and char not in _SILENT:
        return f"u{ord(char):x}"
    return roman


def _unescape(text: str) -> str:
    # Only entities with their semicolon: "R&copy editing" is not a copyright sign.
    for _ in range(_MAX_ESCAPE_DEPTH):
        text, found = _ENTITY.subn(lambda entity: html.unescape(entity[0]), text)
        if not found:
            break
    return text


def _from_latex(text: str) -> str:
    from pylatexenc.latex2text import LatexNodes2Text

    # Harvested text is not a TeX file: a bare % or & is meant literally.
    escaped = re.sub(r"(?<!\\)([%&#])", r"\\\1", text)
    try:
        return str(LatexNodes2Text().latex_to_text(escaped)) or text
    except Exception:  # pylatexenc raises many kinds of error on malformed macros.
        return text
