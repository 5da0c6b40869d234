"""When a block is due for reclustering."""

from streamad.domain.block_state import Meta
from streamad.domain.edits import Edit
from streamad.domain.events import Reason, ReclusterEvent
from streamad.settings import Settings

_LEAST_CHANGES = 2
_LULL_SECONDS = 8.0
_LONGEST_WAIT_SECONDS = 60.0


def parked_limit(meta: Meta, settings: Settings) -> float:
    """How many parked mentions make this block due for a rebuild."""
    return max(settings.parked_min, settings.parked_share * meta.size)


def rebuild_reason(meta: Meta, settings: Settings) -> Reason | None:
    """Both limits grow with the block, so rebuilds are spaced geometrically."""
    if meta.parked >= parked_limit(meta, settings):
        return "threshold"
    change_limit = max(_LEAST_CHANGES, settings.growth_share * meta.rebuilt_size)
    if meta.rebuilt_size and meta.size and meta.changes >= change_limit:
        return "growth"
    return None


def due_at(meta: Meta, settings: Settings, now: float) -> float | None:
    """When the recluster stage should next look at the block, if ever."""
    times = [max(now, rebuild_from(meta, settings))] if meta.trigger else []
    if meta.parked:
        times.append(meta.parked_since + settings.max_park_seconds)
    return min(times, default=None)


def rebuild_from(meta: Meta, settings: Settings) -> float:
    """The earliest time to answer a block's trigger; 0 for at once.

    Growth is not urgent, and in a bulk load each rebuild would be stale at once. So it waits for a
    lull, unless the block has doubled.
    """
    urgent = meta.changes >= meta.rebuilt_size or meta.parked >= parked_limit(meta, settings)
    if meta.trigger != "growth" or urgent:
        return 0.0
    lull = min(_LULL_SECONDS, settings.max_park_seconds)
    return min(meta.changed_at + lull, meta.fired_at + _LONGEST_WAIT_SECONDS)


def update_triggers(edit: Edit, settings: Settings) -> None:
    """After a closed edit: start or stop the parking clock, and fire a trigger that is due."""
    meta = edit.meta
    meta.parked_since = (meta.parked_since or edit.now) if meta.parked else 0.0
    reason = rebuild_reason(meta, settings)
    if edit.needs_rebuild and meta.size:
        reason = reason or "growth"
        meta.epoch += 1  # A rebuild that is under way would clear the trigger, and undo nothing.
    if meta.trigger is None and reason:
        fire(edit, reason)
    if meta.trigger is None:
        meta.fired_at = meta.changed_at = 0.0
    elif meta.changes != edit.meta_before.changes:
        meta.changed_at = edit.now


def fire(edit: Edit, reason: Reason) -> None:
    edit.meta.trigger, edit.meta.fired_at = reason, edit.now
    edit.history.append(triggered(edit, reason))


def triggered(edit: Edit, reason: Reason) -> ReclusterEvent:
    """The event for a trigger, with the block's counts as they stand."""
    block, (mentions, parked, authors) = edit.block, edit.state.counts()
    return ReclusterEvent(
        event_id=f"{block.focus}:{edit.version}:{reason}:triggered",
        type="triggered",
        block=block.focus,
        reason="growth" if reason == "counts" else reason,
        cause=reason if reason == "counts" else None,
        mentions=mentions,
        parked=parked,
        authors=authors,
        changes=edit.meta.changes,
        time=edit.time,
    )
