"""Applying a method's clusters, made from a snapshot, to a block that may have moved on since."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from msgspec import structs

from streamad.domain.block_state import BlockEntry, BlockState, Meta
from streamad.domain.constraints import Claims, enforce
from streamad.domain.decisions import Cluster
from streamad.domain.edits import Edit
from streamad.domain.id_inheritance import inherit
from streamad.domain.mentions import Mention


@dataclass(frozen=True, slots=True)
class Snapshot:
    """What a rebuild saw."""

    version: int
    meta: Meta
    entries: dict[str, BlockEntry]


@dataclass(frozen=True, slots=True)
class Plan:
    """Each group's author, or None for a new one, and the members that are not there yet.

    A rebuild has a ``snapshot``; a settle needs none, because it moves only parked mentions.
    """

    groups: list[tuple[str | None, Cluster]]
    snapshot: Snapshot | None = None


def plan_rebuild(state: BlockState, clusters: Sequence[Cluster], meta: Meta) -> Plan:
    if sum(map(len, clusters)) != state.block.size:
        raise ValueError(f"the method did not place each mention of {state.block.focus!r} once")
    lawful = enforce(clusters)
    ids: Sequence[str | None] = [None] * len(lawful)
    if state.block.authors:
        ids = inherit([[placed.mention for placed in cluster] for cluster in lawful])
    groups = [
        (
            author,
            [placed for placed in cluster if author is None or placed.mention.author != author],
        )
        for author, cluster in zip(ids, lawful, strict=True)
    ]
    return Plan(groups, Snapshot(state.version, structs.replace(meta), dict(state.entries)))


def plan_settle(groups: Sequence[tuple[str | None, Cluster]]) -> Plan:
    return Plan([(author, part) for author, cluster in groups for part in enforce([cluster])])


def apply_plan(edit: Edit, plan: Plan) -> Counter[str] | None:
    """Count what was placed and moved. None if someone else has regrouped the block."""
    if plan.snapshot is None:
        return _settle(edit, plan)
    if edit.meta.epoch != plan.snapshot.meta.epoch:
        return None
    return _rebuild(edit, plan, plan.snapshot)


def _unchanged(edit: Edit, cluster: Cluster) -> Cluster:
    return [placed for placed in cluster if edit.state.find(placed.mention.key) == placed.mention]


def _settle(edit: Edit, plan: Plan) -> Counter[str]:
    outcome: Counter[str] = Counter()
    for author, cluster in plan.groups:
        if not (members := _unchanged(edit, cluster)):
            continue
        if (
            author is None
            or author not in edit.block.authors
            or edit.state.claims(author).conflict(Claims(placed.mention for placed in members))
        ):
            author = edit.mint()
        for mention, score in members:
            edit.move(mention, author, score, "settled")
        edit.to_link.add(author)
        outcome["placed"] += len(members)
    return outcome


def _rebuild(edit: Edit, plan: Plan, snapshot: Snapshot) -> Counter[str]:
    moved_on = edit.state.version != snapshot.version
    newcomers = _newcomers(edit.state, snapshot) if moved_on else []
    groups = [
        (
            author if author and edit.is_live(author) else None,
            _unchanged(edit, cluster) if moved_on else cluster,
        )
        for author, cluster in plan.groups
    ]
    outcome: Counter[str] = Counter()
    went: dict[str, Counter[str]] = {}
    for author, members in groups:
        if author is None and not members:
            continue
        author = author or edit.mint()
        edit.to_link.add(author)
        for mention, score in members:
            edit.move(mention, author, score, "rebuilt")
            outcome["placed" if mention.author is None else "moved"] += 1
            if newcomers and mention.author is not None:
                went.setdefault(mention.author, Counter())[author] += 1
    if newcomers:
        heirs = {a: to.most_common(1)[0][0] for a, to in went.items() if a not in edit.to_link}
        grown = {author for to in went.values() for author in to} | {
            a for a, m in groups if a and m
        }
        outcome["moved"] += _carry_over(edit, newcomers, heirs, grown)
    edit.meta.changes -= snapshot.meta.changes
    edit.meta.rebuilt_size = snapshot.meta.size
    edit.meta.trigger = None
    return outcome


def _newcomers(state: BlockState, snapshot: Snapshot) -> list[Mention]:
    """The mentions that were given an author while the rebuild ran."""
    seen = snapshot.entries
    return [
        mention
        for record, entry in state.entries.items()
        if record not in seen or seen[record].revision != entry.revision
        for mention in entry.mentions
        if mention.author is not None
    ]


def _carry_over(
    edit: Edit, newcomers: list[Mention], heirs: dict[str, str], grown: set[str]
) -> int:
    """Newcomers follow their author. One that no longer fits it is parked again."""
    unchecked = {mention.key for mention in newcomers}
    claims: dict[str, Claims] = {}
    moved = 0
    for mention in newcomers:
        source = mention.author or ""
        author = source if mention.pinned else heirs.get(source, source)
        if author not in grown:
            continue
        if author not in claims:
            members = edit.block.authors.get(author, {}).values()
            claims[author] = Claims(m for m in members if m.key not in unchecked)
        rule = None if mention.pinned else claims[author].conflict(Claims([mention]))
        if rule:
            edit.move(mention, None, None, f"rule_{rule}")
        else:
            claims[author].update([mention])
            if author != source:
                edit.move(mention, author, mention.score, "rebuilt")
        moved += bool(rule) or author != source
    for author, heir in heirs.items():
        edit.forward(author, heir)
    return moved
