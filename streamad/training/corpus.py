"""Records with what is known of who wrote them."""

import csv
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from zlib import crc32

from streamad.domain.mentions import Key
from streamad.errors import RecordError, StreamadError
from streamad.formats import read_files
from streamad.names import parse_name
from streamad.records import Record
from streamad.records.parsing import parse_incoming

_LABEL_COLUMNS = ("record_id", "position", "person")
_PAIR_COLUMNS = ("record_id_1", "position_1", "record_id_2", "position_2", "same")
# The part of an address that names its institution, the surest sign first.
_INSTITUTION_WORDS = ("univ", "institu|observator|academ|college|hospital|cent[er]|laborator", "")


@dataclass(frozen=True)
class Corpus:
    """``people`` labels mentions with persons; ``pairs`` say whether two mentions are one."""

    name: str
    records: dict[str, Record]
    people: dict[Key, str] = field(default_factory=dict)
    pairs: list[tuple[Key, Key, bool]] = field(default_factory=list)

    def focus(self, key: Key) -> str | None:
        """The mention's focus name; None unless it is a person on one of the records."""
        record = self.records.get(key[0])
        if record is None or not 0 <= key[1] < len(record.authors):
            return None
        slot = record.authors[key[1]]
        name = None if slot.organisation else parse_name(slot.name, slot.given, slot.family)
        return name.focus if name else None

    def institution(self, key: Key) -> str:
        """The institution in the mention's first affiliation, in lower case; or empty."""
        affiliations = self.records[key[0]].authors[key[1]].affiliations
        parts = re.split("[,;(]", affiliations[0].lower()) if affiliations else [""]
        named = (part for words in _INSTITUTION_WORDS for part in parts if re.search(words, part))
        return " ".join(re.findall(r"\w{4,}", next(named)))


def fold_of(focus: str, folds: int) -> int:
    """A name is in the same fold in every corpus, as corpora share names and even papers."""
    return crc32(focus.encode()) % folds


def read_corpus(records_path: str, labels_path: str = "") -> Corpus:
    records = {record.id: record for record in _records(records_path) if not record.deleted}
    corpus = Corpus(Path(records_path).name.partition(".")[0], records)
    if labels_path:
        _read_labels(labels_path, corpus)
        if not any(map(corpus.focus, [*corpus.people, *(pair[0] for pair in corpus.pairs)])):
            raise StreamadError(
                f"no label in {labels_path} names an author in {records_path}; "
                "check that the two files belong together"
            )
    return corpus


def _records(path: str) -> Iterator[Record]:
    for incoming in read_files([path]):
        try:
            yield parse_incoming(incoming)
        except RecordError as error:
            raise StreamadError(f"{incoming.source}: {error}; mend or remove it") from None


def _read_labels(path: str, corpus: Corpus) -> None:
    with open(path, encoding="utf-8-sig", errors="replace", newline="") as file:
        rows = csv.DictReader(file, delimiter="," if path.endswith(".csv") else "\t")
        header = set(rows.fieldnames or ())
        columns = _PAIR_COLUMNS if header.issuperset(_PAIR_COLUMNS) else _LABEL_COLUMNS
        if not header.issuperset(columns):
            raise StreamadError(
                f"{path}: the header must have {', '.join(_LABEL_COLUMNS)}, "
                f"or else {', '.join(_PAIR_COLUMNS)}"
            )
        for row in rows:
            try:
                if columns == _PAIR_COLUMNS:
                    a, b = ((row[f"record_id_{n}"], int(row[f"position_{n}"])) for n in (1, 2))
                    corpus.pairs.append((a, b, bool(int(row["same"]))))
                elif row["person"]:
                    corpus.people[row["record_id"], int(row["position"])] = row["person"]
            except (TypeError, ValueError):
                message = "a position or `same` is not a whole number; mend or remove the line"
                raise StreamadError(f"{path}:{rows.line_num}: {message}") from None
