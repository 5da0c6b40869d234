"""A question for a curator: whether to merge two authors, or to split a group off one."""

from collections import Counter
from collections.abc import Iterable, Sequence
from hashlib import blake2b
from math import exp, log
from typing import Literal, TypeAlias

from msgspec import Struct

from streamad.domain.mentions import Key, Mention

QuestionKind: TypeAlias = Literal["merge", "split"]

# The scorer's odds are for clusters that meet in a rebuild. One has already kept these as they
# are, and in labelled data that is right more often than the odds say, least so for a stray paper
# beside a prolific author. All in log odds; the last is for each e-fold of the larger side.
_MERGE, _SPLIT, _PROLIFIC = -0.5, -1.0, 0.2


class Question(Struct, frozen=True, array_like=True, gc=False):
    """A change that may be right. The field order is part of the store's format.

    A merge has two ``authors``. A split has one, and the ``group`` of its mentions that would
    leave. ``value`` is the error that an answer is expected to remove. ``repositories`` are the
    tokens of those that have one of the papers.
    """

    id: str
    kind: QuestionKind
    authors: tuple[str, ...]
    group: tuple[Key, ...]
    probability: float
    value: float
    blocks: tuple[str, ...] = ()
    repositories: tuple[int, ...] = ()


def merge_question(sizes: dict[str, int], odds: float) -> Question:
    """Whether two authors of these sizes are one. ``odds`` are the scorer's, for one person."""
    authors = tuple(sorted(sizes))
    odds += _MERGE + _PROLIFIC * log(max(sizes.values()))
    return Question("-".join(authors), "merge", authors, (), *_worth(odds, *sizes.values()))


def split_question(author: str, size: int, group: Iterable[Key], odds: float) -> Question:
    """Whether a group is someone else's. ``odds`` are the scorer's, for one person."""
    keys = tuple(sorted(group))
    digest = blake2b(repr(keys).encode(), digest_size=5).hexdigest()
    worth = _worth(_SPLIT - odds, size - len(keys), len(keys))
    return Question(f"{author}-{digest}", "split", (author,), keys, *worth)


def _worth(odds: float, m: int, n: int) -> tuple[float, float]:
    """The probability of a yes, and the B-cubed error in mentions that it is expected to remove.

    Wrongly dividing m + n papers costs as much recall as wrongly joining them costs precision.
    """
    chance = 1 / (1 + exp(-max(odds, -30)))
    return round(chance, 4), round(chance * 2 * m * n / (m + n), 4)


def is_vouched_for(group: Sequence[Mention], rest: Sequence[Mention]) -> bool:
    """Whether a curator has put this group with the rest: one of its papers, or most of a whole."""
    if any(mention.confirmed for mention in group):
        return True
    inside, outside = (Counter(m.held for m in side if m.held) for side in (group, rest))
    return any(count > outside[label] for label, count in inside.items())
