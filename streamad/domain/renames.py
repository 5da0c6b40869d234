"""Finds the slots of an updated record whose name was corrected, and not given to another."""

from collections import Counter
from collections.abc import Callable, Sequence
from difflib import SequenceMatcher

from streamad.domain.mentions import Mention
from streamad.domain.packed_evidence import own_orcid, own_tokens, personal_identifiers
from streamad.domain.revisions import is_misprint, match_mentions, resembles
from streamad.names import Name, compatible, fold
from streamad.records import Record

_SAME_TITLE = 0.8
_TITLE_CHARACTERS = 300
_MOST_CHANGED_NAMES = 100


def find_renames(
    old: Record,
    new: Record,
    before: Sequence[Mention],
    after: Sequence[Mention],
    is_common: Callable[[Name], bool],
) -> dict[int, Mention]:
    """For each position in ``after`` whose name was corrected, the mention that it was.

    A name that stays in its block and fits the old one needs no help, and is left out.
    """
    gone, come = _changed(before, after), _changed(after, before)
    if not (gone and 0 < len(come) <= _MOST_CHANGED_NAMES and _is_same_paper(old, new)):
        return {}
    for focus in {mention.parsed.focus for mention in come}:
        ours, theirs = ([m for m in side if m.parsed.focus == focus] for side in (gone, come))
        matched = match_mentions(ours, theirs)
        gone = [mention for mention in gone if mention not in matched.values()]
        come = [mention for mention in come if mention.position not in matched]
    at_position = {mention.position: mention for mention in gone}
    if len(gone) == len(come) == 1:
        at_position = {come[0].position: gone[0]}
    return {
        mention.position: was
        for mention in come
        if (was := at_position.get(mention.position)) and _is_same_person(was, mention, is_common)
    }


def _changed(ours: Sequence[Mention], theirs: Sequence[Mention]) -> list[Mention]:
    """Our mentions whose printed name the other version lacks, or has less often."""
    surplus = Counter(m.name for m in ours) - Counter(m.name for m in theirs)
    same = {(m.position, m.name) for m in theirs}
    return [m for m in ours if m.name in surplus and (m.position, m.name) not in same]


def _is_same_paper(old: Record, new: Record) -> bool:
    if old.doi and new.doi:
        return old.doi.lower() == new.doi.lower()
    was, now = (fold(record.title[:_TITLE_CHARACTERS]) for record in (old, new))
    return SequenceMatcher(None, was, now, autojunk=False).ratio() >= _SAME_TITLE


def _is_same_person(was: Mention, now: Mention, is_common: Callable[[Name], bool]) -> bool:
    """The less alike the names are, or the commoner, the more the rest of the slot must agree."""
    if own_orcid(was.own) and own_orcid(now.own):
        return own_orcid(was.own) == own_orcid(now.own)
    if set(personal_identifiers(was.own)).intersection(personal_identifiers(now.own)):
        return True
    names = was.parsed, now.parsed
    if compatible(*names) or is_misprint(*names):
        return True
    places = own_tokens(was.own), own_tokens(now.own)
    if not resembles(was, now) or (all(places) and places[0] != places[1]):
        return False
    if any(name.initials_only for name in names):
        return False
    return not any(map(is_common, names)) or (all(places) and not any(n.east_asian for n in names))
