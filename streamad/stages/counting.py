"""Keeping the collection's counts current, and revisiting decisions when they shift.

The blocking stage adds records to the store's sample. Whoever reclusters counts the sample again
each time the store has changed by 15%. If that shifts the weight of the evidence, the blocks
that were decided on the old counts get the trigger ``counts``.
"""

from collections.abc import Sequence

from more_itertools import chunked

from streamad.domain.edits import Edit
from streamad.domain.messages import OutboxEntry
from streamad.domain.sampling import sample_of, sample_rank
from streamad.domain.triggers import fire
from streamad.evidence import RecordEvidence, extract_evidence
from streamad.evidence.holders import holders_in
from streamad.records import Record
from streamad.stages.editor import BlockEditor
from streamad.stages.engine import Engine
from streamad.stages.linking.copies import byline_of
from streamad.store.collection import Progress
from streamad.store.holders import Holders
from streamad.store.keys import ALL_SHARDS

_LEAST_CHANGES = 8
_GROWTH = 1.15
# In a large store, fewer changes than that are counted too, after this long.
_STALE_CHANGES, _STALE_SECONDS = 100, 3600
_SHIFT = 0.01
_AT_ONCE = 2000


def note_records(
    engine: Engine, records: Sequence[Record], evidence: Sequence[RecordEvidence]
) -> None:
    """Add these new versions to the sample, the holders of identifiers, and the index of papers."""
    from streamad.model.collection import sample_entry

    collection = engine.store.collection
    if not collection.progress().sampled:
        _sample_stored_records(engine)
    highest = collection.highest_rank()
    entries = {
        record.id: sample_entry(found) if found.mentions else None
        for record, found in zip(records, evidence, strict=True)
        if sample_rank(record.id) <= highest
    }
    collection.update(entries, len(records))
    Holders(engine.store.connection).add(
        holders_in(m for found in evidence for m in found.mentions)
    )
    with_doi = (found for record, found in zip(records, evidence, strict=True) if record.doi)
    leading = (m for found in with_doi for m in found.mentions[:1])
    engine.store.papers.add({byline: m.record for m in leading if (byline := byline_of(m))})


def refresh_counts(engine: Engine) -> None:
    """Count the sample again, if enough has changed. Several processes may do so at once."""
    collection = engine.store.collection
    progress = collection.progress()
    if not progress.sampled:
        _sample_stored_records(engine)
    elif _is_due(progress, engine.clock()):
        counts, shift, whole = _count(engine)
        # In a small store every decision rested on thin counts. In a large one the shift comes
        # from what arrived lately, as from a new repository, so only its blocks are in doubt.
        since = 0.0 if whole else progress.counted_at
        collection.publish(
            counts, progress.changes, engine.clock(), since if shift >= _SHIFT else None
        )


def revisit(
    editor: BlockEditor, shards: Sequence[int], most: int
) -> tuple[list[OutboxEntry], list[str]]:
    """Fire the trigger ``counts`` in those of these shards that wait for it, until ``most`` fired.

    Returns the outbox entries, and the blocks.
    """
    store = editor.store
    waiting = store.collection.revisits()
    blocks: list[str] = []
    done = []
    for shard in shards:
        if shard in waiting and len(blocks) < most:
            changed = store.blocks.changed_since(shard, waiting[shard])
            blocks += [
                focus for focus, meta in changed.items() if meta.size > 1 and not meta.trigger
            ]
            done.append(shard)

    def change(edits: list[Edit]) -> None:
        for edit in edits:
            if not edit.meta.trigger:
                fire(edit, "counts")

    committed = editor.edit_in_batches(blocks, change)
    if done:
        store.collection.finish_revisits(done)
    return committed, blocks


def _is_due(progress: Progress, now: float) -> bool:
    if progress.changes >= max(progress.counted_changes * _GROWTH, _LEAST_CHANGES):
        return True
    new = progress.changes - progress.counted_changes
    return new >= _STALE_CHANGES and now - progress.counted_at >= _STALE_SECONDS


def _count(engine: Engine) -> tuple[bytes, float, bool]:
    """New counts; how far they are from the baseline; and whether the sample is the whole store."""
    from streamad.model.background import CollectionCounts
    from streamad.model.collection import Sample

    collection = engine.store.collection
    entries, share = collection.sample()
    sample = Sample(
        engine.store.records.evidence(list(entries)), list(entries.values()), share=share
    )
    counts, baseline = sample.count(), CollectionCounts.decode(collection.baseline())
    return counts.encode(), sample.shift(engine.model.background, baseline, counts), share == 1


def _sample_stored_records(engine: Engine) -> None:
    """The migration of a store that has no sample. It moves no mention, and may be repeated."""
    from streamad.model.collection import sample_entry

    store, live = engine.store, 0
    chosen: list[str] = []
    for shard in ALL_SHARDS:
        found = [
            record for record, head in store.records.all_heads(shard).items() if not head.deleted
        ]
        chosen = sample_of(chosen + found)
        live += len(found)
    for some in chunked(chosen, _AT_ONCE):
        evidence = extract_evidence(store.records.get(some), engine.model.background.is_common)
        entries = {r: sample_entry(e) for r, e in zip(some, evidence, strict=True) if e.mentions}
        store.collection.update(entries, 0)
    if live:
        store.collection.update({}, max(live - store.collection.progress().changes, 0))
        store.collection.publish(_count(engine)[0], live, engine.clock(), None, is_baseline=True)
    store.collection.mark_sampled()
