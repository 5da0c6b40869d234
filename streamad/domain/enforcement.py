"""Holding a method's clusters to the constraints, with as little change as it takes."""

from collections import Counter
from collections.abc import Sequence

from streamad.domain.constraints import Constraints, broken_rule, contested_records
from streamad.domain.decisions import Cluster


def enforce(clusters: Sequence[Cluster]) -> list[Cluster]:
    """One block's clusters, cut and regrouped until each obeys every rule."""
    if any(p.mention.pinned or p.mention.barred for cluster in clusters for p in cluster):
        return _enforce_corrections(clusters)
    valid = []
    for cluster in clusters:
        valid += [cluster] if _is_valid(cluster) else _regroup(_pieces(cluster), [])
    return valid


def _enforce_corrections(clusters: Sequence[Cluster]) -> list[Cluster]:
    """As ``enforce``, for a block that has pins or bars."""
    # First, the mentions that are pinned to one author come together. Each cluster remembers
    # those authors, once for each mention, as the places where its other members would like to go.
    pinned: dict[str | None, Cluster] = {}
    preferred: list[list[str | None]] = [[] for _ in clusters]
    for index, cluster in enumerate(clusters):
        for placed in cluster:
            if placed.mention.pinned:
                pinned.setdefault(placed.mention.author, []).append(placed)
                preferred[index].append(placed.mention.author)

    # Then the largest piece of each such author joins its pins, however unlike them it scores.
    # The curator put the pins with those papers, and not merely with an id.
    pieces = [_pieces([p for p in cluster if not p.mention.pinned]) for cluster in clusters]
    numbered = [(index, piece) for index, found in enumerate(pieces) for piece in found]
    waiting = set(pinned)
    for index, piece in sorted(numbered, key=lambda pair: -len(pair[1])):
        if (author := piece[0].mention.author) in waiting:
            waiting.remove(author)
            pinned[author].extend(piece)
            preferred[index].extend([author] * len(piece))
            pieces[index] = [other for other in pieces[index] if other is not piece]

    # Last, the other pieces of each cluster follow, as far as the rules allow.
    result = list(pinned.values())
    for found, authors in zip(pieces, preferred, strict=True):
        result += _regroup(found, [pinned[author] for author, _ in Counter(authors).most_common()])
    return result


def _is_valid(cluster: Cluster) -> bool:
    return len(cluster) < 2 or not broken_rule([placed.mention for placed in cluster])


def _pieces(cluster: Cluster) -> list[Cluster]:
    """The cluster cut along its members' present authors into valid pieces, largest first."""
    by_author: dict[object, Cluster] = {}
    for placed in sorted(cluster, key=lambda placed: placed.mention.key):
        mention = placed.mention
        by_author.setdefault(mention.author or (mention.record, mention.slot), []).append(placed)
    pieces: list[Cluster] = []
    for piece in by_author.values():
        pieces += [piece] if _is_valid(piece) else [[placed] for placed in piece]
    return sorted(pieces, key=len, reverse=True)


def _regroup(pieces: list[Cluster], hosts: list[Cluster]) -> list[Cluster]:
    """Put each piece in the first cluster that accepts it. Grows ``hosts``; returns new ones."""
    contested = contested_records(p.mention for part in (*hosts, *pieces) for p in part)

    def constraints_of(cluster: Cluster) -> Constraints:
        return Constraints.of([placed.mention for placed in cluster], contested)

    groups, constraints = list(hosts), list(map(constraints_of, hosts))
    for piece in pieces:
        own = constraints_of(piece)
        for index, theirs in enumerate(constraints):
            if not theirs.conflict(own):
                groups[index].extend(piece)
                constraints[index] = theirs.joined(own)
                break
        else:
            groups.append(piece)
            constraints.append(own)
    return groups[len(hosts) :]
