"""Comparing two versions of a record: which old mention is which new one."""

from collections.abc import Callable, Sequence
from difflib import SequenceMatcher

from msgspec import structs

from streamad.domain.mentions import Mention
from streamad.names import Name, compatible
from streamad.names.text import is_latin
from streamad.records import Record

_MISPRINT = 0.85
# From the surest sign that two mentions are the same slot to the weakest.
_LIKENESSES: tuple[Callable[[Mention, Mention], bool], ...] = (
    lambda a, b: a.name == b.name and a.own == b.own and a.position == b.position,
    lambda a, b: a.name == b.name and a.own == b.own,
    lambda a, b: a.name == b.name and a.position == b.position,
    lambda a, b: a.parsed.full == b.parsed.full,
    lambda a, b: compatible(a.parsed, b.parsed),
)


def match_mentions(old: Sequence[Mention], new: Sequence[Mention]) -> dict[int, Mention]:
    """For each position in ``new``, the old mention that it continues, if any.

    Both are one record's mentions in one block. No old mention is given twice.
    """
    unmatched = list(old)
    matched: dict[int, Mention] = {}
    for alike in _LIKENESSES:
        for mention in new:
            if mention.position not in matched:
                found = next((other for other in unmatched if alike(mention, other)), None)
                if found is not None:
                    matched[mention.position] = found
                    unmatched.remove(found)
    return matched


def resembles(a: Mention, b: Mention) -> bool:
    """Whether two names could be one misprinted, changed in one part, or in another script."""
    x, y = a.parsed, b.parsed
    if is_latin(a.name) != is_latin(b.name):
        return True
    return _shares_a_part(x, y) or is_misprint(x, y)


def _shares_a_part(a: Name, b: Name) -> bool:
    return a.family == b.family or (bool(a.given) and a.given[:1] == b.given[:1])


def is_misprint(a: Name, b: Name) -> bool:
    return SequenceMatcher(None, a.full, b.full).ratio() >= _MISPRINT


def only_reordered(old: Record, new: Record) -> bool:
    """Whether two stored versions differ at most in their date and the order of their authors."""
    return _in_any_order(old) == _in_any_order(new)


def _in_any_order(record: Record) -> Record:
    authors = sorted(record.authors, key=structs.astuple)
    return structs.replace(record, authors=tuple(authors), updated_at="")
