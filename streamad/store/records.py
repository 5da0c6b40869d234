"""Records and their evidence, each stored once however many authors it has."""

from collections.abc import Container, Iterable, Sequence
from dataclasses import dataclass, field

import msgspec
import zstandard
from msgspec import Struct

from streamad.domain.events import Update
from streamad.domain.mentions import Mention
from streamad.domain.messages import Message, OutboxEntry, update_fragment
from streamad.domain.saved import SavedRecord, saved_message
from streamad.records import Record
from streamad.store.changes import note_changes
from streamad.store.connection import Connection
from streamad.store.keys import shard_of
from streamad.store.outbox import add_to_outbox
from streamad.store.record_format import RecordFormat
from streamad.store.search_index import SearchIndex
from streamad.store.transaction import Transaction, commit_all


class RecordHead(Struct, frozen=True, array_like=True, gc=False):
    """The version of a record that is in force. It outlives a deletion, to refuse older ones.

    ``blocks`` has the focus name at each position, or "" where ``others`` has a non-person's name.
    """

    revision: int
    digest: bytes
    updated_at: str
    arrival: tuple[int, int]
    deleted: bool = False
    blocks: tuple[str, ...] = ()
    others: dict[int, str] = {}

    def block_at(self, position: int) -> str:
        """The block of the person at a position; empty if there is no person there."""
        return self.blocks[position] if position < len(self.blocks) else ""

    def saved(self, content: Record, mentions: Iterable[Mention]) -> Message:
        """The message that saves this version on the state topic."""
        content = Record(content.id, deleted=True) if self.deleted else content
        version = (self.revision, self.digest, self.updated_at, self.arrival, self.blocks)
        return saved_message(SavedRecord(content, *version, tuple(mentions)))


@dataclass(slots=True)
class Revision:
    """A record's move from one head to the next. Without ``content`` only the head changes."""

    record_id: str
    before: RecordHead | None
    head: RecordHead
    content: Record | None = None
    evidence: bytes = b""
    updates: list[Update] = field(default_factory=list)
    events: list[Message] = field(default_factory=list)


_encode = msgspec.msgpack.Encoder().encode
_decode_head = msgspec.msgpack.Decoder(RecordHead).decode


class Records:
    """Each record's head, content and evidence."""

    def __init__(self, connection: Connection) -> None:
        self._connection = connection
        self._format = RecordFormat(connection)

    def heads(self, record_ids: Iterable[str]) -> dict[str, RecordHead]:
        found = self._connection.fields("heads", record_ids)
        return {record: _decode_head(value) for record, value in found.items()}

    def all_heads(self, shard: int) -> dict[str, RecordHead]:
        found = self._connection.scan(shard, "heads")
        return {record: _decode_head(value) for record, value in found.items()}

    def evidence(self, record_ids: Sequence[str]) -> list[bytes]:
        found = self._connection.fields("evidence", record_ids)
        return [found.get(record, b"") for record in record_ids]

    def get(self, record_ids: Sequence[str]) -> list[Record]:
        """Each record as stored; only its id if it is unknown or deleted."""
        records = self._format.decode(self._connection.fields("records", record_ids))
        return [records.get(record) or Record(record) for record in record_ids]

    def commit(
        self, revisions: Iterable[Revision], not_saving: Container[int] = ()
    ) -> tuple[list[OutboxEntry], list[str]]:
        """Returns the outbox entries, and the records to try again: another writer came first.

        A shard in ``not_saving`` also refuses its records if it has begun to save records since.
        """
        shards: dict[int, list[Revision]] = {}
        for revision in revisions:
            shards.setdefault(shard_of(revision.record_id), []).append(revision)
        live = {
            shard: [each.content for each in group if each.content and not each.head.deleted]
            for shard, group in shards.items()
        }
        compressor = self._format.compressor([r for some in live.values() for r in some])
        sealed, entries_by_shard = [], []
        for shard, group in shards.items():
            transaction = Transaction(self._connection, shard)
            if shard in not_saving:
                transaction.guard("recovery", "saving", b"")
            updates: dict[int, list[Update]] = {}
            for revision in group:
                _write(transaction, revision, compressor)
                for update in revision.updates:
                    updates.setdefault(shard_of(update.block), []).append(update)
            if live[shard]:
                self._format.require_dictionary(transaction)
            note_changes(
                transaction, "claims", [r.id for r in live[shard] if any(s.ids for s in r.authors)]
            )
            routed = [update_fragment(target, found) for target, found in updates.items()]
            added = add_to_outbox(transaction, routed, routed=True)
            added += add_to_outbox(transaction, [event for each in group for event in each.events])
            sealed.append(transaction.sealed())
            entries_by_shard.append(added)
        committed: list[OutboxEntry] = []
        refused: list[str] = []
        new = ((r.content, r.head.blocks) for some in shards.values() for r in some if r.content)
        with SearchIndex(self._connection).adding(new):
            outcomes = commit_all(self._connection, sealed)
        for shard, added, failed in zip(shards, entries_by_shard, outcomes, strict=True):
            if failed:
                refused += [revision.record_id for revision in shards[shard]]
                self._format.refused(shard)
            else:
                committed += added
        return committed, refused


def _write(
    transaction: Transaction, revision: Revision, compressor: zstandard.ZstdCompressor
) -> None:
    record, before, head = revision.record_id, revision.before, revision.head
    transaction.guard("heads", record, _encode(before) if before else b"")
    transaction.gather("HSET", "heads", record, _encode(head))
    if revision.content is None:
        return
    if head.deleted:
        transaction.gather("HDEL", "evidence", record)
        transaction.gather("HDEL", "records", record)
    else:
        transaction.gather("HSET", "evidence", record, revision.evidence)
        body = RecordFormat.encode(revision.content, compressor)
        transaction.gather("HSET", "records", record, body)
    counts = transaction.counts
    counts["revisions"] += 1
    counts["records"] += (not head.deleted) - bool(before and not before.deleted)
    counts["not_person"] += len(head.others) - (len(before.others) if before else 0)
