"""The coauthors on some papers, with each one's spellings joined."""

from collections import Counter
from collections.abc import Sequence
from typing import TypeAlias

from more_itertools import map_reduce

from streamad.domain.mentions import Mention
from streamad.names import Name, compatible, fullest, parse_name
from streamad.records import Record

# The thousands on a collaboration's paper say little about whom someone works with.
_MOST_AUTHORS = 100

Spelling: TypeAlias = tuple[str, str, str]
"""A slot's printed name, given name and family name."""


def coauthor_slots(mention: Mention, record: Record) -> dict[Spelling, int]:
    """The position of each other person on a mention's record."""
    return {
        (slot.name, slot.given, slot.family): position
        for position, slot in enumerate(
            record.authors if len(record.authors) <= _MOST_AUTHORS else ()
        )
        if slot.name != mention.name and not slot.organisation
    }


def join_spellings(papers: Sequence[dict[Spelling, int]]) -> list[dict[str, int]]:
    """Each paper's coauthors, under the fullest spelling that any of the papers has for them."""
    counts = Counter(spelling for paper in papers for spelling in paper)
    names: dict[str, Name] = {}
    spellings: dict[str, list[Spelling]] = {}
    for spelling in counts:
        if name := parse_name(*spelling):
            names.setdefault(name.full, name)
            spellings.setdefault(name.full, []).append(spelling)
    spelt_out = map_reduce((n for n in names.values() if not n.initials_only), lambda n: n.focus)
    for short in (name for name in names.values() if name.initials_only):
        fuller = [name for name in spelt_out.get(short.focus, ()) if compatible(name, short)]
        if len(fuller) == 1:
            spellings[fuller[0].full] += spellings.pop(short.full)
    shown: dict[Spelling, str] = {}
    for same in spellings.values():
        best = fullest(each[0] for each in same for _ in range(counts[each])) if same[1:] else ""
        shown |= dict.fromkeys(same, best or same[0][0])
    return [{shown[s]: position for s, position in paper.items() if s in shown} for paper in papers]
