"""A bounded sample of the store's records, and the counts that were last made from it.

All its keys share one hash tag.
"""

from collections.abc import Mapping, Sequence
from hashlib import blake2b
from typing import NamedTuple

from streamad.domain.sampling import RANKS, SAMPLE_SIZE, sample_rank
from streamad.errors import StreamadError
from streamad.store.connection import Argument, Connection
from streamad.store.keys import ALL_SHARDS

FORMAT_VERSION = 1


class Progress(NamedTuple):
    """How far the counts are behind the records."""

    sampled: bool
    """False for a store that is older than the sample, or new."""
    changes: int
    """The records added, changed or deleted so far."""
    counted_changes: int
    """The same, when the counts were made."""
    counted_at: float


class Collection:
    """The sample, the counts, and the shards whose decisions are yet to be revisited."""

    def __init__(self, connection: Connection) -> None:
        self._connection = connection
        self._sample = connection.keys.single("sample")
        self._counts = connection.keys.single("collection")
        self._revisits = connection.keys.single("revisits")

    def progress(self) -> Progress:
        version, changes, counted, at = self._connection.call(
            "HMGET", self._counts, "format", "changes", "counted_changes", "counted_at"
        )
        if int(version or 0) > FORMAT_VERSION:
            raise StreamadError(f"this store's counts have format {int(version)}: upgrade streamad")
        return Progress(bool(version), int(changes or 0), int(counted or 0), float(at or 0))

    def highest_rank(self) -> float:
        """The rank above which a record is not in the sample; infinite while there is room."""
        last = SAMPLE_SIZE - 1
        found = self._connection.call("ZRANGE", self._sample, last, last, "WITHSCORES")
        return float(found[1]) if found else float("inf")

    def update(self, entries: Mapping[str, bytes | None], changes: int) -> None:
        """Put in these records' entries, and take out the records that have None."""
        arguments: list[Argument] = [SAMPLE_SIZE, changes]
        for record, entry in entries.items():
            arguments += (sample_rank(record), record.encode() + b"\0" + entry if entry else b"")
        self._connection.scripts("sample", [([self._sample, self._counts], arguments)])

    def mark_sampled(self) -> None:
        self._connection.call("HSET", self._counts, "format", FORMAT_VERSION)

    def sample(self) -> tuple[dict[str, bytes], float]:
        """Each sampled record's entry, and the share of all records that they are."""
        found = self._connection.call("ZRANGE", self._sample, 0, -1, "WITHSCORES")
        pairs = (member.split(b"\0", 1) for member in found[::2])
        entries = {record.decode(): entry for record, entry in pairs}
        full = len(entries) >= SAMPLE_SIZE * 0.9  # Deletions leave gaps until new records come.
        return entries, float(found[-1]) / RANKS if full else 1.0

    def publish(
        self,
        counts: bytes,
        changes: int,
        now: float,
        revisit_since: float | None,
        *,
        is_baseline: bool = False,
    ) -> None:
        """Replace the counts. With a time, also ask to revisit the blocks changed since then."""
        fields: list[Argument] = ["counts", counts, "counted_changes", changes, "counted_at", now]
        fields += ("edition", blake2b(counts, digest_size=8).hexdigest())
        commands: list[Sequence[Argument]] = []
        if is_baseline or revisit_since is not None:
            fields += ("baseline", counts)
        if revisit_since is not None:
            # LT keeps an earlier time for a shard that is still waiting.
            shards = [part for shard in ALL_SHARDS for part in (revisit_since, shard)]
            commands.append(("ZADD", self._revisits, "LT", *shards))
        self._connection.calls([("HSET", self._counts, *fields), *commands])

    def edition(self) -> bytes:
        """A short name for the present counts; empty if there are none."""
        return self._connection.call("HGET", self._counts, "edition") or b""

    def counts(self) -> bytes:
        return self._connection.call("HGET", self._counts, "counts") or b""

    def baseline(self) -> bytes:
        """The counts that the last revisit was made for."""
        return self._connection.call("HGET", self._counts, "baseline") or b""

    def revisits(self) -> dict[int, float]:
        """The shards to revisit, each with the time since which its blocks are in doubt."""
        found = self._connection.call("ZRANGE", self._revisits, 0, -1, "WITHSCORES")
        return {int(shard): float(at) for shard, at in zip(found[::2], found[1::2], strict=True)}

    def finish_revisits(self, shards: Sequence[int]) -> None:
        self._connection.call("ZREM", self._revisits, *shards)
