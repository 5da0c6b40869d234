"""Splits the authors in one table cell, where a comma can part two names or the halves of one."""

import ast
import re
from collections.abc import Iterable

from streamad.errors import RecordError
from streamad.records import limits
from streamad.records.coercion import split_at_semicolons
from streamad.records.parsing import load_json

_SUFFIX = re.compile(r"(?:Jr|Sr|Jnr|II|III|IV|2nd|3rd|Ph\.?D|Inc|Ltd|\d{4}-(?:\d{4})?)\.?")
_AND = re.compile(r",? (?:and|AND|&) ")
_ORGANISATION = re.compile(
    r"(?i)\b(?:of|for|on|the|group|committee|council|consortium|cent(?:er|re)|institute|agency)\b"
)


def split_authors(cell: str, commas_separate: bool | None = None) -> list[str]:
    """``commas_separate`` is what the file's other rows show; see ``comma_habit``."""
    if _has_separator(cell):
        names = [name for part in re.split(r"[|\n]", cell) for name in split_at_semicolons(part)]
        return [*names[:-1], *_at_and(names[-1].removeprefix("and "))] if names else []
    parts = _at_and(cell)
    if len(parts) > 1 and all(part.count(",") == 1 for part in parts):
        return parts
    if len(parts) > 1 and "," not in parts[-1] and commas_separate is None:
        commas_separate = True
    return [name for part in parts for name in _at_commas(part, commas_separate)]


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
    return [text] if _ORGANISATION.search(text) else _AND.split(text)


def _pieces(text: str) -> list[str]:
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
    pieces = _pieces(text)
    if len(pieces) < 2:
        return pieces
    if any(map(_is_initials, pieces[1:])):
        return join_initials(text)
    if _ORGANISATION.search(text) and (commas_separate is False or len(pieces) == 2):
        return [text]
    whole = [" " in piece.partition(",")[0] for piece in pieces]
    if all(re.fullmatch("[\u3040-\u9fff\uac00-\ud7af]{2,5}", piece) for piece in pieces):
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
