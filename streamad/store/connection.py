"""Talking to Redis, alone or as a cluster. Passing trouble raises ``StoreUnavailableError``."""

import hashlib
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import cache
from importlib.resources import files
from typing import Any, TypeAlias

import redis
from hiredis.hiredis import pack_command
from redis import exceptions
from redis.backoff import NoBackoff
from redis.retry import Retry

from streamad.errors import StoreUnavailableError, StreamadError, UsageError
from streamad.settings import Settings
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


class _Packer:
    """Packs commands with hiredis alone. The client's own packer costs four times as much."""

    def pack(self, command: str, *arguments: Argument) -> list[bytes]:
        parts: Any = (*command.split(), *arguments)  # hiredis declares a tuple of one item.
        return [pack_command(parts)]


class Connection:
    """A thread-safe Redis client. It retries no commit: the stages know what is safe to repeat."""

    def __init__(self, url: str, settings: Settings) -> None:
        self.url = url
        self.keys = Keys(settings.prefix)
        options: dict[str, Any] = {
            "protocol": 2,
            "socket_timeout": 60,
            "socket_connect_timeout": 5,
            "retry": Retry(NoBackoff(), 0),
        }
        if settings.redis_password:
            options["password"] = settings.redis_password
        if settings.redis_ca_file:
            if not url.startswith("rediss://"):
                raise UsageError("--redis-ca-file needs a rediss:// URL")
            options["ssl_ca_certs"] = settings.redis_ca_file
        try:
            self._client: Any = redis.Redis.from_url(url, command_packer=_Packer(), **options)
        except ValueError:
            # The cause is left out, because it may quote the password.
            raise UsageError(
                "--redis-url must look like redis://host:6379/0, rediss://... or unix://..."
            ) from None
        with _translated():
            server = self._client.info()
            if int(str(server["redis_version"]).split(".")[0]) < 7:
                raise StreamadError(f"Redis {server['redis_version']} is too old: 7.0 is needed")
            policy = str(server.get("maxmemory_policy"))
            if server.get("maxmemory") and policy.startswith("allkeys"):
                raise StreamadError(
                    f"this Redis drops keys when it is full ({policy}), which would lose author "
                    "ids: set its maxmemory-policy to noeviction"
                )
            if server.get("cluster_enabled"):
                self._client.close()
                self._client = redis.RedisCluster.from_url(url, **options)

    def close(self) -> None:
        self._client.close()

    def call(self, *command: Argument) -> Any:
        with _translated():
            return self._client.execute_command(*command)

    def calls(self, commands: Iterable[Sequence[Argument]]) -> list[Any]:
        """Many commands in one round trip, not atomically."""
        with _translated():
            return self._pipelined(commands, raise_on_error=True)

    def scripts(self, name: str, runs: Sequence[Run]) -> list[Any]:
        """Run a script several times, in one round trip if that is safe.

        After an error, any of them may have run.
        """
        digest, source = _script(name)
        commands = [("EVALSHA", digest, len(keys), *keys, *rest) for keys, rest in runs]
        with _translated():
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
        with _translated():
            pairs = self._client.hscan_iter(self.keys.table(shard, table), count=2000)
            return {name.decode(): value for name, value in pairs}

    def memory_bytes(self) -> int:
        """The memory in use on all primaries, whatever the prefix."""
        with _translated():
            client, servers = self._client, [self._client]
            if isinstance(self._client, redis.RedisCluster):
                servers = [client.get_redis_connection(node) for node in client.get_primaries()]
            return sum(int(server.info("memory")["used_memory"]) for server in servers)
