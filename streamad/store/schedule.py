"""The recluster stage's work lists. They live in the store, so no crash forgets any work."""

from collections.abc import Sequence

import msgspec
from msgspec import Struct

from streamad.store.connection import Connection
from streamad.store.keys import Table, shard_of


class LinkJob(Struct, frozen=True, array_like=True, gc=False):
    """After a block's commit ``version``: the authors to find links for, and those to recheck."""

    block: str
    version: int
    to_link: tuple[str, ...]
    to_recheck: tuple[str, ...]


_encode = msgspec.msgpack.Encoder().encode
_decode_job = msgspec.msgpack.Decoder(LinkJob).decode


class Schedule:
    """The blocks that are due for reclustering, and the link jobs, each by its time."""

    def __init__(self, connection: Connection) -> None:
        self._connection = connection
        self._key = connection.keys.table
        self._postponed = connection.keys.single("postponed-links")

    def due_blocks(self, shards: Sequence[int], until: float, limit: int) -> list[str]:
        """About ``limit`` of the blocks due by then, the longest overdue first."""
        return [member.decode() for member in self._due("due", shards, until, limit)]

    def all_blocks(self, shard: int) -> set[str]:
        """The blocks of a shard that are due at any time."""
        return {f.decode() for f in self._connection.call("ZRANGE", self._key(shard, "due"), 0, -1)}

    def link_jobs(self, shards: Sequence[int], until: float, limit: int) -> list[LinkJob]:
        """About ``limit`` of the link jobs due by then. They stay listed until ``finish``."""
        return [_decode_job(member) for member in self._due("linking", shards, until, limit)]

    def finish(self, jobs: Sequence[LinkJob]) -> None:
        members: dict[int, list[bytes]] = {}
        for job in jobs:
            members.setdefault(shard_of(job.block), []).append(_encode(job))
        self._connection.calls(
            ("ZREM", self._key(shard, "linking"), *group) for shard, group in members.items()
        )

    def postpone(self, focus: str, until: float) -> None:
        self._connection.call("ZADD", self._key(shard_of(focus), "due"), "XX", until, focus)

    def postpone_link_job(self, job: LinkJob, until: float) -> None:
        """Keep a job that failed out of the queue, so that nobody waits for it meanwhile."""
        self._connection.call("ZADD", self._postponed, until, _encode(job))
        self.finish([job])

    def resume_link_jobs(self, now: float) -> None:
        """Queue the postponed jobs whose time has come."""
        for member in self._connection.call("ZRANGEBYSCORE", self._postponed, "-inf", now):
            shard = shard_of(_decode_job(member).block)
            self._connection.call("ZADD", self._key(shard, "linking"), now, member)
            self._connection.call("ZREM", self._postponed, member)

    def _due(self, table: Table, shards: Sequence[int], until: float, limit: int) -> list[bytes]:
        each = limit // max(len(shards), 1) + 1
        replies = self._connection.calls(
            (
                "ZRANGEBYSCORE",
                self._key(shard, table),
                "-inf",
                until,
                "WITHSCORES",
                "LIMIT",
                0,
                each,
            )
            for shard in shards
        )
        scored = [
            (float(score), member)
            for reply in replies
            for member, score in zip(reply[::2], reply[1::2], strict=True)
        ]
        return [member for _, member in sorted(scored)]
