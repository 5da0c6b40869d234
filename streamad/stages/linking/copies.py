"""Link candidates from two copies of a paper: the authors that hold one slot under two spellings.

No index of papers is kept. Two copies are noticed when they share their first or second author.
"""

from collections.abc import Collection, Iterable, Iterator

from streamad.domain.mentions import Mention
from streamad.domain.packed_evidence import SAME_PAPER, kind_of, own_identifiers
from streamad.domain.revisions import resembles
from streamad.store import Store

_LONGEST_AUTHOR_LIST = 100


def pairs_from_copies(store: Store, authors: Iterable[Collection[Mention]]) -> set[tuple[str, str]]:
    """The pairs of ids that differ in a slot, on the copies among these authors' papers."""
    copies = {pair for mentions in authors if len(mentions) > 1 for pair in _copies(mentions)}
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


def _copies(mentions: Collection[Mention]) -> Iterator[tuple[str, str]]:
    first_with: dict[int, str] = {}
    for mention in mentions:
        if mention.position < 2:
            for each in own_identifiers(mention.own):
                first = first_with.setdefault(each, mention.record)
                if first != mention.record and kind_of(each) == SAME_PAPER:
                    yield first, mention.record


def _differing(ours: dict[int, Mention], theirs: dict[int, Mention]) -> Iterator[tuple[str, str]]:
    """The slots whose two authors are each on only one copy, if the lists are otherwise alike."""
    if ours.keys() != theirs.keys():
        return
    on_both = {m.author for m in ours.values()} & {m.author for m in theirs.values()}
    if 2 * len(on_both) >= len(ours):
        for position, a in ours.items():
            b = theirs[position]
            if (
                a.author
                and b.author
                and on_both.isdisjoint((a.author, b.author))
                and resembles(a, b)
            ):
                yield a.author, b.author
