"""Applying a method's clusters, made from a snapshot, to a block that may have moved on since."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from msgspec import structs

from streamad.domain.block_state import BlockEntry, BlockState, Meta
from streamad.domain.constraints import Constraints
from streamad.domain.decisions import Cluster
from streamad.domain.edits import Edit
from streamad.domain.enforcement import enforce
from streamad.domain.id_inheritance import inherit
from streamad.domain.mentions import Mention
from streamad.domain.triggers import triggered


@dataclass(frozen=True, slots=True)
class Snapshot:
    """What a rebuild saw."""

    version: int
    meta: Meta
    entries: dict[str, BlockEntry]


@dataclass(frozen=True, slots=True)
class Plan:
    """The moves to make: each group's author (None for a new one), and who is to go there.

    A rebuild has a ``snapshot``; a settle needs none, because it moves only parked mentions.
    """

    groups: list[tuple[str | None, Cluster]]
    snapshot: Snapshot | None = None


def plan_rebuild(state: BlockState, clusters: Sequence[Cluster], meta: Meta) -> Plan:
    """Hold a block's new clusters to the constraints, and decide which id each inherits."""
    if sum(map(len, clusters)) != state.block.size:
        raise ValueError(f"the method did not place each mention of {state.block.focus!r} once")
    valid = enforce(clusters)
    ids: Sequence[str | None] = [None] * len(valid)
    if state.block.authors:
        ids = inherit([[placed.mention for placed in cluster] for cluster in valid])
    groups = [
        (
            author,
            [placed for placed in cluster if author is None or placed.mention.author != author],
        )
        for author, cluster in zip(ids, valid, strict=True)
    ]
    return Plan(groups, Snapshot(state.version, structs.replace(meta), dict(state.entries)))


def plan_settle(groups: Sequence[tuple[str | None, Cluster]]) -> Plan:
    """Hold the clusters of parked mentions to the constraints."""
    return Plan([(author, part) for author, cluster in groups for part in enforce([cluster])])


def apply_and_report(edit: Edit, plan: Plan, seen_at: float, milliseconds_each: float) -> None:
    """Apply a plan that was made from the block as it stood at ``seen_at``, and add its events.

    A rebuild is dropped if someone else has regrouped the block since. Its trigger then stays.
    """
    if plan.snapshot and edit.meta.epoch != plan.snapshot.meta.epoch:
        return
    # A settling has no snapshot, and a new block's first rebuild no trigger: both are for age.
    reason = edit.meta.trigger if plan.snapshot and edit.meta.trigger else "age"
    before = triggered(edit, reason)
    edit.cause = "settled" if reason == "age" else "rebuilt"
    outcome = _rebuild(edit, plan, plan.snapshot) if plan.snapshot else _settle(edit, plan)
    edit.meta.epoch += 1
    edit.meta.parked_since = seen_at
    edit.close()
    if reason == "age":
        edit.history.append(before)  # The other triggers were announced when they fired.
    edit.history.append(
        structs.replace(
            before,
            event_id=f"{before.block}:{edit.version}:{reason}:completed",
            type="completed",
            duration_ms=round(milliseconds_each * before.mentions, 2),
            placed=outcome["placed"],
            moved=outcome["moved"],
            created=len(edit.created),
            merged=edit.author_events["merged"],
            split=edit.author_events["split"],
        )
    )


def _unchanged(edit: Edit, cluster: Cluster) -> Cluster:
    """The members that are still as the method saw them."""
    return [placed for placed in cluster if edit.state.find(placed.mention.key) == placed.mention]


def _settle(edit: Edit, plan: Plan) -> Counter[str]:
    outcome: Counter[str] = Counter()
    for author, cluster in plan.groups:
        if not (members := _unchanged(edit, cluster)):
            continue
        if (
            author is None
            or author not in edit.block.authors
            or edit.state.conflict(author, [placed.mention for placed in members])
        ):
            author = edit.mint()
        for mention, score in members:
            edit.move(mention, author, score, "settled")
        edit.to_link.add(author)
        outcome["placed"] += len(members)
    return outcome


def _rebuild(edit: Edit, plan: Plan, snapshot: Snapshot) -> Counter[str]:
    """Move the mentions that the rebuild saw, then those that arrived while it ran."""
    moved_on = edit.state.version != snapshot.version
    newcomers = _newcomers(edit.state, snapshot) if moved_on else []
    # Worked out before any move, since a move may leave an author empty for a moment.
    groups = [
        (
            author if author and edit.is_live(author) else None,
            _unchanged(edit, cluster) if moved_on else cluster,
        )
        for author, cluster in plan.groups
    ]
    outcome: Counter[str] = Counter()
    went_to: dict[str, Counter[str]] = {}
    inherited: set[str] = set()
    grown: set[str] = set()
    for author, members in groups:
        if author is None and not members:
            continue
        author = author or edit.mint()
        inherited.add(author)
        for mention, score in members:
            edit.move(mention, author, score, "rebuilt")
            outcome["placed" if mention.author is None else "moved"] += 1
            grown.add(author)
            if newcomers and mention.author is not None:
                went_to.setdefault(mention.author, Counter())[author] += 1
    edit.to_link |= inherited
    if newcomers:
        # An id that no cluster inherited is succeeded by the one that took most of its mentions.
        heirs = {a: to.most_common(1)[0][0] for a, to in went_to.items() if a not in inherited}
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
        if (old := seen.get(record)) is not entry and (not old or old.revision != entry.revision)
        for mention in entry.mentions
        if mention.author is not None
    ]


def _carry_over(
    edit: Edit, newcomers: list[Mention], heirs: dict[str, str], grown: set[str]
) -> int:
    """Have newcomers follow their author, or park those that no longer fit. Counts the moves."""
    unchecked = {mention.key for mention in newcomers}
    records = {mention.record for mention in newcomers}
    constraints: dict[str, Constraints] = {}
    moved = 0
    for mention in newcomers:
        source = mention.author or ""
        author = source if mention.pinned else heirs.get(source, source)
        if author not in grown:
            continue
        if author not in constraints:
            members = edit.block.authors.get(author, {}).values()
            constraints[author] = Constraints.of(
                [m for m in members if m.key not in unchecked], records
            )
        own = Constraints.of([mention])
        rule = None if mention.pinned else constraints[author].conflict(own)
        if rule:
            edit.move(mention, None, None, f"rule_{rule}")
        else:
            constraints[author] = constraints[author].joined(own)
            if author != source:
                edit.move(mention, author, mention.score, "rebuilt")
        moved += bool(rule) or author != source
    for author, heir in heirs.items():
        edit.forward(author, heir)
    return moved
