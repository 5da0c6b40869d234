"""The layout of ``seq``, the number that orders the events of one mention.

The record's revision is in the high bits, and a counter in the low 32. The revision orders events
that come from different blocks, as when an update puts another name at a position.
"""

_COUNTER_BITS = 32
_EPOCH = 1_735_689_600  # 2025-01-01, which leaves a count of seconds 136 years.


def first_seq(revision: int) -> int:
    """The lowest ``seq`` of a revision."""
    return revision << _COUNTER_BITS


def revision_of(seq: int) -> int:
    return seq >> _COUNTER_BITS


def next_seq(previous: int, revision: int, now: float) -> int:
    """The ``seq`` of the event that follows ``previous``.

    The counter never falls behind the clock, so it still rises after a store goes back in time.
    """
    return max(previous + 1, first_seq(revision) | max(int(now) - _EPOCH, 0))
