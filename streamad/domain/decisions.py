"""A method's answers: a match for an arriving mention, and clusters for a block."""

from typing import NamedTuple, TypeAlias

from streamad.domain.mentions import Mention


class Match(NamedTuple):
    """The author that a mention joins, or None to park it. ``score`` is the best seen, 0 to 1."""

    author: str | None
    score: float | None
    reason: str = "score"


class Placed(NamedTuple):
    """A member of a cluster, with how sure (0 to 1) its place is; None if it had no rival."""

    mention: Mention
    score: float | None


Cluster: TypeAlias = list[Placed]
