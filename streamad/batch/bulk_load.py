"""A short cut for bulk loads: a block's first mentions are clustered in the commit that adds them.

The result is that of parking them all and rebuilding, without writing and announcing each twice.
"""

import time
from collections.abc import Sequence

from streamad.domain.block_state import BlockEntry
from streamad.domain.edits import Edit
from streamad.domain.events import Update
from streamad.domain.triggers import update_triggers
from streamad.stages.assignment import arriving
from streamad.stages.engine import Engine
from streamad.stages.recluster.plan import plan_rebuild
from streamad.stages.recluster.stage import complete


def load_new_blocks(engine: Engine, updates: Sequence[Update]) -> list[Update]:
    """Found the blocks that are new; return the updates for all others."""
    blocks: dict[str, list[Update]] = {}
    for update in updates:
        blocks.setdefault(update.block, []).append(update)
    existing = engine.store.blocks.metas(blocks)
    new = [
        focus
        for focus, found in blocks.items()
        if focus not in existing and all(update.revision == 1 for update in found)
    ]
    founded: set[str] = set()

    def change(edits: list[Edit]) -> None:
        started = time.perf_counter()
        founded.difference_update(edit.block.focus for edit in edits)
        edits = [edit for edit in edits if not edit.state.version]
        for edit in edits:
            for update in blocks[edit.block.focus]:
                mentions = tuple(arriving(update, arrival) for arrival in update.mentions)
                edit.put(BlockEntry(update.record_id, update.revision, mentions))
            edit.meta.changes = edit.block.size
            edit.close()
            update_triggers(edit, engine.settings)
        rebuilt = engine.method.rebuild([edit.block for edit in edits], engine.lookup)
        size = sum(edit.block.size for edit in edits)
        milliseconds_each = 1000 * (time.perf_counter() - started) / max(size, 1)
        for edit, clusters in zip(edits, rebuilt, strict=True):
            complete(
                edit, plan_rebuild(edit.state, clusters, edit.meta), edit.now, milliseconds_each
            )
            founded.add(edit.block.focus)

    engine.edit_blocks(new, change)
    return [update for focus, found in blocks.items() if focus not in founded for update in found]
