"""Keeps one odd mention from cutting an author in two.

A misspelt name, or an author listed twice on one record, may gather a cluster of its own before
the rest have come together. A rule then keeps that whole cluster from where it surely belongs.
"""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from streamad.methods.profile.kernel.arrays import Flags, Ints
from streamad.methods.profile.kernel.traits import Traits
from streamad.model.scorer import Floats

_FEW = 0.25


def worth_a_look(a: Floats, b: Floats) -> Flags:
    """Whether clusters of these sizes can tell an odd member from the rest."""
    small, large = np.minimum(a, b), np.maximum(a, b)
    worth: Flags = (small * _FEW >= 1) | ((small > 1) & (large >= 10 * small))
    return worth


def evict(label: Ints, a: int, b: int, traits: Sequence[Traits], size: Floats) -> None:
    """If only a few rows of one cluster stand in the way, move its other rows to the other one."""
    small, large = sorted(
        (np.flatnonzero(label == one) for one in (a, b)), key=lambda r: size[r].sum()
    )
    for guests, hosts in ((small, large), (large, small)):
        if not len(guests) or not len(hosts):
            return
        host = _all_of(list({traits[row] for row in hosts.tolist()}))
        odd = np.array([bool(traits[row].conflict(host)) for row in guests.tolist()])
        if size[guests[odd]].sum() <= max(_FEW * size[small].sum(), 1):
            label[guests[~odd]] = label[hosts[0]]
            return
    _part_by_spelling(label, a, b, traits)


def _part_by_spelling(label: Ints, a: int, b: int, traits: Sequence[Traits]) -> None:
    """Namesakes who write together share all their evidence, so only spelling tells them apart.

    If the commonest spelling and all the others make two lawful clusters, they become the two.
    """
    rows = np.flatnonzero((label == a) | (label == b))
    spellings = [traits[row].names for row in rows.tolist()]
    commonest = Counter(spellings).most_common(1)[0][0]
    plain = np.array([names == commonest for names in spellings])
    sides = [[traits[row] for row in rows[side].tolist()] for side in (plain, ~plain)]
    if all(side and _lawful(side) for side in sides) and _slots(sides[0]).keys() & _slots(sides[1]):
        label[rows] = np.where(plain, a, b)


def _slots(traits: Sequence[Traits]) -> dict[str, int]:
    return dict(slot for one in traits for slot in one.slots)


def _lawful(traits: Sequence[Traits]) -> bool:
    held = traits[0]
    for one in dict.fromkeys(traits):
        if one.pin or held.conflict(one) or held.orcids_differ(one):
            return False
        held = held.joined(one)
    return True


def _all_of(traits: Sequence[Traits]) -> Traits:
    """Joined by halves, as one by one would copy a collaboration's many slots over and over."""
    half = len(traits) // 2
    return _all_of(traits[:half]).joined(_all_of(traits[half:])) if half else traits[0]
