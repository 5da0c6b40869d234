"""What the stages share: the store, the method, and the one way to change blocks."""

from __future__ import annotations

import time
from collections.abc import Callable, Iterable, Sequence
from contextlib import nullcontext
from functools import cached_property
from typing import TYPE_CHECKING

from streamad.domain.edits import Edit
from streamad.domain.events import OutboxEntry
from streamad.domain.mentions import Mention
from streamad.domain.triggers import update_triggers
from streamad.methods import load_method, split_method
from streamad.records import Record
from streamad.settings import Settings
from streamad.store import Store
from streamad.store.block_writes import commit_edits
from streamad.store.blocks import Blocks
from streamad.store.keys import new_author_id

if TYPE_CHECKING:
    from streamad.methods.profile import ProfileMethod
    from streamad.methods.protocol import Method
    from streamad.model import Model

_POLITE_ATTEMPTS = 2
_WAIT_SECONDS = 0.01


class StoredRecords:
    """A method's view of the store."""

    def __init__(self, store: Store) -> None:
        self._records = store.records
        # Not the store's own cache: a load there would change the blocks being decided on.
        self._blocks = Blocks(store.connection, 0)

    def evidence(self, record_ids: Sequence[str]) -> list[bytes]:
        return self._records.evidence(record_ids)

    def records(self, record_ids: Sequence[str]) -> list[Record]:
        return self._records.get(record_ids)

    def mentions(self, focus_names: Sequence[str]) -> list[list[Mention]]:
        states = self._blocks.load(focus_names)
        return [list(states[focus].block) for focus in focus_names]


class Engine:
    """One thread at a time may use an engine. Any number of engines may share a store."""

    def __init__(
        self, store: Store, settings: Settings, clock: Callable[[], float] = time.time
    ) -> None:
        split_method(settings.method)
        self.store = store
        self.settings = settings
        self.clock = clock
        self.lookup = StoredRecords(store)

    @cached_property
    def model(self) -> Model:
        from streamad.evidence import FEATURE_VERSION
        from streamad.model import load_model

        model = load_model(self.settings.model)
        self.store.require_version("feature", FEATURE_VERSION)
        return model

    @cached_property
    def method(self) -> Method:
        return load_method(self.settings, self.model)

    @cached_property
    def profiles(self) -> ProfileMethod:
        """Our own method, which explains placements and links blocks."""
        from streamad.methods.profile import ProfileMethod

        return ProfileMethod(self.model, self.settings.threshold)

    def sibling(self) -> Engine:
        """An engine for another thread, which shares this one's model and its room for blocks."""
        store = Store(self.store.connection, self.settings)
        store.blocks = self.store.blocks.sibling()
        engine = Engine(store, self.settings, self.clock)
        engine.model = self.model
        return engine

    def prepare(self) -> None:
        """Load the model and the method now, so that a wrong setting fails before any work."""
        _ = self.method

    def edit_blocks(
        self, focus_names: Iterable[str], change: Callable[[list[Edit]], None]
    ) -> list[OutboxEntry]:
        """Apply ``change`` to the blocks as they now are, and commit; return the parcels.

        ``change`` is called again for any block that another writer changed first. It must not
        load blocks. A writer that keeps losing asks the others to wait, so none starves.
        """
        outbox_entries: list[OutboxEntry] = []
        waiting = list(dict.fromkeys(focus_names))
        attempts = 0
        while waiting:
            with self.store.blocks.hold(waiting) if attempts >= _POLITE_ATTEMPTS else nullcontext():
                stale, held = self._attempt(waiting, change, outbox_entries)
            attempts += bool(stale)
            if held and not stale:
                time.sleep(_WAIT_SECONDS)
            waiting = stale + held
        return outbox_entries

    def _attempt(
        self,
        focus_names: list[str],
        change: Callable[[list[Edit]], None],
        outbox_entries: list[OutboxEntry],
    ) -> tuple[list[str], list[str]]:
        """Returns the blocks that turned out stale, and those that another writer holds."""
        states = self.store.blocks.load(focus_names)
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
            enclosed, refused = commit_edits(self.store.connection, self.settings, changed)
            outbox_entries += enclosed
        finally:
            for edit in edits:
                if edit.state.version != edit.version:
                    edit.roll_back()
        return refused, held
