"""How alike a block's papers are, ordered by author. Well-separated authors show as squares."""

from collections.abc import Sequence
from itertools import combinations
from typing import NamedTuple

from streamad.domain.blocks import Block
from streamad.domain.mentions import Mention
from streamad.names import compatible, fullest
from streamad.stages import Engine
from streamad.views.authors import spread

_MOST_MENTIONS = 33
_MOST_AUTHORS = 8


class Band(NamedTuple):
    """The rows of one author, or of the parked mentions."""

    author_id: str | None
    name: str
    start: int
    size: int


class HeatMap(NamedTuple):
    """The scores between some papers of a block.

    ``scores[i][j]`` is the chance that two papers are one person's, or None if a rule forbids it.
    """

    titles: list[str]
    bands: list[Band]
    scores: list[list[float | None]]


def heat_map(engine: Engine, block: Block, authors: Sequence[str]) -> HeatMap:
    """The heat map of a sample of the first of these authors, and of the parked mentions."""
    groups: dict[str | None, list[Mention]] = {
        author: list(block.authors[author].values()) for author in authors[:_MOST_AUTHORS]
    }
    if block.parked:
        groups[None] = list(block.parked.values())
    each = _MOST_MENTIONS
    while sum(min(len(group), each) for group in groups.values()) > _MOST_MENTIONS:
        each -= 1
    mentions: list[Mention] = []
    bands = []
    for author, group in groups.items():
        sample = spread(group, each)
        name = fullest(mention.name for mention in group) if author else "Parked"
        bands.append(Band(author, name, len(mentions), len(sample)))
        mentions += sample
    scores: list[list[float | None]] = [
        [1.0 if a is b else None for b in mentions] for a in mentions
    ]
    pairs = [
        (i, j)
        for (i, a), (j, b) in combinations(enumerate(mentions), 2)
        if compatible(a.parsed, b.parsed) and (a.record != b.record or a.slot == b.slot)
    ]
    sides = [([mentions[i]], [mentions[j]]) for i, j in pairs]
    for (i, j), score in zip(pairs, engine.profiles.compare(sides, engine.lookup), strict=True):
        scores[i][j] = scores[j][i] = score
    records = engine.store.records.get([mention.record for mention in mentions])
    return HeatMap([record.title or record.id for record in records], bands, scores)
