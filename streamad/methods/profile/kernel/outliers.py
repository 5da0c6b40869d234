"""Merging two clusters that only a few outliers keep apart.

A misspelt name, or an author listed twice on one record, may gather a cluster of its own before
the rest have come together. A rule then keeps that whole cluster from where it surely belongs.
"""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from streamad.domain.constraints import Constraints
from streamad.methods.profile.kernel.arrays import Flags, Ints
from streamad.model.scorer import Floats

_FEW = 0.25


def can_show_outliers(a: Floats, b: Floats) -> Flags:
    """Whether clusters of these sizes can tell an odd member from the rest."""
    small, large = np.minimum(a, b), np.maximum(a, b)
    worth: Flags = (small * _FEW >= 1) | ((small > 1) & (large >= 10 * small))
    return worth


def merge_without_outliers(
    label: Ints, a: int, b: int, constraints: Sequence[Constraints], size: Floats
) -> None:
    """If only a few seeds of cluster ``a`` or ``b`` forbid their merge, relabel the others."""
    small, large = sorted(
        (np.flatnonzero(label == one) for one in (a, b)), key=lambda r: size[r].sum()
    )
    for movers, hosts in ((small, large), (large, small)):
        if not len(movers) or not len(hosts):
            return
        host = _all_of(list({constraints[row] for row in hosts.tolist()}))
        odd = np.array([bool(constraints[row].conflict(host)) for row in movers.tolist()])
        if size[movers[odd]].sum() <= max(_FEW * size[small].sum(), 1):
            label[movers[~odd]] = label[hosts[0]]
            return
    _part_by_spelling(label, a, b, constraints)


def _part_by_spelling(label: Ints, a: int, b: int, constraints: Sequence[Constraints]) -> None:
    """Namesakes who write together share all their evidence, so only spelling tells them apart.

    If the commonest spelling and all the others make two valid clusters, they become the two.
    """
    rows = np.flatnonzero((label == a) | (label == b))
    spellings = [constraints[row].names for row in rows.tolist()]
    commonest = Counter(spellings).most_common(1)[0][0]
    plain = np.array([names == commonest for names in spellings])
    sides = [[constraints[row] for row in rows[side].tolist()] for side in (plain, ~plain)]
    if all(side and _is_valid(side) for side in sides) and _slots(sides[0]).keys() & _slots(
        sides[1]
    ):
        label[rows] = np.where(plain, a, b)


def _slots(constraints: Sequence[Constraints]) -> dict[str, int]:
    return dict(slot for one in constraints for slot in one.slots)


def _is_valid(constraints: Sequence[Constraints]) -> bool:
    so_far = constraints[0]
    for one in dict.fromkeys(constraints):
        if one.fixed_author or so_far.conflict(one) or so_far.orcids_differ(one):
            return False
        so_far = so_far.joined(one)
    return True


def _all_of(constraints: Sequence[Constraints]) -> Constraints:
    """Joined by halves, as one by one would copy a collaboration's many slots over and over."""
    half = len(constraints) // 2
    return (
        _all_of(constraints[:half]).joined(_all_of(constraints[half:])) if half else constraints[0]
    )
