"""Link candidates from two copies of a paper: the authors that hold one slot under two spellings.

Two copies are noticed when they share their first or second author. Copies in two scripts share
nobody, and are found by their DOI.
"""

from collections.abc import Collection, Iterable, Iterator

from streamad.domain.mentions import Mention
from streamad.domain.packed_evidence import SAME_PAPER, kind_of, own_identifiers
from streamad.domain.revisions import resembles
from streamad.names import compatible, is_latin
from streamad.store import Store
from streamad.store.papers import Byline

_LONGEST_AUTHOR_LIST = 100


def pairs_from_copies(store: Store, authors: Iterable[Collection[Mention]]) -> set[tuple[str, str]]:
    """The pairs of ids that differ in a slot, on the copies among these authors' papers."""
    leading = [[m for m in mentions if m.position < 2] for mentions in authors]
    copies = {pair for mentions in leading if len(mentions) > 1 for pair in _copies(mentions)}
    copies |= _in_another_script(store, (m for mentions in leading for m in mentions))
    if not copies:
        return set()
    heads = store.records.heads(record for pair in copies for record in pair)
    entries = store.blocks.entries(
        (focus, record)
        for record, head in heads.items()
        if len(head.blocks) <= _LONGEST_AUTHOR_LIST
        for focus in head.blocks
        if focus
    )
    slots: dict[str, dict[int, Mention]] = {}
    for entry in entries.values():
        slots.setdefault(entry.record, {}).update((m.position, m) for m in entry.mentions)
    return {pair for a, b in copies for pair in _differing(slots.get(a, {}), slots.get(b, {}))}


def byline_of(mention: Mention) -> Byline | None:
    """How the index of papers lists a mention's record. A DOI is a paper's first identifier."""
    for each in own_identifiers(mention.own):
        if kind_of(each) == SAME_PAPER:
            return Byline(each, _is_latin(mention))
    return None


def _is_latin(mention: Mention) -> bool:
    return is_latin(mention.name or mention.family)


def _copies(mentions: Collection[Mention]) -> Iterator[tuple[str, str]]:
    first_with: dict[int, str] = {}
    for mention in mentions:
        for each in own_identifiers(mention.own):
            first = first_with.setdefault(each, mention.record)
            if first != mention.record and kind_of(each) == SAME_PAPER:
                yield first, mention.record


def _in_another_script(store: Store, mentions: Iterable[Mention]) -> set[tuple[str, str]]:
    """The records of these mentions, each with one that has its DOI and names in another script."""
    sought = {
        m.record: byline._replace(latin=not byline.latin)
        for m in mentions
        if (byline := byline_of(m))
    }
    found = store.papers.records(sought.values())
    return {(record, found[byline]) for record, byline in sought.items() if byline in found}


def _differing(ours: dict[int, Mention], theirs: dict[int, Mention]) -> Iterator[tuple[str, str]]:
    """The slots whose two authors are each on only one copy, if the lists are otherwise alike."""
    if ours.keys() != theirs.keys():
        return
    on_both = {m.author for m in ours.values()} & {m.author for m in theirs.values()}
    if 2 * len(on_both) >= len(ours) or _is_transcribed(ours, theirs):
        for position, a in ours.items():
            b = theirs[position]
            if (
                a.author
                and b.author
                and on_both.isdisjoint((a.author, b.author))
                and resembles(a, b)
            ):
                yield a.author, b.author


def _is_transcribed(ours: dict[int, Mention], theirs: dict[int, Mention]) -> bool:
    """Whether each slot has names that fit or are in two scripts, and no name fits another slot."""
    for position, a in ours.items():
        fitting = [at for at, b in theirs.items() if compatible(a.parsed, b.parsed)]
        if position not in fitting and (fitting or _is_latin(a) == _is_latin(theirs[position])):
            return False
    return True
