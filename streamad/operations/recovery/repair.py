"""Putting back into the store what the topics have and it lacks.

The caller keeps all other writers out. Each step can be repeated, and a record's head is written
last, so a repair that is cut short finds the same record again the next time.
"""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field

from more_itertools import chunked

from streamad.batch.spool import Spool
from streamad.domain.block_state import BlockEntry
from streamad.domain.messages import messages
from streamad.errors import StoreInDoubtError, StreamadError
from streamad.evidence import RecordEvidence, extract_evidence
from streamad.operations.recovery.blocks import CAUSE, adopt, mend_authors
from streamad.operations.recovery.history import History
from streamad.operations.recovery.losses import Losses, blocks_of, has_stray_mentions
from streamad.operations.recovery.plan import plan_record
from streamad.operations.resend import announce_authors
from streamad.records import Record
from streamad.stages import Engine, assignment
from streamad.stages.counting import note_records, refresh_counts
from streamad.stages.linking.candidates import candidate_pairs
from streamad.store.authors import Life, is_ended, successor_in
from streamad.store.keys import ALL_SHARDS, shard_of
from streamad.store.records import Revision
from streamad.store.schedule import LinkJob

Report = Callable[[str, float], None]
"""Told a phase's name, and the share of it that is done."""

_AT_ONCE = 2000
# Counting this much of a store as new would have the recluster stage revisit its decisions.
_RECOUNTED_SHARE = 0.05


class ContentLostError(StreamadError):
    """The topics have ids for records whose content is nowhere to be found."""


