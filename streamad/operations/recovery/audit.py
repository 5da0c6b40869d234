"""The audit: check the store against the messages since its checkpoint, and repair any loss."""

import logging
import time
from collections import Counter
from collections.abc import Callable, Iterator
from functools import partial
from typing import Protocol

from aiokafka import ConsumerRecord

from streamad.errors import StreamadError
from streamad.kafka.durable import Extent
from streamad.operations.recovery.history import History
from streamad.operations.recovery.losses import Losses
from streamad.operations.recovery.repair import Repair, Report
from streamad.operations.recovery.saving import save
from streamad.stages import Engine
from streamad.store.checkpoints import PLACES, Checkpoint, Offsets, Standing

_BEHIND = "the store is behind the topics; repairing it from them"

_log = logging.getLogger(__name__)


class Topics(Protocol):
    """The durable topics, as ``DurableTopics`` gives them."""

    def extent(self) -> Extent: ...
    def starts(self) -> Offsets: ...
    def read(
        self, starts: Offsets, ends: Offsets
    ) -> Iterator[tuple[str, list[ConsumerRecord]]]: ...


class Auditor:
    """Audits and repairs one store. Its engine must have a connection of its own.

    Its calls raise ``StoreUnavailableError`` if Redis is away, goes back in time meanwhile, or is
    being repaired by another process. They can then be repeated.
    """

    def __init__(
        self, engine: Engine, topics: Topics, report: Report = lambda phase, share: None
    ) -> None:
        self._engine = engine
        self._store = engine.store
        self._checkpoints = engine.store.checkpoints
        self._topics = topics
        self._report = report
        self._has_passed = False
        self.repairing = False
        self._store.connection.continuity.watched = True

    def audit(self) -> Counter[str]:
        """Make sure that the store reflects the topics. Returns what had to be put back."""
        self._begin()
        extent = self._topics.extent()
        standing = self._checkpoints.standing(extent.origin)
        restored: Counter[str] = Counter()
        if standing.repairing or not (standing.covers(extent.due) or self._is_sound(extent)):
            started = time.monotonic()
            restored = self._repair(False, partial(_log.warning, _BEHIND))
            seconds = round(time.monotonic() - started, 1)
            _log.warning("the store is repaired", extra={"restored": restored, "seconds": seconds})
        if standing.unsaved:
            save(self._store, extent.origin)
        self._has_passed = True
        return restored

    def restore(self, *, accept_loss: bool = False) -> Counter[str]:
        """Fill an empty store from the topics, or finish filling one. Returns what was put back."""
        self._begin()
        extent = self._topics.extent()
        standing = self._checkpoints.standing(extent.origin)
        if not (standing.attached or standing.repairing or self._is_empty()):
            self._require_own_store(self._read({}, _only("authors", extent.due)))
        return self._repair(accept_loss, lambda: None)

    def _begin(self) -> None:
        """Whatever happened before is about to be checked. A doubt from now on ends the attempt."""
        continuity = self._store.connection.continuity
        continuity.dispel(continuity.doubts)
        self.repairing = False

    def _is_sound(self, extent: Extent) -> bool:
        """Whether the store reflects all that is due. If so, its checkpoint moves up."""
        self._checkpoints.begin_audit()
        standing = self._checkpoints.standing(extent.origin)
        history = self._read(standing.offsets, extent.due)
        if not (standing.attached or self._has_passed):
            self._require_own_store(history)
        losses = Losses(self._store, history, self._engine.clock())
        if (
            any(each.lost for some, _ in history.records() for each in losses.compare(some))
            or losses.listings()
            or self._store.corrections.missing(history.corrections.values())
            or self._store.people.missing(history.people.values())
            # A store that is older than its checkpoints kept no note of the letters it discarded.
            or (standing.attached and (losses.discards() or losses.letters()))
        ):
            return False
        self._checkpoints.end_audit(Checkpoint(extent.origin, extent.due))
        return True

    def _repair(self, accept_loss: bool, on_start: Callable[[], None]) -> Counter[str]:
        with self._checkpoints.repairing():
            self.repairing = True
            on_start()
            self._checkpoints.begin_audit()
            extent = self._topics.extent()
            standing, was_empty = self._checkpoints.standing(extent.origin), self._is_empty()
            history = self._read(standing.offsets, extent.ends, extent.due)
            repair = Repair(self._engine, history, self._report)
            # After a short step back, only a record that was still in the outbox can be lost.
            repair.run(accept_loss=accept_loss or self._is_retained(standing))
            if lost := repair.content_lost:
                _log.error(
                    "the newest version of %d records is lost; send them again",
                    len(lost),
                    extra={"some": lost[:20]},
                )
            if was_empty:
                self._checkpoints.start_saving()
                self._checkpoints.mark_saved(PLACES, extent.origin)
            self._checkpoints.end_audit(Checkpoint(extent.origin, extent.due))
        self.repairing = False
        return +repair.restored

    def _read(self, starts: Offsets, ends: Offsets, due: Offsets | None = None) -> History:
        history, done = History(), 0
        total = sum(map(sum, ends.values())) - sum(map(sum, starts.values()))
        for topic, batch in self._topics.read(starts, ends):
            limit = (due or ends)[topic][batch[0].partition]
            for message in batch:
                history.add(topic, message, message.offset < limit)
            done += len(batch)
            self._report("Reading the topics", done / max(total, done))
        return history

    def _require_own_store(self, history: History) -> None:
        """A wrong --redis-url must not be taken for a loss, nor be given a second set of ids."""
        if not history.listings or self._store.authors.listings(history.listings):
            return
        if self._is_empty():
            raise StreamadError(
                "the store is empty, but the topics have author ids. If it was lost, run "
                "`streamad restore`; otherwise check --redis-url and --prefix"
            )
        raise StreamadError(
            "the store has none of the author ids that the topics have, so it is not the one that "
            "they came from. Check --redis-url and --prefix, or run `streamad restore` on an empty "
            "store"
        )

    def _is_empty(self) -> bool:
        return not self._store.counts()["revisions"]

    def _is_retained(self, standing: Standing) -> bool:
        """Whether the records topic still reaches back to the store's checkpoint."""
        needed = standing.offsets.get("records")
        return needed is not None and all(map(int.__le__, self._topics.starts()["records"], needed))


def _only(topic: str, offsets: Offsets) -> Offsets:
    return {name: ends if name == topic else [0] * len(ends) for name, ends in offsets.items()}
