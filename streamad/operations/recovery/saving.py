"""Saving to the topics what a store held before they existed, as after a first load by ``run``."""

import logging

from more_itertools import chunked

from streamad.domain.messages import Message
from streamad.domain.saved import SavedAuthor, SavedDormant, discarded_message, saved_message
from streamad.store import Store
from streamad.store.blocks import Blocks
from streamad.store.keys import WHOLE_STORE
from streamad.store.records import Revision

_AT_ONCE = 1000

_log = logging.getLogger(__name__)


def save(store: Store, origin: str) -> None:
    """Queue the unsaved shards' contents in the outbox, unless another process is doing so.

    Others may write meanwhile.
    """
    with store.checkpoints.lease("save") as ours:
        if not (ours and (places := store.checkpoints.standing(origin).unsaved)):
            return
        _log.info("saving the store to the topics")
        store.checkpoints.start_saving()
        for place in places:
            if place == WHOLE_STORE:
                _save_corrections(store)
            else:
                _save_records(store, place)
                store.people.announce(place)
                for some in chunked(_other_state(store, place), 10 * _AT_ONCE):
                    store.outbox.add(place, some)
            store.checkpoints.mark_saved([place], origin)


def _save_corrections(store: Store) -> None:
    for numbers in chunked(range(1, store.corrections.count() + 1), _AT_ONCE):
        store.corrections.announce(store.corrections.between(numbers[0], numbers[-1]))


def _save_records(store: Store, shard: int) -> None:
    for record_ids in chunked(store.records.all_heads(shard), _AT_ONCE):
        while record_ids:
            heads = store.records.heads(record_ids)
            entries = store.blocks.entries((f, r) for r, h in heads.items() for f in h.blocks if f)
            revisions = []
            for content in store.records.get(list(heads)):
                head = heads[content.id]
                found = (entries.get((focus, content.id)) for focus in set(head.blocks))
                mentions = [m for entry in found if entry for m in entry.mentions]
                revisions.append(
                    Revision(content.id, head, head, events=[head.saved(content, mentions)])
                )
            # Committed under the head's guard, so that a newer version is never saved before this.
            record_ids = store.records.commit(revisions)[1]


def _other_state(store: Store, shard: int) -> list[Message]:
    lives = store.authors.with_revivals(store.authors.all_listings(shard))
    found = [saved_message(SavedAuthor(author, *life)) for author, life in lives.items()]
    found += map(discarded_message, store.connection.scan(shard, "discarded"))
    for some in chunked(store.blocks.all_metas(shard), _AT_ONCE):
        for focus, state in Blocks(store.connection, 0).load(some).items():
            found += [
                saved_message(SavedDormant(focus, entry.record, state.version, entry.dormant))
                for entry in state.entries.values()
                if entry.dormant
            ]
    return found
