"""Candidate generation across blocks: the pairs that a link job could have joined."""

from collections.abc import Sequence

from streamad.domain.blocks import Block
from streamad.domain.mentions import names_of
from streamad.names import Name, NameIndex, is_swap_of, parse_name, swapped_block
from streamad.store import Store

_LARGEST = 3


def pairs_across_blocks(store: Store, blocks: Sequence[Block]) -> set[tuple[str, str]]:
    """For each name in these blocks, its largest authors with the largest of a fitting name."""
    bearers = {block.focus: _bearers(block) for block in blocks}
    noted = store.authors.alternates(bearers)
    searches: set[tuple[str, Name, str]] = set()
    for focus, names in bearers.items():
        for name in names:
            searches.update((focus, name, f) for f in (*name.alternates, swapped_block(name)) if f)
        index = NameIndex(names) if focus in noted else None
        for other, *printed in noted.get(focus, ()):
            if index and (spelling := parse_name(*printed)):
                searches.update((focus, name, other) for name in index.fitting(spelling))
    others = store.blocks.versions({other for _, _, other in searches} - bearers.keys())
    bearers |= {focus: _bearers(s.block) for focus, s in store.blocks.load(others).items()}
    indexes = {other: NameIndex(bearers[other]) for other in {s[2] for s in searches} & {*bearers}}
    pairs: set[tuple[str, str]] = set()
    for focus, name, other in searches:
        if other != focus and other in indexes:
            fitting = set(indexes[other].fitting(name))
            if other == swapped_block(name):
                fitting.update(each for each in bearers[other] if is_swap_of(name, each))
            theirs = sorted({pair for each in fitting for pair in bearers[other][each]})[:_LARGEST]
            pairs.update(
                (min(a, b), max(a, b))
                for *_, a in bearers[focus][name]
                for *_, b in theirs
                if a != b
            )
    return pairs


def _bearers(block: Block) -> dict[Name, list[tuple[int, str, str]]]:
    """The largest authors that have each name: the negated size, the first record, and the id."""
    found: dict[Name, list[tuple[int, str, str]]] = {}
    for author, members in block.authors.items():
        names = names_of(members.values())
        # Initials fit too many others to speak for an author whose name is known in full.
        for name in [name for name in names if not name.initials_only] or names:
            found.setdefault(name, []).append((-len(members), min(members)[0], author))
    return {name: sorted(authors)[:_LARGEST] for name, authors in found.items()}
