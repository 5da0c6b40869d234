"""From a printed name, and the fields that came with it, to a Name."""

import re
from functools import lru_cache

from msgspec.structs import replace

from streamad.names.everyday import is_everyday_phrase
from streamad.names.lists import first_person, may_hold_more, split_people
from streamad.names.name import Name
from streamad.names.native import gloss_in, native_splits, without_gloss
from streamad.names.order import Split, is_ordinary_pair, split_pair, splits
from streamad.names.organisations import MARKED_WORDS
from streamad.names.placeholders import is_filler, is_stock_phrase
from streamad.names.readings import build_name, build_plain_name, with_readings_of
from streamad.names.text import fold, in_one_script, repair
from streamad.names.trimming import DAMAGE, TRIMMED_WORDS, trim
from streamad.names.wives import may_be_husbands

_MAX_LENGTH = 300
_MAX_LIST_LENGTH = 5000
# Most names have this shape, and need neither repair nor trimming.
_FAMILY = re.compile("[A-Z][a-z]{1,30}")
_GIVEN = re.compile(r"(?:[A-Z][a-z]{1,30}(?:-[A-Za-z][a-z]{1,30})?|[A-Z]\.?)(?: [A-Z]\.?){0,3}")
_NOT_PLAIN = MARKED_WORDS | TRIMMED_WORDS | {"the", "editor", "translator", "supervisor", "advisor"}
# A family field filled with whatever came last: initials, a generation or a degree.
_NO_SURNAME = re.compile(
    r"[a-z] (?!I[IV])[A-Z][A-Z. ]{0,3}$"
    r"|^(?:[JS]r\.?|I[IV]I?|Filho|PhD|(?!NG)[B-DF-HJ-NP-TV-XZ]{2,3})$"
)
# Mc and Mac stay attached however they are spaced, so they need no second spelling.
_INNER_CAPITAL = re.compile(r"(?=[A-ZÀ-Þ][a-zß-ÿ])(?<=[^\W\d][a-zß-ÿ])(?<!Mc)(?<!Mac)")
_LONGER_THAN_INITIAL = re.compile(r"[^\W\d]{2}|[^\x00-\u052f]")


@lru_cache(maxsize=100_000)
def parse_name(name: str, given: str = "", family: str = "") -> Name | None:
    """Parse a personal name; None if it is not one. Never raises.

    ``given`` and ``family`` are the source's own fields. They decide where the surname starts,
    unless they are at odds with ``name``. Of several people, the first is parsed.
    """
    parsed = _parse_slot(name, given, family)
    text = (name or f"{given} {family}")[:_MAX_LENGTH]
    if parsed is None or is_filler(text, parsed.family) or is_everyday_phrase(text, parsed):
        return None
    return parsed


def parse_stored_name(name: str, given: str = "", family: str = "") -> Name:
    """Parse the name of a stored mention, even if today's rules take it for no person."""
    return parse_name(name, given, family) or _parse_anyway(name, given, family)


def people_in(name: str) -> list[str]:
    """The people that one author's slot plainly lists, as printed; else its text alone."""
    if not may_hold_more(name):
        return [name]
    people = split_people(repair(name[:_MAX_LIST_LENGTH]))
    return people if len(people) > 1 else [name]


@lru_cache(maxsize=1000)
def _parse_anyway(name: str, given: str, family: str) -> Name:
    """Parse filler as if it were a name, and take any other text as a single name."""
    word = fold((name or f"{given} {family}")[:_MAX_LENGTH]).replace(" ", "") or "unnamed"
    return _parse_slot(name, given, family) or build_name([Split([], [word])])


def _parse_slot(name: str, given: str, family: str) -> Name | None:
    """Parse the printed name or the source's fields, whichever says more."""
    if not (given or family):
        return _parse(name)
    joined = f"{given} {family}"
    filed = _plain(given, family, True)
    if filed and name == joined:
        return filed
    if not _fields_fit(name, given, family):
        return _parse(name or (family if _holds(family, given) else joined))
    filed = filed or _parse_fully(f"{family}, {given}")
    if not name or name == joined:
        return filed or _parse(joined)
    # The printed name may say more than the fields: a generation, dates, a middle name.
    printed = _parse(name)
    if filed is None or printed is None or printed.focus == filed.focus:
        return printed
    return replace(
        filed,
        generation=filed.generation or printed.generation,
        born=printed.born,
        died=printed.died,
        native=filed.native or printed.native,
        wife=filed.wife or printed.wife,
    )


def _fields_fit(name: str, given: str, family: str) -> bool:
    """Whether the source's fields hold a given name and a surname that agree with ``name``."""
    if not given.strip() or not _LONGER_THAN_INITIAL.search(family):
        return False
    if len(people_in(name or f"{given} {family}")) > 1:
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
    """Parse a name that comes as one text."""
    family, comma, given = text.partition(", ")
    if not comma:
        given, _, family = text.rpartition(" ")
    return _plain(given, family, bool(comma)) or _parse_fully(text, may_list=True)


def _parse_fully(text: str, may_list: bool = False) -> Name | None:
    """Parse a name of any shape. With ``may_list``, other people or a group may follow it."""
    text = repair(text[:_MAX_LENGTH])
    if may_list and may_hold_more(text):
        text = first_person(text)
    name = _parse_repaired(text)
    if name and not text.isascii() and (mended := in_one_script(text)) != text:
        # A Cyrillic С in a Latin name may stand for the C that it looks like, or for an S.
        other = _parse_repaired(mended)
        return with_readings_of(name, other) if other else name
    if name and (spaced := _INNER_CAPITAL.sub(" ", text)) != text:
        # A capital inside a surname shows where other sources have a space: VarnHagel.
        other = _parse_repaired(spaced)
        if other and other.family != name.family and name.family.endswith(other.family.split()[-1]):
            return with_readings_of(name, other)
    return name


def _parse_repaired(text: str) -> Name | None:
    trimmed = trim(text)
    if trimmed is None:
        return None
    segments = trimmed.segments if text.isascii() else without_gloss(trimmed.segments)
    native, found = native_splits(segments) or ("", splits(segments))
    name = build_name(found, trimmed.aside, trimmed.former)
    gloss = "" if native or text.isascii() else gloss_in(text)
    wife = bool(trimmed.wifes_title) and may_be_husbands(name, trimmed.wifes_title)
    if native or gloss or wife or trimmed.generation or trimmed.born or trimmed.died:
        return replace(
            name,
            generation=trimmed.generation or name.generation,
            born=trimmed.born,
            died=trimmed.died,
            native=native or gloss,
            wife=wife,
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
    if is_stock_phrase(f"{first} {last}"):
        return None
    if "-" not in first and (word != first or len(word) == 1 or is_ordinary_pair(first, last)):
        return build_plain_name(first, last)
    if word != first:
        return None
    return build_name(splits([[family], [given]]) if filed else split_pair(given, family))