@dataclass
class Repair:
    """One repair. ``restored`` counts what it put back; ``content_lost`` lists what it lacked."""

    engine: Engine
    history: History
    report: Report = lambda phase, share: None
    restored: Counter[str] = field(default_factory=Counter)
    content_lost: list[str] = field(default_factory=list)
    _entries: Spool[tuple[str, BlockEntry]] = field(default_factory=Spool)
    _revisions: Spool[Revision] = field(default_factory=Spool)
    _blocks: set[str] = field(default_factory=set)
    _authors: set[str | None] = field(default_factory=set)

    def run(self, *, accept_loss: bool) -> None:
        """Repair the store. Without ``accept_loss``, lost content stops it before any write."""
        losses = Losses(self.engine.store, self.history, self.engine.clock())
        self._plan(losses)
        if self.content_lost and not accept_loss:
            raise ContentLostError(
                f"the topics have the ids of {len(self.content_lost):,} records but not their "
                f"content, as of {self.content_lost[0]!r}. Retention has removed them, or they "
                "came by `streamad run` and were never saved. Publish them again and repeat "
                "`streamad restore`; or go on without them, by `streamad restore --accept-loss`"
            )
        self._restore_directory(losses.listings())
        self._restore_blocks()
        self._restore_records()
        self._restore_logs(losses)
        self._index_spellings()
        self._assign_updates()

    def _plan(self, losses: Losses) -> None:
        store, now = self.engine.store, self.engine.clock()
        for histories, share in self.history.records():
            compared = losses.compare(histories)
            # All that the history names is mended, in case an earlier repair was cut short.
            for each in compared:
                self._blocks.update(blocks_of(each))
                self._authors.update(each.history.authors)
            lost = [each for each in compared if each.lost or has_stray_mentions(each)]
            contents = store.records.get([each.history.record_id for each in lost])
            for each, stored in zip(lost, contents, strict=True):
                entries, revision, content_lost = plan_record(each, stored, self._extract, now)
                self.content_lost += [stored.id] * content_lost
                self._revisions.add(shard_of(stored.id), revision, 4 * len(revision.evidence))
                self._blocks.update(entries)
                for focus, entry in entries.items():
                    self._entries.add(shard_of(focus), (focus, entry))
                for entry in (*entries.values(), *each.entries.values()):
                    self._authors.update(mention.author for mention in entry.mentions)
            self.restored["records"] += len(lost)
            self.report("Comparing", share)

    def _extract(self, record: Record) -> RecordEvidence:
        return extract_evidence([record], self.engine.model.background.is_common)[0]

    def _restore_directory(self, listings: dict[str, Life]) -> None:
        store = self.engine.store
        self._blocks.update(self.history.author_blocks)
        self._blocks.update(
            old for old in store.authors.listings(listings).values() if not is_ended(old)
        )
        self._authors.update(self.history.listings)
        for author, life in listings.items():
            if self._leads_back(author, life.listing, listings):
                listings[author] = life._replace(listing="")
        # What only the state topic had was in an outbox that is lost.
        unannounced = {
            a: v for a, v in listings.items() if v.is_after(self.history.announced.get(a))
        }
        announce_authors(store, unannounced, CAUSE, self.engine.clock())
        for some in chunked(listings.items(), 10 * _AT_ONCE):
            store.authors.restore(dict(some))
        self.restored["author ids"] += len(listings)

    def _leads_back(self, author: str, listing: str, new: dict[str, Life]) -> bool:
        """Two primaries that took writes at once may each have merged an id into the other."""
        seen = set()
        while (successor := successor_in(listing)) and successor not in seen:
            seen.add(successor)
            known = new if successor in new else self.engine.store.authors.lives([successor])
            listing = known.get(successor, Life("")).listing
        return author in seen

    def _restore_blocks(self) -> None:
        editor, authors = self.engine.editor, self.engine.store.authors
        for entries, share in self._entries.drain():
            adopt(editor, entries)
            self.report("Restoring mentions", share)
        successors = {s for v in self.history.listings.values() if (s := successor_in(v.listing))}
        authors.restore(dict.fromkeys(successors - authors.listings(successors).keys(), Life("")))
        mend_authors(editor, self._blocks, set(filter(None, self._authors)))

    def _restore_records(self) -> None:
        engine, store = self.engine, self.engine.store
        if self.restored["records"] > _RECOUNTED_SHARE * store.counts()["records"]:
            # The counts are then made again from the stored records, which moves no mention.
            derived = map(store.connection.keys.single, ("collection", "sample", "revisits"))
            store.connection.call("DEL", *derived)
        sampled = store.collection.progress().sampled
        for revisions, share in self._revisions.drain():
            for some in chunked(revisions, _AT_ONCE):
                if sampled:
                    records = [each.content or Record(each.record_id) for each in some]
                    note_records(engine, records, list(map(self._extract, records)))
                if store.records.commit(some)[1]:
                    raise StoreInDoubtError("Redis went back in time while it was being repaired")
            self.report("Restoring records", share)
        if not sampled:
            refresh_counts(engine)

    def _restore_logs(self, losses: Losses) -> None:
        store = self.engine.store
        corrections = store.corrections.missing(self.history.corrections.values())
        store.corrections.restore(corrections)
        self.restored["people"] += store.people.restore(self.history.people.values())
        store.dead_letters.remove(losses.discards(), announce=False)
        letters = losses.letters()
        for letter in letters:
            store.dead_letters.add([letter], announce=letter.event_id not in self.history.letters)
        self.restored.update({"corrections": len(corrections), "dead letters": len(letters)})

    def _index_spellings(self) -> None:
        """Looking for links fills the index by which later authors find these. None is made."""
        store, blocks = self.engine.store, sorted(self._blocks, key=shard_of)
        for done, some in enumerate(chunked(blocks, _AT_ONCE)):
            jobs = [
                LinkJob(focus, 0, tuple(a for a in state.block.authors if a in self._authors), ())
                for focus, state in store.blocks.load(some).items()
            ]
            candidate_pairs(store, jobs)
            self.report("Indexing names", done * _AT_ONCE / len(blocks))

    def _assign_updates(self) -> None:
        outbox = self.engine.store.outbox
        for entries in chunked(outbox.pending(ALL_SHARDS, only="routed"), len(ALL_SHARDS)):
            assignment.assign(self.engine, [message.value for message in messages(entries)])
            outbox.clear(entries)
