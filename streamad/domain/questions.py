"""A question for a curator: whether to merge two authors, or to split a group off one."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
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


def merge_questions(
    sizes: Mapping[str, int], pairs: Iterable[tuple[tuple[str, str], float]]
) -> Iterator[Question]:
    """Whether each pair of authors is one. Each comes with the scorer's log odds, for one person.

    A merge gains less if the person has yet more authors, so the other pairs count too.
    """
    chances: dict[str, dict[str, float]] = defaultdict(dict)
    for (a, b), odds in pairs:
        prolific = _PROLIFIC * log(max(sizes[a], sizes[b]))
        chances[a][b] = chances[b][a] = _chance(odds + _MERGE + prolific)
    elsewhere = {a: sum(p * sizes[b] for b, p in some.items()) for a, some in chances.items()}
    for a, ours in chances.items():
        for b, chance in ((b, chance) for b, chance in ours.items() if a < b):
            m, n, theirs = sizes[a], sizes[b], chances[b]
            twice = sum(min(ours[c], theirs[c]) * sizes[c] for c in ours.keys() & theirs.keys())
            papers = (m + n) * (1 - chance) + elsewhere[a] + elsewhere[b] - twice
            yield Question(f"{a}-{b}", "merge", (a, b), (), *_worth(chance, m, n, papers))


def split_question(author: str, size: int, group: Iterable[Key], odds: float) -> Question:
    """Whether a group is someone else's. ``odds`` are the scorer's, for one person."""
    keys = tuple(sorted(group))
    digest = blake2b(repr(keys).encode(), digest_size=5).hexdigest()
    worth = _worth(_chance(_SPLIT - odds), size - len(keys), len(keys), size)
    return Question(f"{author}-{digest}", "split", (author,), keys, *worth)


def _chance(odds: float) -> float:
    return 1 / (1 + exp(-max(odds, -30)))


def _worth(chance: float, m: int, n: int, papers: float) -> tuple[float, float]:
    """The probability of a yes, and the B-cubed error in mentions that it is expected to remove.

    Joining m and n of one person's ``papers`` gains as much recall as dividing an author's gains
    precision.
    """
    return round(chance, 4), round(chance * 2 * m * n / papers, 4)


def is_vouched_for(group: Sequence[Mention], rest: Sequence[Mention]) -> bool:
    """Whether a curator has put this group with the rest: one of its papers, or most of a whole."""
    if any(mention.confirmed for mention in group):
        return True
    inside, outside = (Counter(m.held for m in side if m.held) for side in (group, rest))
    return any(count > outside[label] for label, count in inside.items())
