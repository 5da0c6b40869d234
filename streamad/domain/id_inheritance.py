"""Which new cluster inherits which author id: by pinned mentions first, then by overlap."""

from collections import Counter
from collections.abc import Sequence

from streamad.domain.mentions import Mention


def inherit(clusters: Sequence[Sequence[Mention]]) -> list[str | None]:
    """Each cluster's inherited id, or None where it needs a new one. No id is given twice.

    An id that came with a corrected name goes before the others, as only it cannot be forwarded.
    """
    claims = []
    for index, members in enumerate(clusters):
        pins = {mention.author for mention in members if mention.pinned}
        renamed = {m.author for m in members if m.reason == "renamed"}
        overlap = Counter(mention.author for mention in members if mention.author is not None)
        claims += [
            (
                author not in pins,
                author not in renamed,
                -shared,
                min(m.key for m in members if m.author == author),
                author,
                index,
            )
            for author, shared in overlap.items()
        ]
    ids: list[str | None] = [None] * len(clusters)
    taken = set()
    # Ties fall to the earliest mention, not to the id: ids are random, and results must not be.
    for *_, author, index in sorted(claims):
        if ids[index] is None and author not in taken:
            ids[index] = author
            taken.add(author)
    return ids
