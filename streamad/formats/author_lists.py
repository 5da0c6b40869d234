"""Splits a list of authors in one text, where a comma can part two names or the halves of one."""

import ast
import re
from collections.abc import Iterable

from streamad.errors import RecordError
from streamad.names import parse_name
from streamad.names.organisations import starts_like_person
from streamad.records import limits
from streamad.records.coercion import split_at_semicolons
from streamad.records.parsing import load_json

_SUFFIX = re.compile(r"(?:Jr|Sr|Jnr|II|III|IV|2nd|3rd|Ph\.?D|Inc|Ltd|\d{4}-(?:\d{4})?)\.?")
_AND = re.compile(r",? (?:and|AND|&) ")
_EAST_ASIAN = re.compile("[\u3040-\u9fff\uac00-\ud7af]{2,5}")
_MAY_BE_LIST = re.compile(r"[;|；、]| (?:and|AND|&) |,[^,]*,|\.[^,]*,.*\.")
_ET_AL = re.compile(r"(?i)et\.? al\.?|others")
_PREFIXES = ("Mac", "Fitz", "Van", "Von", "Del", "Des", "Abdel", "Abd", "Abu", "Ben", "San", "van")
_ORGANISATION = re.compile(
    r"(?i)\b(?:of|for|on|the|group|committee|council|consortium|cent(?:er|re)|institute|agency)\b"
)


def split_authors(cell: str, commas_separate: bool | None = None) -> list[str]:
    """The names in a cell. ``commas_separate`` is what other rows show; see ``comma_habit``."""
    cell = re.sub(r"\s*\n\s*(?:and|&)\s+|\s+(?:and|&)\s*\n\s*", "\n", cell)
    if _has_separator(cell):
        names = [name for part in re.split(r"[|\n]", cell) for name in split_at_semicolons(part)]
        return [*names[:-1], *_at_and(names[-1].removeprefix("and "))] if names else []
    parts = _at_and(cell)
    if len(parts) > 1 and all(part.count(",") == 1 for part in parts):
        return parts
    if len(parts) > 1 and "," not in parts[-1] and commas_separate is None:
        commas_separate = True
    return [name for part in parts for name in _at_commas(part, commas_separate)]


def people_in(slot: str) -> list[str]:
    """The people in what a source gave as one author, or an empty list unless plainly several."""
    if not _MAY_BE_LIST.search(slot) or len(slot) > limits.MAX_ABSTRACT_CHARS:
        return []
    try:
        names = split_authors(re.sub("[；、]", ";", slot))
    except RecordError:
        return []
    people = [name for name in names if not _ET_AL.fullmatch(name)]
    if len(people) < 2 or not all(map(_is_whole_name, people)):
        return []
    if re.search(r"[;|；、]| (?:and|AND|&) ", slot):
        return names
    # One comma, as a rule, parts a family from a given name. More may part a name from a place.
    evident = [name for name in people if "." in name or starts_like_person(name) or _short(name)]
    if len(people) == 2:
        return names if all("," in name and _has_initials(name) for name in people) else []
    return names if len(evident) * 2 > len(people) or len(people) > 4 else []


def looks_like_list(slot: str) -> bool:
    """Whether one author's name seems to hold several, which is worth a warning."""
    if slot.count(" ") > 2 and run_together(slot) > 1:
        return True
    if not _MAY_BE_LIST.search(slot):
        return False
    pieces = re.split(r"[,;|]| and | & ", slot)
    whole = [p for p in pieces if starts_like_person(p) and not _is_initials(p.split()[-1])]
    return len(whole) > 1 or bool(people_in(slot))


def run_together(text: str) -> int:
    """How often one name follows another with nothing between, as in "Mei ItoTom Berg"."""
    if text.istitle() or ";" in text:
        return 0
    return sum(
        at > 2 and word[at - 1].islower() and letter.isupper() and word[:at] not in _PREFIXES
        for word in text.split()[1:-1]
        for at, letter in enumerate(word)
    )


def _is_whole_name(text: str) -> bool:
    """Whether this can be a person with both a family and a given name."""
    unspaced = _EAST_ASIAN.fullmatch(text)
    return bool(unspaced or re.search(r"\w[ ,.]+\w", text)) and parse_name(text) is not None


