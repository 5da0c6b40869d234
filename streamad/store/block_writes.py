"""Writing edits to blocks: one guarded transaction a shard, events and indexes included."""

from collections.abc import Sequence

import msgspec

from streamad.domain.edits import Edit
from streamad.domain.events import Trigger
from streamad.domain.mentions import Mention
from streamad.domain.messages import Message, OutboxEntry, event_message
from streamad.domain.saved import SavedDormant, saved_message
from streamad.domain.triggers import due_at, parked_limit
from streamad.settings import Settings
from streamad.store.authors import ended_listing
from streamad.store.blocks import version_bytes
from streamad.store.changes import note_changes
from streamad.store.connection import Argument, Connection
from streamad.store.entry_format import encode_entry
from streamad.store.keys import Keys, shard_of
from streamad.store.outbox import add_to_outbox
from streamad.store.schedule import LinkJob
from streamad.store.transaction import Transaction, commit_all

DOUBTFUL_BELOW = 0.8
"""An assigned mention that scored less is listed for review."""

_HISTORY_LENGTH = 200
# Reading a smaller block whole is as cheap as following its log.
_LOGGED_SIZE = 200
_LOG_LENGTH = 1000
_LOG_SECONDS = 600

_encode = msgspec.msgpack.Encoder().encode


def commit_edits(
    connection: Connection, settings: Settings, edits: list[Edit]
) -> tuple[list[OutboxEntry], list[str]]:
    """Commit closed edits. Returns the outbox entries, and the blocks that turned out stale."""
    committed: list[OutboxEntry] = []
    refused: list[str] = []
    while edits:
        shards: dict[int, list[Edit]] = {}
        for edit in edits:
            shards.setdefault(shard_of(edit.block.focus), []).append(edit)
        sealed, entries_by_shard = [], []
        for shard, group in shards.items():
            transaction = Transaction(connection, shard)
            entries_by_shard.append(_write_shard(transaction, connection.keys, settings, group))
            sealed.append(transaction.sealed())
        outcomes, edits = commit_all(connection, sealed), []
        for group, added, stale in zip(shards.values(), entries_by_shard, outcomes, strict=True):
            if stale:
                refused += stale
                edits += [edit for edit in group if edit.block.focus not in stale]
                continue
            committed += added
            for edit in group:
                edit.state.version, edit.state.meta = edit.version, edit.meta
    return committed, refused


def _write_shard(
    transaction: Transaction, keys: Keys, settings: Settings, edits: Sequence[Edit]
) -> list[OutboxEntry]:
    shard = transaction.shard
    messages: list[Message] = []
    history: list[Message] = []
    for edit in edits:
        _write_block(transaction, keys, edit)
        _write_summaries(transaction, keys, edit)
        _write_log(transaction, keys, edit)
        _write_authors(transaction, edit)
        _write_schedule(transaction, settings, edit)
        messages += _saved_dormant(edit) + edit.messages
        for event in edit.history:
            history.append(event_message(event))
            transaction.counts[f"{event.type}:{event.full_reason}"] += 1
    authors = {author for edit in edits for author in (*edit.ended, *edit.changed_authors)}
    note_changes(transaction, "changed-authors", authors)
    note_changes(transaction, "changed-blocks", [e.block.focus for e in edits if e.entries_before])
    if history:
        key = keys.table(shard, "history")
        transaction.write("LPUSH", key, *(message.value for message in history[-_HISTORY_LENGTH:]))
        transaction.write("LTRIM", key, 0, _HISTORY_LENGTH - 1)
    if fired := [e.block.focus for e in edits if e.meta.trigger and not e.meta_before.trigger]:
        history.append(event_message(Trigger(shard, fired)))
    return add_to_outbox(transaction, messages + history)


