"""Labelled mentions in blocks, with the whole corpus behind them as context."""

import csv
from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import orjson

from streamad.domain.blocks import Block
from streamad.domain.mentions import Key, Mention
from streamad.errors import StreamadError
from streamad.evaluation.blocking import BLOCKINGS
from streamad.evidence import RecordEvidence, extract_evidence
from streamad.evidence.extraction import persons
from streamad.evidence.holders import holders_in
from streamad.methods.papers.adapter.terms import Labels
from streamad.model import Model
from streamad.model.background import CollectionCounts
from streamad.model.collection import sample_records
from streamad.records import Record
from streamad.store.holders import MOST_HOLDERS
from streamad.training.corpus import Corpus


class MemoryPapers:
    """A ``RecordLookup`` over records in memory. A record is read when it is first needed."""

    def __init__(self, records: Mapping[str, Record], model: Model) -> None:
        self._records, self._model = records, model
        self._counts: CollectionCounts | None = None
        self._readings: dict[str, RecordEvidence] = {}
        self._blocks: dict[str, list[tuple[str, int]]] = {}
        for record in records.values():
            for index, name in enumerate(persons(record).values()):
                self._blocks.setdefault(name.focus, []).append((record.id, index))

    def readings(self, record_ids: Sequence[str]) -> list[RecordEvidence]:
        missing = list(set(record_ids).difference(self._readings))
        readings = extract_evidence(self.records(missing), self._model.background.is_common)
        self._readings.update(zip(missing, readings, strict=True))
        return [self._readings[record_id] for record_id in record_ids]

    def evidence(self, record_ids: Sequence[str]) -> list[bytes]:
        return [reading.packed for reading in self.readings(record_ids)]

    def collection(self) -> CollectionCounts:
        if self._counts is None:
            self._counts = sample_records(self._records, self.readings).count()
        return self._counts

    def holders(self, identifiers: Collection[int]) -> dict[int, bytes]:
        return {
            each: b"".join(self._holders[each]) for each in identifiers if each in self._holders
        }

    @cached_property
    def _holders(self) -> dict[int, list[bytes]]:
        found: dict[int, set[bytes]] = {}
        mentions = (m for each in self.readings(list(self._records)) for m in each.mentions)
        for identifier, holder in holders_in(mentions):
            found.setdefault(identifier, set()).add(holder)
        return {identifier: sorted(some)[:MOST_HOLDERS] for identifier, some in found.items()}

    def records(self, record_ids: Sequence[str]) -> list[Record]:
        return [self._records[record_id] for record_id in record_ids]

    def mentions(self, focus_names: Sequence[str]) -> list[list[Mention]]:
        blocks = [self._blocks.get(focus, []) for focus in focus_names]
        self.readings([record_id for block in blocks for record_id, _ in block])
        return [[self._readings[key].mentions[index] for key, index in block] for block in blocks]


@dataclass(frozen=True)
class LabelledBlock:
    """``people`` numbers each mention's person, alike in every block of a dataset."""

    name: str
    mentions: list[Mention]
    people: Labels

    @property
    def focus(self) -> str:
        return Counter(m.parsed.focus for m in self.mentions).most_common(1)[0][0]

    def fresh(self) -> Block:
        block = Block(self.focus)
        for mention in self.mentions:
            block.add(mention)
        return block


@dataclass(frozen=True)
class Dataset:
    """Blocks go from large to small. ``unmatched`` labels name no person on any record."""

    corpus: Corpus
    papers: MemoryPapers
    blocks: list[LabelledBlock]
    unmatched: int


def make_dataset(
    corpus: Corpus, labelled_blocks: Mapping[Key, str], blocking: str, model: Model
) -> Dataset:
    papers, block_of = MemoryPapers(corpus.records, model), BLOCKINGS[blocking]
    groups: dict[str, list[Mention]] = {}
    record_ids = sorted({record for record, _ in corpus.people} & corpus.records.keys())
    for reading in papers.readings(record_ids):
        for mention in reading.mentions:
            if mention.key in corpus.people:
                name = block_of(mention.parsed, labelled_blocks.get(mention.key, ""))
                groups.setdefault(name, []).append(mention)
    if not groups:
        raise StreamadError(
            "no label gives a person for a mention; labelled pairs cannot be scored"
        )
    number = {person: i for i, person in enumerate(sorted(set(corpus.people.values())))}
    blocks = [
        LabelledBlock(name, mentions, np.array([number[corpus.people[m.key]] for m in mentions]))
        for name, mentions in sorted(groups.items(), key=lambda item: (-len(item[1]), item[0]))
    ]
    return Dataset(corpus, papers, blocks, len(corpus.people) - sum(map(len, groups.values())))


def read_column(path: str, column: str) -> dict[Key, str]:
    """One column of a .tsv, .csv or .jsonl table of mentions, without its empty cells."""
    try:
        return {
            (str(row["record_id"]), int(row["position"])): str(row[column])
            for row in _rows(path)
            if row.get(column)
        }
    except (KeyError, TypeError, ValueError, csv.Error, orjson.JSONDecodeError):
        raise StreamadError(f"{path}: every row needs a record_id and a whole position") from None


def _rows(path: str) -> Iterator[dict[str, str]]:
    with open(path, encoding="utf-8-sig", errors="replace", newline="") as file:
        if path.endswith(".jsonl"):
            yield from (orjson.loads(line) for line in file if line.strip())
        else:
            yield from csv.DictReader(file, delimiter="," if path.endswith(".csv") else "\t")
