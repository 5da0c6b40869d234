"""The labelled sets, and how a result is scored against one."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from streamad.domain.mentions import Key
from streamad.evaluation.dataset import read_column
from streamad.evidence.extraction import persons
from streamad.methods.accuracy import score_block
from streamad.records import Record
from streamad.training.corpus import Corpus, read_corpus

FITTED = ("arnetminer", "qian", "pubmed_song", "ads", "acl", "andez", "dblp", "openreview")
NEVER_FITTED = ("russia", "chula", "han", "cota")
UNLABELLED = "whoiswho_unlabelled"
_LARGE_BLOCK = 200

Ids = dict[Key, str]
Figures = dict[str, float]


@dataclass(frozen=True)
class LabelledSet:
    """A set in the data's folder. Its files are read when they are first needed."""

    folder: Path
    name: str

    @property
    def path(self) -> Path:
        return self.folder / f"{self.name}.jsonl.gz"

    @cached_property
    def people(self) -> dict[Key, str]:
        return self._column("person")

    @cached_property
    def blocks(self) -> dict[Key, str]:
        """The name under which the set's makers collected each mention."""
        return self._column("block")

    def corpus(self) -> Corpus:
        return read_corpus(str(self.path))

    def scores(self, ids: Mapping[Key, str], keys: Collection[Key] = ()) -> Figures:
        """B-cubed, over these mentions or else all. One without an id is an author of its own."""
        keys = keys or self.people
        authors = [ids.get(key) or str(key) for key in keys]
        found = score_block([self.people[key] for key in keys], authors, accuracy=False)
        return {"precision": found.b3_precision, "recall": found.b3_recall, "F1": found.b3_f1}

    def hard_mentions(self) -> dict[str, list[Key]]:
        """The labelled mentions in large blocks, and those with East Asian names."""
        records = self.corpus().records.values()
        names = {(r.id, at): name for r in records for at, name in persons(r).items()}
        sizes = Counter(name.focus for name in names.values())
        found = defaultdict(list)
        for key in self.people.keys() & names.keys():
            if sizes[names[key].focus] >= _LARGE_BLOCK:
                found["large blocks"].append(key)
            if names[key].east_asian:
                found["East Asian"].append(key)
        return dict(sorted(found.items()))

    def _column(self, name: str) -> dict[Key, str]:
        return read_column(str(self.folder / f"{self.name}.labels.tsv"), name)


def commonest(labels: Mapping[Key, str], count: int) -> list[list[Key]]:
    """The mentions of each of the commonest labels."""
    chosen = [label for label, _ in Counter(labels.values()).most_common(count)]
    return [[key for key in labels if labels[key] == label] for label in chosen]


def records_of(corpus: Corpus, keys: Iterable[Key]) -> list[Record]:
    return [corpus.records[record] for record in dict.fromkeys(record for record, _ in keys)]
