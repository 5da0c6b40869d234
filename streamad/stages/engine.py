"""What the stages share: the store, the method, and the one way to change blocks."""

from __future__ import annotations

import time
from collections.abc import Callable, Iterable, Sequence
from contextlib import nullcontext
from functools import cached_property
from typing import TYPE_CHECKING

from streamad.edits import Edit
from streamad.events import Parcel
from streamad.mentions import Mention
from streamad.methods import load_method, split_method
from streamad.records import Record
from streamad.settings import Settings
from streamad.store import Store
from streamad.store.blocks import Blocks
from streamad.store.commits import commit_edits
from streamad.store.keys import new_author_id
from streamad.triggers import update_triggers

if TYPE_CHECKING:
    from streamad.deciding import Method
    from streamad.methods.profile import ProfileMethod
    from streamad.model import Model

_POLITE_ATTEMPTS = 2
_WAIT_SECONDS = 0.01


class StoredPapers:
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
        ledgers = self._blocks.load(focus_names)
        return [list(ledgers[focus].block) for focus in focus_names]


class Engine:
    """One thread at a time may use an engine. Any number of engines may share a store."""

    def __init__(
        self, store: Store, settings: Settings, clock: Callable[[], float] = time.time
    ) -> None:
        split_method(settings.method)
        self.store = store
        self.settings = settings
        self.clock = clock
        self.papers = StoredPapers(store)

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
    ) -> list[Parcel]:
        """Apply ``change`` to the blocks as they now are, and commit; return the parcels.

        ``change`` is called again for any block that another writer changed first. It must not
        load blocks. A writer that keeps losing asks the others to wait, so none starves.
        """
        parcels: list[Parcel] = []
        waiting = list(dict.fromkeys(focus_names))
        attempts = 0
        while waiting:
            with self.store.blocks.hold(waiting) if attempts >= _POLITE_ATTEMPTS else nullcontext():
                stale, held = self._attempt(waiting, change, parcels)
            attempts += bool(stale)
            if held and not stale:
                time.sleep(_WAIT_SECONDS)
            waiting = stale + held
        return parcels

    def _attempt(
        self, focus_names: list[str], change: Callable[[list[Edit]], None], parcels: list[Parcel]
    ) -> tuple[list[str], list[str]]:
        """Returns the blocks that turned out stale, and those that another writer holds."""
        ledgers = self.store.blocks.load(focus_names)
        held = sorted(self.store.blocks.held_by_others)
        for focus in held:
            del ledgers[focus]
        now = self.clock()
        edits = [Edit(ledger, now, new_author_id) for ledger in ledgers.values()]
        try:
            if edits:
                change(edits)
            for edit in edits:
                edit.close()
            changed = [edit for edit in edits if edit.changed]
            for edit in changed:
                update_triggers(edit, self.settings)
            enclosed, refused = commit_edits(self.store.connection, self.settings, changed)
            parcels += enclosed
        finally:
            for edit in edits:
                if edit.ledger.version != edit.version:
                    edit.roll_back()
        return refused, held