def _write_block(transaction: Transaction, keys: Keys, edit: Edit) -> None:
    focus, state = edit.block.focus, edit.state
    before, after = version_bytes(state.version), version_bytes(edit.version)
    transaction.guard("blocks", focus, before)
    transaction.gather("HSET", "blocks", focus, after + _encode(edit.meta))
    fields: list[Argument] = []
    doubted: list[str] = []
    doubtful: dict[str, float] = {}
    for record, old in edit.entries_before.items():
        entry = state.entries[record]
        fields += (record, encode_entry(entry))
        for mention in entry.mentions:
            if _doubtful(mention):
                doubtful[f"{mention.position}:{record}\t{focus}"] = mention.score or 0.0
        if old:
            doubted += [f"{m.position}:{record}\t{focus}" for m in old.mentions if _doubtful(m)]
    if fields:
        transaction.write("HSET", keys.block(transaction.shard, focus), *fields)
        transaction.gather("ZADDX", "unasked", edit.meta.size, focus)
    if doubted:
        transaction.gather("ZREM", "review", *(name for name in doubted if name not in doubtful))
    for name, score in doubtful.items():
        transaction.gather("ZADD", "review", score, name)
    counts = transaction.counts
    counts["blocks"] += not state.version
    counts["mentions"] += edit.meta.size - edit.meta_before.size
    counts["parked"] += edit.meta.parked - edit.meta_before.parked


def _write_summaries(transaction: Transaction, keys: Keys, edit: Edit) -> None:
    if not (edit.meta.summarised or edit.meta_before.summarised):
        return
    key = keys.summaries(transaction.shard, edit.block.focus)
    if edit.meta.summarised != edit.meta_before.summarised:
        transaction.write("UNLINK", key)
    fields: list[Argument] = []
    for author, summary in edit.summaries.items():
        if summary:
            fields += (author, _encode(summary))
    if fields:
        transaction.write("HSET", key, *fields)
    if gone := [author for author, summary in edit.summaries.items() if summary is None]:
        transaction.write("HDEL", key, *gone)


def _write_log(transaction: Transaction, keys: Keys, edit: Edit) -> None:
    """Note what changed, for readers that have the block. After a gap, they read it all again."""
    if (
        edit.meta.size >= max(_LOGGED_SIZE, 4 * len(edit.entries_before))
        and edit.meta.summarised == edit.meta_before.summarised
    ):
        log = keys.log(transaction.shard, edit.block.focus)
        before, after = (version_bytes(v).decode() for v in (edit.state.version, edit.version))
        step = _encode((before, after, list(edit.entries_before), list(edit.summaries)))
        transaction.write("ZADD", log, edit.version, step)
        transaction.write("ZREMRANGEBYRANK", log, 0, -_LOG_LENGTH - 1)
        transaction.write("EXPIRE", log, _LOG_SECONDS)


def _saved_dormant(edit: Edit) -> list[Message]:
    """No assignment event tells of the pins and bars that withdrawn mentions keep."""
    return [
        saved_message(SavedDormant(edit.block.focus, record, edit.version, dormant))
        for record, old in edit.entries_before.items()
        if old and (dormant := edit.state.entries[record].dormant) != old.dormant
    ]


def _doubtful(mention: Mention) -> bool:
    if mention.author is None or mention.pinned or mention.score is None:
        return False
    return mention.score < DOUBTFUL_BELOW


def _write_authors(transaction: Transaction, edit: Edit) -> None:
    for author in edit.created:
        transaction.gather("HSET", "authors", author, edit.block.focus)
        if revivals := edit.meta.revivals.get(author):
            transaction.gather("HSET", "revivals", author, str(revivals))
    for author, successor in edit.ended.items():
        transaction.gather("HSET", "authors", author, ended_listing(successor))
    transaction.counts["authors"] += len(edit.created) - len(edit.ended)


def _write_schedule(transaction: Transaction, settings: Settings, edit: Edit) -> None:
    focus, meta, before = edit.block.focus, edit.meta, edit.meta_before
    due = due_at(meta, settings, edit.now)
    if due is None:
        if before.trigger or before.parked:
            transaction.gather("ZREM", "due", focus)
    elif meta.epoch != before.epoch or due != due_at(before, settings, edit.now):
        # Otherwise the block keeps its place in the queue.
        transaction.gather("ZADD", "due", due, focus)
    if meta.parked:
        transaction.gather("ZADD", "parked", meta.parked / parked_limit(meta, settings), focus)
    elif before.parked:
        transaction.gather("ZREM", "parked", focus)
    if edit.to_link or edit.to_recheck:
        job = LinkJob(focus, edit.version, tuple(edit.to_link), tuple(edit.to_recheck))
        transaction.gather(
            "ZADD", "linking", edit.now + settings.max_park_seconds / 2, _encode(job)
        )
