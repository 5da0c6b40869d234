"""The words for elder and younger that catalogues put beside a name, in many languages."""

import re
from typing import NamedTuple


class _Words(NamedTuple):
    """The patterns for one generation, by where they can be trusted."""

    anywhere: str
    closing: str
    """Marks only in this case, and at the end of a name, since Fils and Le Jeune are surnames."""
    set_off: str
    """Marks only in brackets or after a second comma, since they are names even in lower case."""


_WORDS = {
    "elder": _Words(
        r"[Ii]d\.|[Ii]d[őo]sebb|[Ii]d[őo]sb\.?",
        r"(?i:the elder|der (?:ä|ae|a)ltere|den (?:äldre|eldre|ældre)|l['’]a[îi]n[ée]|l['’]ancien"
        r"|el viejo|старший)|il [Vv]ecchio|o [Vv]elho|cel [Bb]ătrân|d\. ?(?:[Ääæe]|[Aa]e)\.|père"
        r"|aîné|padre|sen\.|st\.|starší|starszy|stariji|starejši|vanhempi|vanh\.|eldri|ст\.",
        r"(?-i:pere|pai)|elder|aine|de oude|de oudere|el mayor|el vell|il maggiore|vater|father",
    ),
    "younger": _Words(
        r"[Ii]fj\.?|[Ii]fjabb",
        r"(?i:the younger|der j(?:ü|ue|u)ngere|den yngre|el joven|el mozo|il giovane|младший)"
        r"|o [Mm]oço|o [Jj]ovem|cel [Tt]ânăr|d\. ?[Jy]\.|fils|le jeune|hijo|figlio|jun\.|ml\.|mł\."
        r"|mladší|młodszy|mlađi|mlajši|nuorempi|nuor\.|yngri|мл\.|молодший",
        r"(?:le )?cadet|jeune|younger|de jonge|de jongere|el jove|el menor|il minore"
        r"|sohn|(?-i:son)",
    ),
    "youngest": _Words(r"[Ll]egifj\.?|[Ll]egifjabb", r"petit-fils", r"petit fils"),
}
GENERATION_WORDS = frozenset(_WORDS)
"""The values of ``Name.generation`` that come from these words."""

_SAME_GENERATION = {"elder": "sr", "younger": "jr", "ii": "jr", "youngest": "iii"}
_AT_CLOSE = r"(?=\.? ?(?:[,()\[\]<>\d]|$))"
_BEFORE_SET_OFF = r"(?:.*[(\[<]|[^,]*,.*, ?)"
# Most names have no lower-case word, bracket or second comma, and are spared the search.
_MAY_HAVE_MARK = re.compile(
    r"[ ,][a-zа-я]|-[мс]|[(\[<]|,.*,|\b(?:[Ii][df]|[Ll]egif|T[Hh][Ee] |De[rn] )"
)
_WORD = re.compile(r"[^\W\d]+")
_EMPTIED = re.compile(r"\(\s*\)|\[\s*\]|<\s*>|,\s*\.?(?=,|$)")


def _pattern(words: _Words) -> re.Pattern[str]:
    """A pattern whose last group to match is the mark."""
    return re.compile(
        rf"(?<![^ ,(])({words.anywhere})(?![^ ,)])"
        rf"|(?:(?<=[ ,])|(?<=[а-я]-))({words.closing}){_AT_CLOSE}"
        # In capitals, D. J. are initials.
        rf"|^{_BEFORE_SET_OFF}(?!D\.)((?i:{words.closing}|{words.set_off})){_AT_CLOSE}"
    )


_PATTERNS = {generation: _pattern(words) for generation, words in _WORDS.items()}


def take_generation(text: str) -> tuple[str, str]:
    """The generation that such a word gives, or "", and the text without the word."""
    if not _MAY_HAVE_MARK.search(text):
        return "", text
    for generation, pattern in _PATTERNS.items():
        if found := pattern.search(text):
            start, end = found.span(found.lastindex or 0)
            rest = " ".join(_EMPTIED.sub("", text[:start] + text[end:]).split())
            # With less than a whole name left, the word is a part of the name: Anna le jeune.
            if len(_WORD.findall(rest)) > 1:
                return generation, rest
    return "", text


def generations_differ(a: str, b: str) -> bool:
    """Whether two values of ``Name.generation`` are both known, and mean different people."""
    return bool(a and b) and _SAME_GENERATION.get(a, a) != _SAME_GENERATION.get(b, b)
