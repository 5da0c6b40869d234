"""The user's people, and the index that finds them by block, ORCID and author."""

from collections.abc import Iterable, Iterator, Sequence

import msgspec
from msgspec import structs

from streamad.domain.people import Person
from streamad.domain.saved import saved_message
from streamad.store.changes import note_changes
from streamad.store.connection import Argument, Connection
from streamad.store.keys import ALL_SHARDS, by_shard, shard_of
from streamad.store.outbox import add_to_outbox
from streamad.store.transaction import Transaction, commit_all

_VERSION_DIGITS = 20

_encode = msgspec.msgpack.Encoder().encode
_decode = msgspec.msgpack.Decoder(Person).decode


class People:
    """Each person by id. A person is never removed, but may be left with nothing but the id."""

    def __init__(self, connection: Connection) -> None:
        self._connection = connection
        self._key = connection.keys.table

    def exist(self) -> bool:
        return any(self._connection.calls(("HLEN", self._key(s, "people")) for s in ALL_SHARDS))

    def get(self, ids: Iterable[str]) -> dict[str, Person]:
        found = self._connection.fields("people", ids)
        return {id: _decode(value[_VERSION_DIGITS:]) for id, value in found.items()}

    def in_shard(self, shard: int) -> list[Person]:
        found = self._connection.scan(shard, "people")
        return [_decode(found[id][_VERSION_DIGITS:]) for id in sorted(found)]

    def __iter__(self) -> Iterator[Person]:
        for shard in ALL_SHARDS:
            yield from self.in_shard(shard)

    def under(self, keys: Iterable[str]) -> list[Person]:
        """The people that have ever had one of these keys or authors, in the order of their ids."""
        runs = [([self._key(s, "people-index")], some) for s, some in by_shard(keys).items()]
        replies = self._connection.scripts("ranges", runs)
        ids = {member.partition(b"\t")[2].decode() for members in replies for member in members}
        return [person for _, person in sorted(self.get(ids).items())]

    def of_authors(self, authors: Iterable[str]) -> dict[str, list[Person]]:
        """The people of each of these authors, in the order of their ids."""
        found: dict[str, list[Person]] = {author: [] for author in authors}
        for person in self.under(found):
            if person.author in found:
                found[person.author].append(person)
        return found

    def replace(self, pairs: Sequence[tuple[Person, Person]], now: float) -> bool:
        """Put the second of each pair in place of the first, and announce it.

        Returns False if some were not written, because another writer came first.
        """
        stamp = int(now * 1e6)
        return self._write(
            [(a, structs.replace(b, version=max(a.version + 1, stamp))) for a, b in pairs],
            announce=True,
        )

    def missing(self, people: Iterable[Person]) -> list[tuple[Person, Person]]:
        """Those that the store lacks or has in an older version, each after what it has."""
        wanted = {person.id: person for person in people}
        stored = self.get(wanted)
        pairs = [(stored.get(id) or Person(id), person) for id, person in wanted.items()]
        return [(old, new) for old, new in pairs if old.version < new.version]

    def restore(self, people: Iterable[Person]) -> int:
        """Put back what was announced before. Returns how many had to be."""
        self._write(pairs := self.missing(people), announce=False)
        return len(pairs)

    def announce(self, shard: int) -> None:
        """Save a shard's people on the state topic."""
        while not self._write([(each, each) for each in self.in_shard(shard)], announce=True):
            pass

    def _write(self, pairs: Sequence[tuple[Person, Person]], *, announce: bool) -> bool:
        # The index comes first. An entry too many does no harm, since readers check the person.
        members: dict[int, list[Argument]] = {}
        shards: dict[int, list[tuple[Person, Person]]] = {}
        for old, new in pairs:
            shards.setdefault(shard_of(new.id), []).append((old, new))
            for key in filter(None, (*new.keys, new.author)):
                members.setdefault(shard_of(key), []).extend((0, f"{key}\t{new.id}"))
        self._connection.calls(
            ("ZADD", self._key(shard, "people-index"), *group) for shard, group in members.items()
        )
        sealed = []
        for shard, group in shards.items():
            transaction = Transaction(self._connection, shard)
            for old, new in group:
                transaction.guard("people", new.id, _version(old) if old.version else b"")
                transaction.gather("HSET", "people", new.id, _version(new) + _encode(new))
            authors = {person.author for pair in group for person in pair if person.author}
            note_changes(transaction, "changed-authors", authors)
            keys = {key for pair in group for person in pair for key in person.keys}
            note_changes(transaction, "changed-blocks", keys)
            if announce:
                add_to_outbox(transaction, [saved_message(new) for _, new in group])
            sealed.append(transaction.sealed())
        return not any(commit_all(self._connection, sealed))


def _version(person: Person) -> bytes:
    return b"%0*d" % (_VERSION_DIGITS, person.version)