def _short(name: str) -> bool:
    """Whether a name is in PubMed's style, as "Ito MK", or is Chinese, Japanese or Korean."""
    return bool(re.fullmatch(r".+ [A-Z]{1,3}", name) or _EAST_ASIAN.fullmatch(name))


def comma_habit(cells: Iterable[str]) -> bool | None:
    """Whether these cells part their authors with commas. None if they do not show, or disagree."""
    habits = set()
    for cell in cells:
        pieces = _pieces(cell)
        if _has_separator(cell) or (len(pieces) == 2 and " " not in pieces[0]):
            habits.add(False)
        elif len(pieces) > 2 and all(" " in piece for piece in pieces):
            habits.add(True)
    return habits.pop() if len(habits) == 1 else None


def listed(cell: str) -> list[object] | None:
    """The items of a cell that holds a JSON or Python list, as pandas writes one."""
    if not (re.match(r"""\[\s*["'{\]]""", cell) and len(cell) < limits.MAX_ABSTRACT_CHARS):
        return None
    try:
        return list(load_json(cell.encode()))
    except RecordError:
        try:
            return list(ast.literal_eval(cell))
        except (ValueError, SyntaxError, TypeError, RecursionError, MemoryError):
            return None


def join_initials(cell: str) -> list[str]:
    """The names in "Lee K., Ito M." or "Lee, K., Ito, M., Jr."."""
    names: list[str] = []
    for piece in _pieces(cell):
        if names and _is_initials(piece):
            names[-1] += f", {piece}"
        else:
            names.append(piece)
    return names


def _has_separator(cell: str) -> bool:
    return "|" in cell or "\n" in cell or split_at_semicolons(cell) != [cell.strip()]


def _at_and(text: str) -> list[str]:
    """The text cut at each "and", unless it is an organisation's name."""
    return [text] if _ORGANISATION.search(text) else _AND.split(text)


def _pieces(text: str) -> list[str]:
    """The text cut at its commas, with a suffix such as "Jr." left on its name."""
    pieces: list[str] = []
    for piece in filter(None, map(str.strip, text.split(","))):
        if pieces and _SUFFIX.fullmatch(piece):
            pieces[-1] += f", {piece}"
        else:
            pieces.append(piece)
    return pieces


def _is_initials(text: str) -> bool:
    text = text.partition(",")[0]
    dotted = re.fullmatch(
        r"(?:-?[^\W\d]{1,2}(?:\.|(?=-)) ?)+[^\W\d]?|[^\W\d]{1,3}|\w(?: \w)+", text
    )
    return bool(dotted) and not text[0].islower() and (text.isupper() or text.endswith("."))


def _has_initials(name: str) -> bool:
    return any(map(_is_initials, name.split()))


def _at_commas(text: str, commas_separate: bool | None) -> list[str]:
    """The names in a text with only commas. Raises RecordError if it has two readings."""
    pieces = _pieces(text)
    if len(pieces) < 2:
        return pieces
    if any(map(_is_initials, pieces[1:])):
        return join_initials(text)
    if _ORGANISATION.search(text) and (commas_separate is False or len(pieces) == 2):
        return [text]
    whole = [" " in piece.partition(",")[0] for piece in pieces]
    if all(_EAST_ASIAN.fullmatch(piece) for piece in pieces):
        whole = [True] * len(pieces)
    if len(pieces) == 2:
        if not all(whole) or text[0].islower():
            return [text]
        if _has_initials(pieces[0]) or commas_separate:
            return pieces
        if commas_separate is False:
            return [text]
    elif commas_separate or sum(whole) >= len(pieces) - len(pieces) // 4:
        return pieces
    elif len(pieces) % 2 == 0 and sum(whole[::2]) * 2 < len(whole[::2]):
        return [", ".join(pair) for pair in zip(pieces[::2], pieces[1::2], strict=True)]
    raise RecordError(
        "a comma in the authors cell could part two authors, or a family and a given name; "
        "put a semicolon after each author"
    )
