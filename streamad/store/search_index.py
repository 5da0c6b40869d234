"""The index of the search: the words of names, DOIs and repositories.

A store has none, and writers spend nothing on it, until a console starts or someone searches. It
never shrinks, so a reader must check what it finds against the blocks and the records.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from string import ascii_lowercase
from urllib.parse import unquote
from zlib import crc32

from more_itertools import map_reduce

from streamad.evidence.identifiers import normal_doi
from streamad.names import fold
from streamad.records import Record
from streamad.store.connection import Connection
from streamad.store.keys import by_shard, shard_of

# The index's states. The digit is the version of its format.
_BEGUN, _COMPLETE = b"1:begun", b"1:complete"
_REPOSITORIES = "repositories"
_LETTERS = 3
_LONGEST = 200


class SearchIndex:
    """Buckets of lines, each with a term, a tab, and the block or the record that has the term.

    A word's first letters name its bucket, and the rest are its term. A bucket is one string, which
    takes about a fifth of the memory of a sorted set.
    """

    def __init__(self, connection: Connection) -> None:
        self._connection = connection
        self._versions = connection.keys.single("versions")

    def is_complete(self) -> bool:
        """Whether it has the records from before it was begun too."""
        return self._state() == _COMPLETE

    def begin(self) -> None:
        """Have all writers add their records from now on."""
        self._connection.call("HSETNX", self._versions, "search", _BEGUN)

    def mark_complete(self) -> None:
        self._connection.call("HSET", self._versions, "search", _COMPLETE)

    @contextmanager
    def adding(self, records: Iterable[tuple[Record, Sequence[str]]]) -> Iterator[None]:
        """Index these records around their commit, if the store has an index.

        That is done first, so that a crash leaves none out; or last, if it was begun meanwhile.
        """
        if begun := self._state():
            self.add(records)
        yield
        if not begun and self._state():
            self.add(records)

    def add(self, records: Iterable[tuple[Record, Sequence[str]]]) -> None:
        """Index these records. Each comes with the block of each position."""
        lines: dict[str, set[str]] = defaultdict(set)
        names: set[tuple[str, str]] = set()
        for record, blocks in records:
            names.update(zip([slot.name for slot in record.authors], blocks, strict=False))
            if record.doi and (doi := normal_doi(record.doi)):
                bucket, rest = _place_of_doi(doi)
                lines[bucket].add(f"{rest}\t{_one_line(record.id)}")
            if 0 < len(record.repository) <= _LONGEST:
                lines[_REPOSITORIES].add(_one_line(record.repository))
        for name, focus in names:
            for word in {*fold(name).split(), focus.partition(" ")[0]} if focus else ():
                if 1 < len(word) <= _LONGEST:
                    lines[word[:_LETTERS]].add(f"{word[_LETTERS:]}\t{focus}")
        runs = [
            (list(map(self._key, some)), ["\n" + "\n".join(lines[bucket]) for bucket in some])
            for some in by_shard(lines).values()
        ]
        self._connection.scripts("append_new", runs)

    def having(self, words: Iterable[str]) -> set[str]:
        """The blocks with one of these words in a name."""
        wanted = map_reduce(words, lambda word: word[:_LETTERS], lambda word: word[_LETTERS:])
        return {
            focus
            for text, rests in zip(self._read(wanted), wanted.values(), strict=True)
            for rest in rests
            for focus in _values(text, f"{rest}\t")
        }

    def beginning(self, prefix: str) -> set[str]:
        """The blocks with a word that begins with these two or more letters."""
        buckets = [prefix[:_LETTERS]]
        if len(prefix) < _LETTERS:
            buckets += [prefix + letter for letter in ascii_lowercase]
        return {f for text in self._read(buckets) for f in _values(text, prefix[_LETTERS:])}

    def records_with_doi(self, doi: str) -> list[str]:
        """The records that have had this DOI, or another with the same hash."""
        bucket, rest = _place_of_doi(doi)
        return sorted(map(unquote, _values(self._read([bucket])[0], f"{rest}\t")))

    def repositories(self) -> list[str]:
        return sorted(map(unquote, self._read([_REPOSITORIES])[0].split("\n")[1:]))

    def _read(self, buckets: Iterable[str]) -> list[str]:
        replies = self._connection.calls(("GET", self._key(bucket)) for bucket in buckets)
        return [(reply or b"").decode() for reply in replies]

    def _state(self) -> bytes:
        return bytes(self._connection.call("HGET", self._versions, "search") or b"")

    def _key(self, bucket: str) -> str:
        return self._connection.keys.search(shard_of(bucket), bucket)


def _values(text: str, start: str) -> Iterator[str]:
    """What follows the tab, in each line that starts so."""
    for rest in text.split(f"\n{start}")[1:]:
        yield (start + rest.partition("\n")[0]).partition("\t")[2]


def _place_of_doi(doi: str) -> tuple[str, str]:
    """A DOI's bucket and its term there, both from its hash."""
    digest = f"{crc32(doi.encode()):08x}"
    return f"doi:{digest[:3]}", digest[3:]


def _one_line(text: str) -> str:
    return text.replace("%", "%25").replace("\n", "%0A")
