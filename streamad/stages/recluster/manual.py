"""Rebuilds that an operator or a curator asks for."""

import time
from collections.abc import Callable, Iterable

from streamad.domain.edits import Edit
from streamad.domain.messages import OutboxEntry
from streamad.domain.triggers import fire
from streamad.stages.editor import BlockEditor
from streamad.store import Store


def request_rebuild(editor: BlockEditor, focus_names: Iterable[str]) -> list[OutboxEntry]:
    """Fire the manual trigger of each of these blocks that has mentions."""

    def change(edits: list[Edit]) -> None:
        for edit in edits:
            if edit.block.size and edit.meta.trigger != "manual":
                fire(edit, "manual")

    return editor.edit(focus_names, change)


def await_workers(store: Store, focus_names: list[str], on_wait: Callable[[int], None]) -> bool:
    """Wait for recluster workers to answer these blocks' triggers. False if none is alive."""
    while "recluster" in store.health.living_kinds():
        metas = store.blocks.metas(focus_names)
        if not (focus_names := [f for f, meta in metas.items() if meta.trigger == "manual"]):
            return True
        on_wait(len(focus_names))
        time.sleep(0.2 + len(focus_names) / 20_000)
    return False
