"""The questions for curators, and the blocks that have changed since theirs were made.

All of it is derived from the blocks. A store has none of it, and its commits mark no blocks, until
someone first asks for questions.
"""

from collections.abc import Collection, Iterable, Mapping, Sequence

import msgspec

from streamad.domain.questions import Question
from streamad.store.blocks import Blocks, version_bytes
from streamad.store.connection import Argument, Connection
from streamad.store.keys import ALL_SHARDS, by_shard, shard_of

# Commits add to a set of marks only if it exists, and Redis removes an empty one.
_PLACEHOLDER = (-1, "")

_encode = msgspec.msgpack.Encoder().encode
_decode = msgspec.msgpack.Decoder(Question).decode


class Questions:
    """Each question by id, by value and by block. A question may concern several blocks."""

    def __init__(self, connection: Connection) -> None:
        self._connection = connection
        self._key = connection.keys.table
        self._by_id = connection.keys.single("questions")
        self._by_block = connection.keys.single("questions-index")
        self._versions = connection.keys.single("versions")

    def edition(self) -> str:
        """The format and the model that the questions were made with; empty if none were made."""
        return bytes(self._connection.call("HGET", self._versions, "questions") or b"").decode()

    def begin_edition(self, edition: str) -> None:
        """Mark every block, and have commits mark the blocks that they change from now on."""
        call = self._connection.call
        for shard in ALL_SHARDS:
            call("ZADD", self._key(shard, "unasked"), *_PLACEHOLDER)
            metas = Blocks(self._connection, 0).all_metas(shard)
            if sizes := [x for focus, meta in metas.items() for x in (meta.size, focus)]:
                call("ZADD", self._key(shard, "unasked"), *sizes)
        call("HSET", self._versions, "questions", edition)

    def count(self) -> int:
        """The number of stored questions. Some may have been settled since they were made."""
        return int(self._connection.call("HLEN", self._by_id))

    def backlog(self) -> int:
        """The number of blocks that have changed since their questions were made."""
        keys = (self._key(shard, "unasked") for shard in ALL_SHARDS)
        return sum(self._connection.calls(("ZCOUNT", key, 0, "+inf") for key in keys))

    def changed(self, most: int = -1) -> dict[str, int]:
        """Those blocks with their sizes, the largest first; at most so many of each shard."""
        replies = self._connection.calls(
            ("ZREVRANGEBYSCORE", self._key(s, "unasked"), "+inf", 0, "WITHSCORES", "LIMIT", 0, most)
            for s in ALL_SHARDS
        )
        sizes = {
            focus.decode(): int(float(size))
            for reply in replies
            for focus, size in zip(reply[::2], reply[1::2], strict=True)
        }
        return dict(sorted(sizes.items(), key=lambda item: (-item[1], item[0])))

    def changed_among(self, blocks: Iterable[str]) -> dict[str, int]:
        names = list(blocks)
        replies = self._connection.calls(
            ("ZSCORE", self._key(shard_of(focus), "unasked"), focus) for focus in names
        )
        return {f: int(size) for f, size in zip(names, replies, strict=True) if size is not None}

    def get(self, ids: Sequence[str]) -> list[Question]:
        values = self._connection.call("HMGET", self._by_id, *ids) if ids else []
        return [_decode(value) for value in values if value]

    def ranked(self, start: int, count: int, repository: int | None = None) -> list[str]:
        """Ids, the most valuable first: of all questions, or of a repository's."""
        ids = self._connection.call("ZRANGE", self._ranking(repository), start, start + count - 1)
        return [each.decode() for each in ids]

    def of_blocks(self, blocks: Collection[str]) -> list[Question]:
        (members,) = self._connection.scripts("ranges", [([self._by_block], list(blocks))])
        return self.get(list({member.rpartition(b"\t")[2].decode() for member in members}))

    def replace(self, versions: Mapping[str, int], questions: Sequence[Question]) -> None:
        """Put these in place of the blocks' questions. They were made from these versions.

        The new ones are written first, so a reader never misses one that stays. The marks go last,
        so that work which is cut short is repeated.
        """
        old, new = self.of_blocks(versions), self._index_entries(questions)
        writes: dict[tuple[str, str], list[Argument]] = {}
        for (key, member), score in new.items():
            writes.setdefault(("ZADD", key), []).extend((score, member))
        writes["HSET", self._by_id] = [x for each in questions for x in (each.id, _encode(each))]
        writes["HDEL", self._by_id] = list({each.id for each in old} - {q.id for q in questions})
        for key, member in self._index_entries(old).keys() - new.keys():
            writes.setdefault(("ZREM", key), []).append(member)
        self._connection.calls((*command, *rest) for command, rest in writes.items() if rest)
        self._connection.scripts(
            "unmark",
            [
                (
                    [self._key(shard, "blocks"), self._key(shard, "unasked")],
                    [x for focus in blocks for x in (focus, version_bytes(versions[focus]))],
                )
                for shard, blocks in by_shard(versions).items()
            ],
        )

    def _index_entries(self, questions: Iterable[Question]) -> dict[tuple[str, str], float]:
        """The score of each key and member that these questions have in the sorted sets."""
        entries: dict[tuple[str, str], float] = {}
        for each in questions:
            entries |= {(self._by_block, f"{focus}\t{each.id}"): 0 for focus in each.blocks}
            for repository in (None, *each.repositories):
                entries[self._ranking(repository), each.id] = -each.value
        return entries

    def _ranking(self, repository: int | None) -> str:
        key = self._connection.keys.single("questions-ranking")
        return key if repository is None else f"{key}:{repository}"
