"""The index of the search: the words of names, DOIs and repositories.

A store has none, and writers spend nothing on it, until a console starts or someone searches. It
never shrinks, so a reader must check what it finds against the blocks and the records.
"""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import lru_cache

from streamad.evidence.identifiers import normal_doi
from streamad.names import fold
from streamad.records import Record
from streamad.store.connection import Argument, Connection
from streamad.store.keys import shard_of

# The index's states. The digit is the version of its format.
_BEGUN, _COMPLETE = b"1:begun", b"1:complete"
_REPOSITORIES = "repository:"
_LONGEST = 200


class SearchIndex:
    """Terms in text order, each with what has it. Those that begin alike share a shard."""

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
        members: set[str] = set()
        for record, blocks in records:
            for slot, focus in zip(record.authors, blocks, strict=False):
                members.update(_name_members(slot.name, focus) if focus else ())
            if record.doi and (doi := normal_doi(record.doi)):
                members.add(f"{doi}\t{record.id}")
            if 0 < len(record.repository) <= _LONGEST:
                members.add(f"{_REPOSITORIES}\t{record.repository}")
        by_key: dict[str, list[Argument]] = {}
        for member in members:
            by_key.setdefault(self._key(member.partition("\t")[0]), []).extend((0, member))
        self._connection.calls(("ZADD", key, *group) for key, group in by_key.items())

    def having(self, terms: Iterable[str]) -> set[str]:
        """The blocks with one of these words in a name, or the records with one of these DOIs."""
        by_key: dict[str, list[str]] = {}
        for term in terms:
            by_key.setdefault(self._key(term), []).append(term)
        replies = self._connection.scripts("ranges", [([k], some) for k, some in by_key.items()])
        return {member.partition(b"\t")[2].decode() for reply in replies for member in reply}

    def beginning(self, prefix: str, most: int) -> list[str]:
        """The blocks with a word that begins with these two or more letters."""
        first, last = f"[{prefix}", f"({prefix}\x7f"
        found = self._connection.call(
            "ZRANGEBYLEX", self._key(prefix), first, last, "LIMIT", 0, most
        )
        return [member.partition(b"\t")[2].decode() for member in found]

    def repositories(self) -> list[str]:
        return sorted(self.having([_REPOSITORIES]))

    def _state(self) -> bytes:
        return bytes(self._connection.call("HGET", self._versions, "search") or b"")

    def _key(self, term: str) -> str:
        # All DOIs begin alike, and nobody looks for the beginning of one.
        return self._connection.keys.table(shard_of(term if "/" in term else term[:2]), "search")


@lru_cache(maxsize=50_000)
def _name_members(name: str, focus: str) -> tuple[str, ...]:
    words = {*fold(name).split(), focus.partition(" ")[0]}
    return tuple(f"{word}\t{focus}" for word in words if 1 < len(word) <= _LONGEST)
