"""Every Redis key, and the shard that holds it. All of this is part of the store's format.

A shard's keys share one hash tag, so a script may touch them all, also on Redis Cluster. Blocks
are sharded by focus name, records by id, and an author id names the shard of its home block.
"""

import os
import re
from collections.abc import Iterable
from typing import Literal, TypeAlias
from zlib import crc32

SHARDS = 64
ALL_SHARDS = range(SHARDS)
WHOLE_STORE = -1
"""Stands for the keys that belong to no shard, which share a hash tag of their own."""

Table: TypeAlias = Literal[
    "heads",  # hash: record id -> Head
    "evidence",  # hash: record id -> packed evidence
    "records",  # hash: record id -> compressed JSON
    "dictionaries",  # hash: id -> a dictionary that records of this shard are compressed with
    "blocks",  # hash: focus name -> version and Meta
    "authors",  # hash: author id -> home block, ">" and a successor, or "" once retired
    "revivals",  # hash: author id -> how often an undo has brought it back
    "alternates",  # sorted set, by text: alternate key, and a name elsewhere that has it
    "holders",  # hash: ORCID or e-mail hash -> hashes of some names that it was seen on
    "papers",  # hash: a DOI's hash and the script of the authors' names -> a record id
    "due",  # sorted set: focus name, by when to recluster it
    "linking",  # sorted set: link jobs, by when to do them
    "parked",  # sorted set: focus name, by parked mentions over its threshold
    "review",  # sorted set: doubtful mentions, by score
    "unasked",  # sorted set: blocks that changed since their questions were made, by size
    "history",  # list: the latest recluster events
    "counts",  # hash: running totals
    "routed",  # hash: outbox of entries for the assignment stage
    "outbox",  # hash: outbox of all other entries
    "dead",  # hash: dead letter id -> DeadLetter
    "discarded",  # hash: the ids of dead letters that were removed
    "recovery",  # hash: the count of commits, the checkpoint, and who is repairing
    "people",  # hash: person id -> version and Person
    "people-index",  # sorted set, by text: a block, ORCID or author id, and a person's id
    "claims",  # hash of lists: records whose authors carry person ids, not yet read
    "changed-blocks",  # hash of lists: blocks whose people are yet to be reviewed
    "changed-authors",  # hash of lists: authors whose profiles are yet to be sent
    "profiles",  # hash: the topics that profiles go to, and their latest seq
    "hold",  # string: the writer that others should let go first, and in which blocks
]

_BASE32 = b"abcdefghijklmnopqrstuvwxyz234567" * 8
AUTHOR_ID = re.compile(r"a([0-3][0-9a-f])[a-z2-7]{13}")


class Keys:
    """The names of the keys under one prefix."""

    def __init__(self, prefix: str) -> None:
        self._prefix = prefix

    def table(self, shard: int, table: Table) -> str:
        if shard == WHOLE_STORE:
            return self.single(table)
        return f"{self._prefix}:{{{shard}}}:{table}"

    def block(self, shard: int, focus: str) -> str:
        """Hash: record id -> Entry."""
        return f"{self._prefix}:{{{shard}}}:b:{focus}"

    def summaries(self, shard: int, focus: str) -> str:
        """Hash, for large blocks: author id -> Summary."""
        return f"{self._prefix}:{{{shard}}}:a:{focus}"

    def log(self, shard: int, focus: str) -> str:
        """Sorted set, by version: the entries and summaries that recent commits changed."""
        return f"{self._prefix}:{{{shard}}}:l:{focus}"

    def search(self, shard: int, bucket: str) -> str:
        """String: one bucket of the search index."""
        return f"{self._prefix}:{{{shard}}}:s:{bucket}"

    def single(self, name: str) -> str:
        """One of the few keys that belong to the whole store."""
        return f"{self._prefix}:{{all}}:{name}"


def shard_of(text: str) -> int:
    return crc32(text.encode()) % SHARDS


def by_shard(texts: Iterable[str]) -> dict[int, list[str]]:
    """The distinct texts, grouped by shard."""
    groups: dict[int, list[str]] = {}
    for text in dict.fromkeys(texts):
        groups.setdefault(crc32(text.encode()) % SHARDS, []).append(text)
    return groups


def new_author_id(focus: str) -> str:
    """Random, not counted: a counter would repeat ids after a restore from backup."""
    return f"a{shard_of(focus):02x}{os.urandom(13).translate(_BASE32).decode()}"


def author_shard(author: str) -> int | None:
    """None for a text that is no author id."""
    match = AUTHOR_ID.fullmatch(author)
    return int(match[1], 16) if match else None
