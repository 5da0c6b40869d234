"""The events of the profiles topic.

A commit only notes the authors that it changed. Their profiles are read afresh when they are due,
so many changes cost one event, and no old profile ever waits in an outbox to overtake a newer one.
"""

from collections.abc import Sequence

import msgspec
from msgspec import structs

from streamad.domain.messages import Message
from streamad.domain.profiles import AuthorProfile, ProfileEvent
from streamad.stages import Engine
from streamad.store.authors import successor_in
from streamad.store.changes import Noted
from streamad.store.keys import author_shard
from streamad.views.profiles import live_authors, profiles_of


def due_profiles(engine: Engine, shards: Sequence[int], origin: str) -> Noted:
    """The changed authors of these shards. Clear them once their events have been sent.

    All of a shard's authors are due the first time that it meets the topics of this ``origin``.
    """
    store = engine.store
    for shard in store.changes.unpublished(shards, origin):
        store.changes.begin_publishing(shard, origin, store.authors.all_listings(shard))
    noted = store.changes.read("changed-authors", shards)
    by_shard: dict[int | None, list[str]] = {}
    for author in noted.items:
        by_shard.setdefault(author_shard(author), []).append(author)
    own = [author for shard in shards for author in by_shard.pop(shard, ())]
    # Only the worker that has an id's shard sends its events, which keeps them in order.
    for other, authors in by_shard.items():
        if other is not None:
            store.changes.add(other, "changed-authors", authors)
    return Noted(own, noted.entries)


def profile_messages(engine: Engine, authors: Sequence[str]) -> list[Message]:
    """The present event of each of these authors."""
    store = engine.store
    shards = {shard for author in authors if (shard := author_shard(author)) is not None}
    seq = store.changes.next_seq(shards, engine.clock())
    live = {
        p.author_id: p for some in live_authors(store, authors) for p in profiles_of(store, some)
    }
    messages = []
    for author, listing in store.authors.listings(authors).items():
        merged_into = successor_in(listing)
        profile = None if merged_into else live.get(author)
        profile = profile or AuthorProfile(author, "", (), 0, None, None, (), (), ())
        event = ProfileEvent(**structs.asdict(profile), seq=seq, merged_into=merged_into)
        messages.append(Message("profiles", author.encode(), msgspec.json.encode(event)))
    return messages
