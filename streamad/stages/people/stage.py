"""Reviewing the people that recent commits may concern."""

import logging
import time
from collections.abc import Sequence

from more_itertools import chunked

from streamad.domain.people import Person
from streamad.stages.engine import Engine
from streamad.stages.failures.bisect import bisect_failures
from streamad.stages.people.claims import note_claims
from streamad.stages.people.review import review
from streamad.store.changes import Noted
from streamad.store.keys import ALL_SHARDS

_BLOCKS_AT_ONCE = 500
_RECORDS_AT_ONCE = 5000
_WAIT_SECONDS = 0.2

_log = logging.getLogger(__name__)


def review_people(engine: Engine, *, wait: bool = True) -> set[str] | None:
    """Bring the people of all changed blocks up to date. Returns the blocks that this edited.

    Returns None if nobody was concerned, or if another process is at it and ``wait`` is false. The
    events stay in the outbox.
    """
    store, changes = engine.store, engine.store.changes
    while True:
        claims, blocks = (
            changes.read("claims", ALL_SHARDS),
            changes.read("changed-blocks", ALL_SHARDS),
        )
        if not (claims.items or (blocks.items and store.people.exist())):
            changes.clear(blocks)
            return None
        # One at a time, or two people of a scheme could be given the same free author.
        with store.checkpoints.lease("people") as ours:
            if ours:
                return _review_changes(engine, claims)
        if not wait:
            return None
        time.sleep(_WAIT_SECONDS)


def _review_changes(engine: Engine, claims: Noted) -> set[str] | None:
    store, changes = engine.store, engine.store.changes
    for record_ids in chunked(claims.items, _RECORDS_AT_ONCE):
        note_claims(store, record_ids, engine.clock())
    changes.clear(claims)
    edited: set[str] = set()
    concerned = False

    def review_some(people: Sequence[Person]) -> None:
        edited.update(review(engine, people))

    blocks = changes.read("changed-blocks", ALL_SHARDS)
    for keys in chunked(blocks.items, _BLOCKS_AT_ONCE):
        if people := store.people.under(keys):
            concerned = True
            for person, reason in bisect_failures(people, review_some):
                _log.error("person %r could not be reviewed: %s", person.id, reason)
    changes.clear(blocks)
    return edited if concerned else None
