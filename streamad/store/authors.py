"""The directory of author ids, and the index of alternate focus names."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

import msgspec

from streamad.domain.decisions import Home
from streamad.errors import StreamadError
from streamad.records.person_ids import person_id
from streamad.store.changes import new_entry, note_changes
from streamad.store.connection import Argument, Connection
from streamad.store.keys import Table, author_shard, by_shard, shard_of
from streamad.store.people import People
from streamad.store.transaction import Transaction, commit_all

_FORWARD = ">"
_LONGEST_FORWARD = 1000


class Spelling(NamedTuple):
    """A printed name, and the block that has it."""

    block: str
    name: str
    given: str
    family: str


class Life(NamedTuple):
    """An id's value in the directory, and how often an undo has brought the id back."""

    listing: str
    revivals: int = 0

    def is_after(self, known: "Life | None") -> bool:
        """Whether this goes beyond what is known. Between revivals, an id begins and ends once."""
        if known is None:
            return True
        return (self.revivals, is_ended(self.listing)) > (known.revivals, is_ended(known.listing))


_decode_spelling = msgspec.json.Decoder(Spelling).decode


def ended_listing(successor: str | None) -> str:
    """The directory's value for an id that forwards to ``successor``, or with None is retired."""
    return _FORWARD + successor if successor else ""


def successor_in(listing: str) -> str | None:
    """The id that a directory's value forwards to, if it is a forward."""
    return listing[1:] if listing.startswith(_FORWARD) else None


def is_ended(listing: str) -> bool:
    """Whether a directory's value is that of a merged or retired id."""
    return not listing or listing.startswith(_FORWARD)


class Authors:
    """The directory of author ids, and the index of the spellings that link blocks."""

    def __init__(self, connection: Connection) -> None:
        self._connection = connection
        self._key = connection.keys.table

    def listings(self, authors: Iterable[str]) -> dict[str, str]:
        """The directory's value for each id ever given: its home block, or an ``ended_listing``."""
        return self._values("authors", authors)

    def revivals(self, authors: Iterable[str]) -> dict[str, int]:
        """How often an undo has brought back each of these ids, if ever."""
        return {author: int(count) for author, count in self._values("revivals", authors).items()}

    def lives(self, authors: Iterable[str]) -> dict[str, Life]:
        """Where each id that was ever given stands."""
        return self.with_revivals(self.listings(authors))

    def with_revivals(self, listings: Mapping[str, str]) -> dict[str, Life]:
        revivals = self.revivals(listings)
        return {author: Life(value, revivals.get(author, 0)) for author, value in listings.items()}

    def _values(self, table: Table, authors: Iterable[str]) -> dict[str, str]:
        shards: dict[int, list[str]] = {}
        for author in set(authors):
            if (shard := author_shard(author)) is not None:
                shards.setdefault(shard, []).append(author)
        replies = self._connection.calls(
            ("HMGET", self._key(shard, table), *group) for shard, group in shards.items()
        )
        return {
            author: value.decode()
            for group, values in zip(shards.values(), replies, strict=True)
            for author, value in zip(group, values, strict=True)
            if value is not None
        }

    def all_listings(self, shard: int) -> dict[str, str]:
        found = self._connection.scan(shard, "authors")
        return {author: value.decode() for author, value in found.items()}

    def resolve(self, authors: Iterable[str]) -> dict[str, Home]:
        """Follow forwards, and the user's own ids. Those that lead to no author are left out."""
        homes = {}
        trails = {author: author for author in authors}
        if own := {text: person_id(text) for text in trails if ":" in text}:
            people = People(self._connection).get(own.values())
            trails |= {text: people[id].author or "" for text, id in own.items() if id in people}
        for _ in range(_LONGEST_FORWARD):
            listings = self.listings(trails.values())
            onward = {}
            for start, author in trails.items():
                listing = listings.get(author, "")
                if successor := successor_in(listing):
                    onward[start] = successor
                elif listing:
                    homes[start] = Home(author, listing)
            if not (trails := onward):
                return homes
        raise StreamadError(f"the forwards of author {min(trails)} never end; run `streamad check`")

    def restore(self, lives: Mapping[str, Life]) -> None:
        """Write these values, and announce nothing. The caller keeps other writers out."""
        before, transactions = self.listings(lives), dict[int, Transaction]()
        for author, (listing, revivals) in lives.items():
            if (shard := author_shard(author)) is not None:
                if shard not in transactions:
                    transactions[shard] = Transaction(self._connection, shard)
                transactions[shard].gather("HSET", "authors", author, listing)
                if revivals:
                    transactions[shard].gather("HSET", "revivals", author, str(revivals))
                change = is_ended(before.get(author, "")) - is_ended(listing)
                transactions[shard].counts["authors"] += change
        for shard, transaction in transactions.items():
            note_changes(
                transaction, "changed-authors", [a for a in lives if author_shard(a) == shard]
            )
        commit_all(self._connection, [each.sealed() for each in transactions.values()])

    def retire_lost_successors(self, shard: int) -> None:
        """End the forwards whose successor another node of a cluster has forgotten."""
        successors = set(filter(None, map(successor_in, self.all_listings(shard).values())))
        self._connection.calls(
            ("HSETNX", self._key(home, "authors"), author, "")
            for author in successors - self.listings(successors).keys()
            if (home := author_shard(author)) is not None
        )

    def add_alternates(self, pairs: Iterable[tuple[str, Spelling]]) -> None:
        """Note spellings under keys (focus names or ORCIDs) other than their own block's."""
        members: dict[int, list[Argument]] = {}
        keys = set()
        for key, spelling in pairs:
            keys.add(key)
            member = b"%b\t%b" % (key.encode(), msgspec.json.encode(spelling))
            members.setdefault(shard_of(key), []).extend((0, member))
        self._connection.calls(
            ("ZADD", self._key(shard, "alternates"), *group) for shard, group in members.items()
        )
        if keys:  # A person who waits under one of these keys can now find the block.
            self._connection.call("HSET", self._key(0, "changed-blocks"), *new_entry(keys))

    def alternates(self, keys: Iterable[str]) -> dict[str, list[Spelling]]:
        """The spellings noted under each key. Some may have left their block since."""
        found: dict[str, list[Spelling]] = {}
        runs = [([self._key(shard, "alternates")], some) for shard, some in by_shard(keys).items()]
        for members in self._connection.scripts("ranges", runs):
            for member in members:
                key, _, spelling = member.partition(b"\t")
                found.setdefault(key.decode(), []).append(_decode_spelling(spelling))
        return found
