"""Mentions as exports list them."""

from collections.abc import Iterator, Sequence
from typing import TypeAlias

from more_itertools import chunked

from streamad.domain.aliases import is_renamed_from
from streamad.domain.mentions import Key, Mention, Status, status_of
from streamad.domain.revisions import match_mentions
from streamad.errors import NotFoundError
from streamad.store import Store
from streamad.store.corrections import MentionBefore
from streamad.store.keys import ALL_SHARDS
from streamad.store.records import RecordHead

Row: TypeAlias = tuple[str, int, str, str | None, Status]
"""Record id, position, printed name, author id and status."""

_RECORDS_AT_ONCE = 5000


def rows_of_records(store: Store, record_ids: Sequence[str]) -> list[Row]:
    """The rows of these records, by record and position. Unknown and deleted records have none."""
    return _rows(store, heads_of(store, record_ids))


def heads_of(store: Store, record_ids: Sequence[str]) -> dict[str, RecordHead]:
    """The heads of those records that are known, in the order given."""
    heads = store.records.heads(record_ids)
    return {record: heads[record] for record in record_ids if record in heads}


def all_rows(store: Store) -> Iterator[Row]:
    """Every live mention. While workers write, each record is shown as it was at some moment."""
    for heads in all_heads(store):
        yield from _rows(store, heads)


def all_heads(store: Store) -> Iterator[dict[str, RecordHead]]:
    """Every record's head, in batches."""
    for shard in ALL_SHARDS:
        yield from map(
            dict, chunked(sorted(store.records.all_heads(shard).items()), _RECORDS_AT_ONCE)
        )


def scored_rows(store: Store, heads: dict[str, RecordHead]) -> Iterator[tuple[Row, float | None]]:
    """The rows of these records, each with the score of its decision."""
    entries = store.blocks.entries(
        (focus, record) for record, head in heads.items() for focus in head.blocks if focus
    )
    for record, head in heads.items():
        for position, focus in enumerate(head.blocks):
            if not focus:
                yield (record, position, head.others[position], None, "not_person"), None
            elif entry := entries.get((focus, record)):
                for m in entry.mentions:
                    if m.position == position:
                        yield (record, position, m.name, m.author, status_of(m)), m.score


def _rows(store: Store, heads: dict[str, RecordHead]) -> list[Row]:
    return [row for row, _ in scored_rows(store, heads)]


def authors_at(store: Store, keys: Sequence[Key]) -> dict[Key, str]:
    """The author ids of those of these mentions that have one."""
    heads = store.records.heads({record for record, _ in keys})
    entries = store.blocks.entries(
        (focus, record)
        for record, position in keys
        if record in heads
        for focus in filter(None, heads[record].blocks[position : position + 1])
    )
    return {m.key: m.author for entry in entries.values() for m in entry.mentions if m.author}


def locate(store: Store, record_id: str, position: int) -> tuple[str, Mention]:
    """A person's mention and its block, or an error that says why there is none."""
    head = store.records.heads([record_id]).get(record_id)
    if head is None or head.deleted:
        raise NotFoundError(
            f"record {record_id!r} {'was deleted' if head else 'is not in the store'}"
        )
    if not 0 <= position < len(head.blocks):
        raise NotFoundError(
            f"record {record_id!r} has {len(head.blocks)} authors, so no position {position}; "
            "positions count from 0"
        )
    if not (focus := head.blocks[position]):
        name = head.others[position]
        raise NotFoundError(
            f"{name!r} on record {record_id!r} is not a person, so it has no author"
        )
    for entry in store.blocks.entries([(focus, record_id)]).values():
        for mention in entry.mentions:
            if mention.position == position:
                return focus, mention
    raise NotFoundError(f"record {record_id!r} is still on its way to its block; try again shortly")


def present_mentions(
    store: Store, before: Sequence[MentionBefore]
) -> list[tuple[MentionBefore, MentionBefore]]:
    """Each of these mentions that is still live, then and now.

    Its record may have been updated since, and its name corrected into another block.
    """
    by_record: dict[str, dict[Mention, MentionBefore]] = {}
    for was in before:
        by_record.setdefault(was.mention.record, {})[was.mention] = was
    entries = store.blocks.entries((was.block, was.mention.record) for was in before)
    found: dict[MentionBefore, MentionBefore] = {}
    for (focus, record), entry in entries.items():
        old = {m: was for m, was in by_record[record].items() if was.block == focus}
        matched = match_mentions(list(old), entry.mentions)
        for now in entry.mentions:
            if now.position in matched:
                found[old[matched[now.position]]] = MentionBefore(focus, now)
    heads = store.records.heads(was.mention.record for was in before if was not in found)
    entries = store.blocks.entries((f, r) for r, head in heads.items() for f in head.blocks if f)
    for (focus, record), entry in entries.items():
        for now in entry.mentions:
            for old_mention, was in by_record[record].items():
                if was not in found and is_renamed_from([now], [old_mention]):
                    found[was] = MentionBefore(focus, now)
    return [(was, found[was]) for was in before if was in found]
