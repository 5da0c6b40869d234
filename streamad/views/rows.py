"""Mentions as exports list them."""

from collections.abc import Iterator, Sequence
from typing import TypeAlias

from more_itertools import chunked

from streamad.domain.mentions import Mention, Status, status_of
from streamad.errors import NotFoundError
from streamad.store import Store
from streamad.store.keys import ALL_SHARDS
from streamad.store.records import RecordHead

Row: TypeAlias = tuple[str, int, str, str | None, Status]
"""Record id, position, printed name, author id and status."""

_RECORDS_AT_ONCE = 5000


def rows_of_records(store: Store, record_ids: Sequence[str]) -> list[Row]:
    """The rows of these records, by record and position. Unknown and deleted records have none."""
    heads = store.records.heads(record_ids)
    return _rows(store, {record: heads[record] for record in record_ids if record in heads})


def all_rows(store: Store) -> Iterator[Row]:
    """Every live mention. While workers write, each record is shown as it was at some moment."""
    for shard in ALL_SHARDS:
        heads = sorted(store.records.all_heads(shard).items())
        for some in chunked(heads, _RECORDS_AT_ONCE):
            yield from _rows(store, dict(some))


def _rows(store: Store, heads: dict[str, RecordHead]) -> list[Row]:
    entries = store.blocks.entries(
        (focus, record) for record, head in heads.items() for focus in head.blocks if focus
    )
    rows: list[Row] = []
    for record, head in heads.items():
        for position, focus in enumerate(head.blocks):
            if not focus:
                rows.append((record, position, head.others[position], None, "not_person"))
            elif entry := entries.get((focus, record)):
                for m in entry.mentions:
                    if m.position == position:
                        rows.append((record, position, m.name, m.author, status_of(m)))
    return rows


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
