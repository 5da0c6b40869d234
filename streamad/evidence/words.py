"""Splits text in any script into words, and hashes their stems."""

import re
import string
from importlib.resources import files
from threading import Lock

import Stemmer

from streamad.domain.packed_evidence import token
from streamad.names import fold

_CACHED_WORDS = 150_000
_STOP_WORDS = frozenset(files(__package__).joinpath("stop_words.txt").read_text().split())
_BREAKS = (string.punctuation + string.whitespace).encode()
_PLAIN = bytes.maketrans(
    _BREAKS + string.ascii_uppercase.encode(), b" " * len(_BREAKS) + string.ascii_lowercase.encode()
)
_MARKUP = re.compile(r"</?[A-Za-z][^<>]{0,80}>|&#?\w{2,8};")
_TYPOGRAPHY = re.compile(b"\xe2\x80.")
_WIDE_BREAKS = re.compile("[\xa0-\xbf\u2000-\u206f\u3000-\u303f\uff01-\uff0f\uff1a-\uff20]")
_UNSPACED = re.compile("[\u0e00-\u0e7f\u3040-\u30ff\u3400-\u9fff]{3,}")
_STEMMER = Stemmer.Stemmer("english", 0)
_STEMMER_LOCK = Lock()


def split(text: str, *, spaced: bool = False) -> list[bytes]:
    """The words, as UTF-8.

    A script without spaces gives overlapping pairs of characters, unless the text is ``spaced``
    already. That serves for names of venues and places, and is part of stored identifiers.
    """
    if "<" in text or "&" in text:
        text = _MARKUP.sub(" ", text)
    # Curly quotes and dashes are all that keeps most English text from being ASCII.
    data = _TYPOGRAPHY.sub(b" ", text.encode(errors="replace"))
    if not data.isascii():
        text = _WIDE_BREAKS.sub(" ", data.decode())
        data = (text if spaced else _UNSPACED.sub(_character_pairs, text)).encode()
    return data.translate(_PLAIN).split()


def _character_pairs(match: re.Match[str]) -> str:
    run = match[0]
    return f" {' '.join(run[i : i + 2] for i in range(len(run) - 1))} "


class _Hashes(dict[bytes, int]):
    """A word's hash, or 0 for one that says nothing. A hit costs no Python call."""

    def __missing__(self, word: bytes) -> int:
        if len(self) >= _CACHED_WORDS:
            self.clear()
        folded = fold(word.decode())
        value = 0
        if len(folded) > 1 and folded not in _STOP_WORDS and not _is_number(folded):
            with _STEMMER_LOCK:
                value = token(0, _STEMMER.stemWord(folded))
        self[word] = value
        return value


def _is_number(word: str) -> bool:
    """Counts, ordinals and years say nothing; a longer number may be a postcode or an object."""
    digits = word[:-2] if word.endswith(("st", "nd", "rd", "th")) else word
    return digits.isdigit() and len(digits) < 5


word_hash = _Hashes().__getitem__


def hashes(text: str, *, spaced: bool = False) -> list[int]:
    """The hashes of the telling words, in order, without a field."""
    return list(filter(None, map(word_hash, split(text, spaced=spaced))))
