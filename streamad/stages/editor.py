"""The one way to change blocks: load, change, and commit if nobody else has written meanwhile."""

import time
from collections.abc import Callable, Collection, Iterable, Mapping
from contextlib import nullcontext
from dataclasses import dataclass
from typing import TypeAlias

from streamad.domain.edits import Edit
from streamad.domain.messages import OutboxEntry
from streamad.domain.triggers import update_triggers
from streamad.settings import Settings
from streamad.stages.summarising import summarise
from streamad.store import Store
from streamad.store.block_writes import commit_edits
from streamad.store.blocks import in_batches
from streamad.store.keys import new_author_id

Change: TypeAlias = Callable[[list[Edit]], None]
Adding: TypeAlias = Mapping[str, Collection[str]] | None

_ATTEMPTS_WITHOUT_HOLD = 2
_WAIT_SECONDS = 0.01


@dataclass(frozen=True)
class BlockEditor:
    """Edits the blocks of a store under optimistic concurrency control.

    One that is not ``summarising`` removes the summaries of the blocks that it changes. They come
    back with the next commit of another.
    """

    store: Store
    settings: Settings
    clock: Callable[[], float]
    summarising: bool = True

    def edit(
        self, focus_names: Iterable[str], change: Change, adding: Adding = None
    ) -> list[OutboxEntry]:
        """Apply ``change`` to the blocks as they now are, and commit; return the outbox entries.

        ``change`` is called again for any block that another writer changed first. It must not
        load blocks. A writer that keeps losing asks the others to wait, so none starves.
        ``adding`` is as for ``Blocks.load``.
        """
        committed: list[OutboxEntry] = []
        waiting = list(dict.fromkeys(focus_names))
        attempts = 0
        while waiting:
            insist = attempts >= _ATTEMPTS_WITHOUT_HOLD
            with self.store.blocks.hold(waiting) if insist else nullcontext():
                if insist:
                    self._attempt(waiting, _renew_versions, adding, committed)
                stale, held = self._attempt(waiting, change, adding, committed)
            attempts += bool(stale)
            if held and not stale:
                time.sleep(_WAIT_SECONDS)
            waiting = stale + held
        return committed

    def edit_in_batches(self, focus_names: Iterable[str], change: Change) -> list[OutboxEntry]:
        """As ``edit``, for more blocks than may fit in memory together."""
        sizes = dict.fromkeys(focus_names, 0)
        sizes |= self.store.blocks.sizes(sizes)
        return [entry for some in in_batches(sizes) for entry in self.edit(some, change)]

    def _attempt(
        self, focus_names: list[str], change: Change, adding: Adding, committed: list[OutboxEntry]
    ) -> tuple[list[str], list[str]]:
        """Try once. Returns the blocks that were stale, and those that another writer holds."""
        states = self.store.blocks.load(focus_names, adding)
        held = sorted(self.store.blocks.held_by_others)
        for focus in held:
            del states[focus]
        now = self.clock()
        edits = [Edit(state, now, new_author_id) for state in states.values()]
        try:
            if edits:
                change(edits)
            for edit in edits:
                edit.close()
            changed = [edit for edit in edits if edit.changed]
            for edit in changed:
                update_triggers(edit, self.settings)
                edit.meta.summarised &= self.summarising
            if self.summarising:
                summarise(changed, self.store.records.evidence)
            written, stale = commit_edits(self.store.connection, self.settings, changed)
            committed += written
        finally:
            # The states are the cache's own, so what was not committed must be taken back.
            for edit in edits:
                if edit.state.version != edit.version:
                    edit.roll_back()
        return stale, held


def _renew_versions(edits: list[Edit]) -> None:
    """Have a writer that loaded these blocks before the hold lose, and not the holder."""
    for edit in edits:
        edit.forced = True
