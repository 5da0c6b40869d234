"""From ``--redis-url`` to a client: of one server, of a cluster, or of a Sentinel's primary."""

import re
import socket
from collections.abc import Callable
from typing import Any
from urllib.parse import unquote

import redis
from hiredis.hiredis import pack_command
from redis import exceptions
from redis.backoff import NoBackoff
from redis.cluster import ClusterNode
from redis.connection import parse_url
from redis.retry import Retry
from redis.sentinel import Sentinel

from streamad.errors import StreamadError, UsageError
from streamad.settings import Settings

_URL = re.compile(r"(rediss?)(\+sentinel)?://([^/?]*@)?([^/?]*)(.*)")
_SENTINEL_PORT = 26379
_SENTINEL_SECONDS = 1.0
# A peer that is cut off sends no reset. With these, the kernel gives it up in about ten seconds.
_KEEPALIVE = {"TCP_KEEPIDLE": 4, "TCP_KEEPINTVL": 2, "TCP_KEEPCNT": 3, "TCP_USER_TIMEOUT": 10_000}


class _Packer:
    """Packs commands with hiredis alone. The client's own packer costs four times as much."""

    def pack(self, command: str, *arguments: object) -> list[bytes]:
        parts: Any = (*command.split(), *arguments)  # hiredis declares a tuple of one item.
        return [pack_command(parts)]


def open_client(url: str, settings: Settings, on_connect: Callable[[Any], None]) -> Any:
    """A connected client. ``on_connect`` must set up each connection. Raises redis-py's errors."""
    options = _options(url, settings) | {"redis_connect_func": on_connect}
    try:
        if not (match := _URL.fullmatch(url)):
            return _first_that_answers([parse_url(url)], options)  # type: ignore[no-untyped-call]
        scheme, sentinel, user, hosts, rest = match.groups("")
        service = ""
        if sentinel:
            service, rest = re.split(r"(?=[/?])|$", rest[1:], maxsplit=1)
        urls = [f"{scheme}://{user}{host}{rest}" for host in hosts.split(",")]
        servers = [parse_url(each) for each in urls]  # type: ignore[no-untyped-call]
        if not sentinel:
            return _first_that_answers(servers, options)
        if not service:
            raise ValueError
        return _primary(servers, unquote(service), options, settings.sentinel_password)
    except (ValueError, TypeError):
        # The cause is left out, because it may quote the password.
        raise UsageError(
            "--redis-url must look like redis://host:6379/0, redis://node:7000,other:7000, "
            "redis+sentinel://host:26379,other:26379/service, rediss://... or unix://..."
        ) from None


def _options(url: str, settings: Settings) -> dict[str, Any]:
    options: dict[str, Any] = {
        "protocol": 2,
        "socket_timeout": 60,
        "socket_connect_timeout": 5,
        "retry": Retry(NoBackoff(), 0),
    }
    if not url.startswith("unix:"):
        known = {getattr(socket, n): value for n, value in _KEEPALIVE.items() if hasattr(socket, n)}
        options |= {"socket_keepalive": True, "socket_keepalive_options": known}
    if settings.redis_password:
        options["password"] = settings.redis_password
    if settings.redis_ca_file:
        if not url.startswith("rediss"):
            raise UsageError("--redis-ca-file needs a rediss:// URL")
        options["ssl_ca_certs"] = settings.redis_ca_file
    return options


def _first_that_answers(servers: list[dict[str, Any]], options: dict[str, Any]) -> Any:
    """The client of one server, or of the cluster that these seed nodes belong to."""
    for server in servers:
        pool = redis.ConnectionPool(command_packer=_Packer(), **options | server)
        client = redis.Redis.from_pool(pool)
        try:
            mode = _mode(client)
            break
        except (exceptions.ConnectionError, exceptions.TimeoutError):
            client.close()
            if server is servers[-1]:
                raise
    if mode == "standalone" and len(servers) == 1:
        return client
    client.close()
    if mode != "cluster":
        raise UsageError(
            "--redis-url may name several hosts only for a cluster; for Sentinel, write "
            "redis+sentinel://host:26379,other:26379/service"
        )
    seeds = [ClusterNode(s.get("host", "localhost"), s.get("port", 6379)) for s in servers]  # type: ignore[no-untyped-call]
    return redis.RedisCluster(startup_nodes=seeds, **options | _without_address(server))


def _primary(
    sentinels: list[dict[str, Any]], service: str, options: dict[str, Any], password: str
) -> Any:
    """The client of a service's primary. It asks the Sentinels again at each new connection."""
    options = options | _without_address(sentinels[0])
    asking = {name: value for name, value in options.items() if name.startswith("ssl")} | {
        "password": password or None,
        "protocol": 2,
        "retry": options["retry"],
        "socket_timeout": _SENTINEL_SECONDS,
        "socket_connect_timeout": _SENTINEL_SECONDS,
    }
    addresses = [(s.get("host", "localhost"), s.get("port", _SENTINEL_PORT)) for s in sentinels]
    manager: Any = Sentinel(addresses, sentinel_kwargs=asking)
    client = manager.master_for(service, command_packer=_Packer(), **options)
    _mode(client)
    return client


def _without_address(server: dict[str, Any]) -> dict[str, Any]:
    rest = {n: value for n, value in server.items() if n not in ("host", "port") and value != 0}
    if rest.pop("connection_class", None):
        rest["ssl"] = True
    return rest


def _mode(client: Any) -> str:
    """Standalone, cluster or sentinel. Unlike INFO, HELLO is open to every user."""
    try:
        reply = client.execute_command("HELLO", 2)
    except exceptions.ResponseError as error:
        if "unknown command" in str(error):
            raise StreamadError("this Redis is too old: 7.0 is needed") from None
        raise
    server = dict(zip(reply[::2], reply[1::2], strict=True))
    if int(server[b"version"].split(b".")[0]) < 7:
        raise StreamadError(f"Redis {server[b'version'].decode()} is too old: 7.0 is needed")
    return str(server[b"mode"].decode())
