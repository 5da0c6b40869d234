"""Noticing at once that Redis may have gone back in time, so that no new id is given meanwhile.

This is only the quick alarm. The audit in ``operations/recovery`` finds what was lost, and also
finds the losses that no living process saw.
"""

from streamad.errors import StoreInDoubtError


class Continuity:
    """What one process knows of the store's history. Any thread may use it.

    A doubt arises when a shard has fewer commits than this process has seen, or when a connection
    breaks, as it does in a failover. Where ``watched`` is set, writes then wait for an audit.
    """

    def __init__(self) -> None:
        self.watched = False
        self.repair_token = ""
        self.doubts = 0
        self._dispelled = 0
        self._commits: dict[int, int] = {}

    @property
    def in_doubt(self) -> bool:
        return self.watched and self.doubts != self._dispelled

    def doubt(self) -> None:
        self.doubts += 1
        self._commits = {}

    def dispel(self, doubts: int) -> None:
        """Say that an audit has passed, which began when there had been this many ``doubts``."""
        self._dispelled = doubts

    def require(self) -> None:
        if self.in_doubt:
            raise StoreInDoubtError("Redis may have lost writes; checking it against the topics")

    def commits_seen(self, shard: int) -> int:
        return self._commits.get(shard, 0)

    def note_commits(self, shard: int, count: int) -> None:
        self._commits[shard] = count
