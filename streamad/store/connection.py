"""Talking to Redis, alone, as a cluster or by Sentinel.

Passing trouble raises ``StoreUnavailableError``.
"""

import hashlib
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import cache
from importlib.resources import files
from typing import Any, TypeAlias
from weakref import WeakSet

import redis
from redis import exceptions
from redis.sentinel import SentinelConnectionPool

from streamad.errors import StoreUnavailableError, StreamadError
from streamad.settings import Settings
from streamad.store.clients import open_client
from streamad.store.continuity import Continuity
from streamad.store.keys import Keys, Table, by_shard

Argument: TypeAlias = str | bytes | int | float
Run: TypeAlias = tuple[Sequence[str], Sequence[Argument]]
"""The keys and arguments of one run of a script."""

_PASSING = (
    exceptions.ConnectionError,
    exceptions.TimeoutError,
    exceptions.OutOfMemoryError,
    exceptions.ReadOnlyError,
    exceptions.ClusterError,
    exceptions.TryAgainError,
    exceptions.MovedError,
    exceptions.AskError,
    exceptions.RedisClusterException,
)
_PASSING_REPLIES = ("BUSY", "MISCONF", "OOM", "LOADING", "NOREPLICAS", "MASTERDOWN", "CLUSTERDOWN")


@contextmanager
def _translated() -> Iterator[None]:
    try:
        yield
    except (exceptions.AuthenticationError, exceptions.NoPermissionError) as error:
        message = f"Redis refused the credentials: {error} Check --redis-url and --redis-password."
        raise StoreUnavailableError(message) from error
    except exceptions.OutOfMemoryError as error:
        raise StoreUnavailableError("Redis is full: raise its maxmemory") from error
    except _PASSING as error:
        raise StoreUnavailableError(f"Redis is unavailable: {error}") from error
    except exceptions.ResponseError as error:
        if any(word in str(error) for word in _PASSING_REPLIES):
            raise StoreUnavailableError(f"Redis is unavailable: {error}") from error
        raise


@cache
def _script(name: str) -> tuple[str, str]:
    source = files("streamad.store").joinpath(f"{name}.lua").read_text(encoding="utf-8")
    return hashlib.sha1(source.encode(), usedforsecurity=False).hexdigest(), source


class Connection:
    """A thread-safe Redis client. It retries no commit: the stages know what is safe to repeat."""

    def __init__(self, url: str, settings: Settings) -> None:
        self.url = url
        self.keys = Keys(settings.prefix)
        self.continuity = Continuity()
        self._opened: WeakSet[Any] = WeakSet()
        with _translated():
            self._client = open_client(url, settings, self._on_connect)
        for server in self.servers():
            policy = str(server.get("maxmemory_policy"))
            if server.get("maxmemory") and policy.startswith("allkeys"):
                raise StreamadError(
                    f"this Redis drops keys when it is full ({policy}), which would lose author "
                    "ids: set its maxmemory-policy to noeviction"
                )

    def close(self) -> None:
        self._client.close()

    def call(self, *command: Argument) -> Any:
        with self._talking():
            return self._client.execute_command(*command)

    def calls(self, commands: Iterable[Sequence[Argument]]) -> list[Any]:
        """Many commands in one round trip, not atomically."""
        with self._talking():
            return self._pipelined(commands, raise_on_error=True)

    def scripts(self, name: str, runs: Sequence[Run]) -> list[Any]:
        """Run a script several times, in one round trip if that is safe.

        After an error, any of them may have run.
        """
        digest, source = _script(name)
        commands = [("EVALSHA", digest, len(keys), *keys, *rest) for keys, rest in runs]
        with self._talking():
            # A cluster's pipeline sends a command again if its reply is lost, whatever ``retry``.
            if isinstance(self._client, redis.RedisCluster) and "flags=no-writes" not in source:
                return [self._script_alone(command, source) for command in commands]
            replies = self._pipelined(commands, raise_on_error=False)
            for index, reply in enumerate(replies):
                if isinstance(reply, exceptions.NoScriptError):
                    # Its frames form a cycle, which would keep the caller's whole batch alive.
                    reply.__traceback__ = None
                    replies[index] = self._script_alone(commands[index], source)
                elif isinstance(reply, Exception):
                    raise reply
            return replies

    def _script_alone(self, command: Sequence[Argument], source: str) -> Any:
        try:
            return self._client.execute_command(*command)
        except exceptions.NoScriptError:
            return self._client.execute_command("EVAL", source, *command[2:])

    def _pipelined(
        self, commands: Iterable[Sequence[Argument]], *, raise_on_error: bool
    ) -> list[Any]:
        pipeline = self._client.pipeline(transaction=False)
        for command in commands:
            pipeline.execute_command(*command)
        replies: list[Any] = pipeline.execute(raise_on_error)
        return replies

    def fields(self, table: Table, names: Iterable[str]) -> dict[str, bytes]:
        """The values that exist, from a table that is sharded by its field names."""
        groups = by_shard(names)
        replies = self.calls(
            ("HMGET", self.keys.table(shard, table), *group) for shard, group in groups.items()
        )
        return {
            name: value
            for group, values in zip(groups.values(), replies, strict=True)
            for name, value in zip(group, values, strict=True)
            if value is not None
        }

    def scan(self, shard: int, table: Table) -> dict[str, bytes]:
        """A whole table of one shard, read in steps so that Redis goes on serving others."""
        with self._talking():
            pairs = self._client.hscan_iter(self.keys.table(shard, table), count=2000)
            return {name.decode(): value for name, value in pairs}

    def servers(self) -> list[dict[str, Any]]:
        """What INFO says of each primary; nothing if this user may not ask."""
        with self._talking():
            try:
                return [client.info() for client in self._primaries()]
            except exceptions.ResponseError as error:
                if isinstance(error, exceptions.NoPermissionError) or "unknown" in str(error):
                    return []
                raise

    def memory_bytes(self) -> int:
        """The memory in use on all primaries, whatever the prefix."""
        return sum(server["used_memory"] for server in self.servers())

    def follow_primary(self) -> None:
        """Ask the Sentinels again. A primary that they have replaced may not know it yet."""
        pool = getattr(self._client, "connection_pool", None)
        if isinstance(pool, SentinelConnectionPool):
            with suppress(exceptions.RedisError):
                pool.get_master_address()  # type: ignore[no-untyped-call]

    def _primaries(self) -> list[Any]:
        client = self._client
        if isinstance(self._client, redis.RedisCluster):
            return [client.get_redis_connection(node) for node in client.get_primaries()]
        return [client]

    def _on_connect(self, connection: Any) -> None:
        if connection in self._opened:
            self.continuity.doubt()  # The server that answers now may be another.
        self._opened.add(connection)
        if not isinstance(getattr(self, "_client", None), redis.RedisCluster):
            connection.on_connect()  # A cluster's client has done this itself.

    @contextmanager
    def _talking(self) -> Iterator[None]:
        with _translated():
            try:
                yield
            except exceptions.ReadOnlyError:
                # The server was demoted. Its address may lead to the new primary by now.
                for client in self._primaries():
                    client.connection_pool.disconnect(inuse_connections=False)
                raise
