"""Loading new blocks in bulk: their mentions are clustered in the commit that adds them.

The result is that of parking them all and rebuilding, without writing and announcing each twice.
"""

import time
from collections.abc import Container, Sequence

from streamad.domain.block_state import BlockEntry
from streamad.domain.edits import Edit
from streamad.domain.events import Update
from streamad.domain.messages import OutboxEntry
from streamad.domain.placement import mentions_of
from streamad.domain.triggers import update_triggers
from streamad.stages import Engine
from streamad.stages.assignment import apply_updates
from streamad.stages.recluster.plan import apply_and_report, plan_rebuild
from streamad.store.blocks import in_batches


def apply_in_bulk(engine: Engine, updates: Sequence[Update]) -> list[OutboxEntry]:
    """As ``apply_updates``, but a block that is new to the store is clustered at once."""
    by_block: dict[str, list[Update]] = {}
    for update in updates:
        by_block.setdefault(update.block, []).append(update)
    existing = engine.store.blocks.metas(by_block)
    sizes = {f: len(found) + (f in existing and existing[f].size) for f, found in by_block.items()}
    return [
        entry
        for some in in_batches(sizes)
        for entry in _apply(engine, {focus: by_block[focus] for focus in some}, existing)
    ]


def _apply(
    engine: Engine, by_block: dict[str, list[Update]], existing: Container[str]
) -> list[OutboxEntry]:
    new = [
        focus
        for focus, found in by_block.items()
        if focus not in existing and all(update.revision == 1 for update in found)
    ]
    loaded: set[str] = set()

    def change(edits: list[Edit]) -> None:
        started = time.perf_counter()
        # On a second attempt, another writer has made some of these blocks first.
        loaded.difference_update(edit.block.focus for edit in edits)
        edits = [edit for edit in edits if not edit.state.version]
        for edit in edits:
            for update in by_block[edit.block.focus]:
                edit.put(BlockEntry(update.record_id, update.revision, tuple(mentions_of(update))))
            edit.meta.changes = edit.block.size
            edit.close()
            update_triggers(edit, engine.settings)
        rebuilt = engine.method.rebuild([edit.block for edit in edits], engine.lookup)
        size = sum(edit.block.size for edit in edits)
        milliseconds_each = 1000 * (time.perf_counter() - started) / max(size, 1)
        for edit, clusters in zip(edits, rebuilt, strict=True):
            plan = plan_rebuild(edit.state, clusters, edit.meta)
            apply_and_report(edit, plan, edit.now, milliseconds_each)
            loaded.add(edit.block.focus)

    committed = engine.editor.edit(new, change)
    rest = [update for focus, found in by_block.items() if focus not in loaded for update in found]
    return committed + apply_updates(engine, rest)
