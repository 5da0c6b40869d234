"""From a printed name, and the fields that came with it, to a Name."""

import re
from functools import lru_cache

from msgspec.structs import replace

from streamad.names.name import Name
from streamad.names.native import native_splits, without_gloss
from streamad.names.order import is_ordinary_pair, split_pair, splits
from streamad.names.organisations import MARKED_WORDS, is_placeholder
from streamad.names.readings import build_name, build_plain_name
from streamad.names.text import fold, repair
from streamad.names.trimming import DAMAGE, TRIMMED_WORDS, trim

_MAX_LENGTH = 300
# Most names have this shape, and need neither repair nor trimming.
_FAMILY = re.compile("[A-Z][a-z]{1,30}")
_GIVEN = re.compile(r"(?:[A-Z][a-z]{1,30}(?:-[A-Za-z][a-z]{1,30})?|[A-Z]\.?)(?: [A-Z]\.?){0,3}")
_NOT_PLAIN = MARKED_WORDS | TRIMMED_WORDS | {"the", "editor", "translator", "supervisor", "advisor"}
# A family field filled with whatever came last: initials, a generation or a degree.
_NO_SURNAME = re.compile(
    r"[a-z] (?!I[IV])[A-Z][A-Z. ]{0,3}$"
    r"|^(?:[JS]r\.?|I[IV]I?|Filho|PhD|(?!NG)[B-DF-HJ-NP-TV-XZ]{2,3})$"
)
_LONGER_THAN_INITIAL = re.compile(r"[^\W\d]{2}|[^\x00-\u052f]")


@lru_cache(maxsize=300_000)
def parse_name(name: str, given: str = "", family: str = "") -> Name | None:
    """Parse a personal name; None if it is not one. Never raises.

    ``given`` and ``family`` are the source's own fields. They decide where the surname starts,
    unless they are at odds with ``name``.
    """
    if not (given or family):
        return _parse(name)
    if name == f"{given} {family}" and (plain := _plain(given, family, True)):
        return plain
    if not _fields_fit(name, given, family):
        return _parse(name or (family if _holds(family, given) else f"{given} {family}"))
    filed = _plain(given, family, True) or _parse_fully(f"{family}, {given}")
    if not name or name == f"{given} {family}":
        return filed or _parse(name or f"{given} {family}")
    # The printed name may say more than the fields: a generation, dates, a middle name.
    printed = _parse(name)
    if filed is None or printed is None or printed.focus == filed.focus:
        return printed
    return replace(
        filed,
        generation=filed.generation or printed.generation,
        born=printed.born,
        died=printed.died,
    )


def _fields_fit(name: str, given: str, family: str) -> bool:
    if not given.strip() or not _LONGER_THAN_INITIAL.search(family):
        return False
    if _NO_SURNAME.search(family) and (name or family.isupper()):
        return False
    if " " in family and given != family and _holds(family, given) and len(given) > 2:
        return False
    if not name or (family in name and given in name):
        return True
    printed = fold(repair(name[:_MAX_LENGTH]))
    return all(fold(repair(field[:_MAX_LENGTH])) in printed for field in (given, family))


def _holds(family: str, given: str) -> bool:
    """Whether the family field holds the whole name."""
    return family.startswith(f"{given} ") or family.endswith(f", {given}") or not given.strip()


def _parse(text: str) -> Name | None:
    family, comma, given = text.partition(", ")
    if not comma:
        given, _, family = text.rpartition(" ")
    return _plain(given, family, bool(comma)) or _parse_fully(text)


def _parse_fully(text: str) -> Name | None:
    trimmed = trim(repair(text[:_MAX_LENGTH]))
    if trimmed is None:
        return None
    segments = trimmed.segments if text.isascii() else without_gloss(trimmed.segments)
    native, found = native_splits(segments) or ("", splits(segments))
    name = build_name(found, trimmed.aside)
    if native or trimmed.generation or trimmed.born or trimmed.died:
        return replace(
            name,
            generation=trimmed.generation,
            born=trimmed.born,
            died=trimmed.died,
            native=native,
            east_asian=name.east_asian or bool(native),
        )
    return name


def _plain(given: str, family: str, filed: bool) -> Name | None:
    """Parse the commonest shapes directly. None sends the name the long way."""
    if not (_FAMILY.fullmatch(family) and _GIVEN.fullmatch(given)):
        return None
    first, last = given.lower().replace(".", ""), family.lower()
    word = first.partition(" ")[0]
    if last in _NOT_PLAIN or word in _NOT_PLAIN or DAMAGE in first + last:
        return None
    if is_placeholder(f"{first} {last}"):
        return None
    if "-" not in first and (word != first or len(word) == 1 or is_ordinary_pair(first, last)):
        return build_plain_name(first, last)
    if word != first:
        return None
    return build_name(splits([[family], [given]]) if filed else split_pair(given, family), [])
