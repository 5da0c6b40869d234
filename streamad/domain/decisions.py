"""Where mentions go: a match for an arriving one, clusters for a block, and an id's home."""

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


class Home(NamedTuple):
    """A live author id, and the block that it belongs to."""

    author: str
    block: str
