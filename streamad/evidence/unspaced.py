"""Words for the scripts that are written without spaces.

No dictionary is used. Overlapping pairs of syllables stand in for words, and the collection's own
counts then discount the pairs that are merely grammar.
"""

import re
from itertools import pairwise

_HAN = "\u3400-\u9fff"
_HIRAGANA = "\u3040-\u309f"
_KATAKANA = "\u30a1-\u30fa\u30fc-\u30ff"
_ABUGIDAS = "\u0e00-\u0eff\u1000-\u109f\u1780-\u17ff"  # Thai and Lao, Burmese, and Khmer.
UNSPACED = re.compile(f"[{_HAN}{_HIRAGANA}{_KATAKANA}{_ABUGIDAS}]")

_RUN = re.compile(f"([{_HAN}]+)|([{_KATAKANA}]+)|([{_ABUGIDAS}]+)|[{_HIRAGANA}\u30fb]+")
# A letter, with the vowel written before it and the vowels and marks that follow it.
_CLUSTER = re.compile(
    "[\u0e40-\u0e44\u0ec0-\u0ec4]?."
    "[\u0e30-\u0e3a\u0e45\u0e47-\u0e4e\u0eb0-\u0ebc\u0ec8-\u0ecd\u102b-\u103e\u17b4-\u17d3]*"
)


def with_spaces(text: str) -> str:
    """The text with each unspaced run replaced by its words.

    In Japanese, a run of katakana is one word, and hiragana, which is mostly grammar, is left out.
    """
    return _RUN.sub(_words, text)


def _words(match: re.Match[str]) -> str:
    han, katakana, abugida = match.groups("")
    units = _CLUSTER.findall(abugida) if abugida else list(han)
    words = [a + b for a, b in pairwise(units)] if len(units) > 1 else units
    return f" {' '.join(words) or katakana} "
