"""Parting two namesakes who write together.

They share their coauthors, topics and venues, so merging deals their papers out almost by chance.
Only what is each mention's own can tell them apart: its affiliation, and its spelling.
"""

from collections import Counter
from collections.abc import Sequence
from itertools import compress

import numpy as np

from streamad.domain.constraints import Constraints
from streamad.domain.packed_evidence import Field
from streamad.methods.profile.kernel.arrays import Flags, Ints
from streamad.methods.profile.kernel.clusters import Clusters

# Affiliations part two people only if this share of their mentions has just one of the two.
_TAKING_SIDES = 0.75


def part_by_affiliation(seeds: Clusters, label: Ints, a: int, b: int) -> bool:
    """Deal the two clusters' seeds out anew, by the affiliations on a record that has them both.

    Returns whether the affiliations divide them cleanly. If not, nothing changes.
    """
    rows = np.flatnonzero((label == a) | (label == b))
    in_a = label[rows] == a
    constraints = [seeds.constraints[row] for row in rows.tolist()]
    if not (anchors := _on_one_record(constraints, in_a)):
        return False
    columns = seeds.profiles.columns
    has = seeds.profiles.by_row[rows].imag.astype(bool)
    ours, theirs = has[list(anchors)].toarray() & (columns.field == Field.AFFILIATION)
    # A seed has an anchor's affiliation if it has most of what only that anchor has.
    like_a, like_b = (
        has @ telling > telling.sum() / 2
        for telling in (columns.rarity * (ours & ~theirs), columns.rarity * (theirs & ~ours))
    )
    decided = like_a != like_b
    if min((like_a & decided).sum(), (like_b & decided).sum()) < 2:
        return False
    if seeds.size[rows[decided]].sum() < _TAKING_SIDES * seeds.size[rows].sum():
        return False
    return _relabel(seeds, label, rows, np.where(decided, like_a, in_a), (a, b))


def part_by_spelling(seeds: Clusters, label: Ints, a: int, b: int) -> bool:
    """Make one cluster of the two clusters' commonest spelling, and one of all the others."""
    rows = np.flatnonzero((label == a) | (label == b))
    spellings = [seeds.constraints[row].names for row in rows.tolist()]
    commonest = Counter(spellings).most_common(1)[0][0]
    return _relabel(seeds, label, rows, np.array([s == commonest for s in spellings]), (a, b))


def _relabel(
    seeds: Clusters, label: Ints, rows: Ints, in_first: Flags, labels: tuple[int, int]
) -> bool:
    """Give the rows these two labels, if that makes two valid clusters that share a record."""
    constraints = [seeds.constraints[row] for row in rows.tolist()]
    sides = [list(compress(constraints, side)) for side in (in_first, ~in_first)]
    if not (_on_one_record(constraints, in_first) and all(map(_is_valid, sides))):
        return False
    label[rows] = np.where(in_first, *labels)
    return True


def _on_one_record(constraints: Sequence[Constraints], in_first: Flags) -> tuple[int, int] | None:
    """The indices of a seed of each side, which are on one record."""
    first = {
        record: index
        for index in np.flatnonzero(in_first).tolist()
        for record, _ in constraints[index].slots
    }
    for index in np.flatnonzero(~in_first).tolist():
        if shared := [first[record] for record, _ in constraints[index].slots if record in first]:
            return min(shared), index
    return None


def _is_valid(constraints: Sequence[Constraints]) -> bool:
    so_far = constraints[0]
    for one in dict.fromkeys(constraints):
        if one.fixed_author or so_far.conflict(one) or so_far.orcids_differ(one):
            return False
        so_far = so_far.joined(one)
    return True
