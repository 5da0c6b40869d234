"""What the stages share: the store, the model, the method and the block editor."""

from __future__ import annotations

import time
from collections.abc import Callable, Collection, Sequence
from functools import cached_property
from typing import TYPE_CHECKING

from streamad.domain.mentions import Mention
from streamad.methods import load_method, split_method
from streamad.records import Record
from streamad.settings import Settings
from streamad.stages.editor import BlockEditor
from streamad.store import Store
from streamad.store.blocks import Blocks
from streamad.store.holders import Holders

if TYPE_CHECKING:
    from streamad.methods.profile import ProfileMethod
    from streamad.methods.profile.alternatives import Reviewer
    from streamad.methods.protocol import Method
    from streamad.model import Model
    from streamad.model.background import CollectionCounts


class StoredRecords:
    """The store as a method's ``RecordLookup``."""

    def __init__(self, store: Store) -> None:
        self._records = store.records
        self._collection = store.collection
        self._holders = Holders(store.connection)
        self._counts: CollectionCounts | None = None
        self._edition = b""
        # Not the store's own cache: a load there would change the blocks being decided on.
        self._blocks = Blocks(store.connection, 0)

    def evidence(self, record_ids: Sequence[str]) -> list[bytes]:
        return self._records.evidence(record_ids)

    def collection(self) -> CollectionCounts:
        from streamad.model.background import CollectionCounts

        edition = self._collection.edition()
        if self._counts is None or edition != self._edition:
            self._counts, self._edition = (
                CollectionCounts.decode(self._collection.counts()),
                edition,
            )
        return self._counts

    def holders(self, identifiers: Collection[int]) -> dict[int, bytes]:
        return self._holders.of(identifiers)

    def records(self, record_ids: Sequence[str]) -> list[Record]:
        return self._records.get(record_ids)

    def mentions(self, focus_names: Sequence[str]) -> list[list[Mention]]:
        states = self._blocks.load(focus_names)
        return [list(states[focus].block) for focus in focus_names]


class Engine:
    """The parts that a stage works with. The model and the method load when first used.

    One thread at a time may use an engine. Any number of engines may share a store.
    """

    def __init__(
        self, store: Store, settings: Settings, clock: Callable[[], float] = time.time
    ) -> None:
        split_method(settings.method)
        self.store = store
        self.settings = settings
        self.clock = clock
        self.lookup = StoredRecords(store)
        self.editor = BlockEditor(store, settings, clock)

    @cached_property
    def model(self) -> Model:
        from streamad.model import load_model
        from streamad.stages.evidence_upgrade import upgrade_evidence

        model = load_model(self.settings.model)
        upgrade_evidence(self.store)
        return model

    @cached_property
    def method(self) -> Method:
        return load_method(self.settings, self.model)

    @cached_property
    def profiles(self) -> ProfileMethod:
        """Our own method, which explains and compares even where another one assigns."""
        from streamad.methods.profile import ProfileMethod

        if isinstance(self.method, ProfileMethod):
            return self.method
        return ProfileMethod(self.model, self.settings.threshold)

    @cached_property
    def reviewer(self) -> Reviewer:
        """Our own method, as it finds the questions for curators."""
        from streamad.methods.profile.alternatives import Reviewer

        return Reviewer(self.model)

    def prepare(self) -> None:
        """Load the model and the method now, so that a wrong setting fails before any work."""
        _ = self.method
