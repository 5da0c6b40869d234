"""A store's keys as plain values, which any Redis or Valkey can take back."""

import base64

from streamad.store.keys import ALL_SHARDS

_READ = {
    "hash": (
        "HSET",
        lambda client, key: [x for p in sorted(client.hgetall(key).items()) for x in p],
    ),
    "string": ("SET", lambda client, key: [client.get(key)]),
    "list": ("RPUSH", lambda client, key: client.lrange(key, 0, -1)),
    "zset": (
        "ZADD",
        lambda client, key: [
            x
            for member, score in client.zrange(key, 0, -1, withscores=True)
            for x in (repr(score).encode(), member)
        ],
    ),
}


def _keys(store, prefix):
    return sorted(store.connection._client.scan_iter(f"{prefix}:*", count=5000))


def snapshot(store, prefix):
    """Each lasting key, without its prefix: the command that writes it, then base64 arguments."""
    client, found = store.connection._client, {}
    for key in _keys(store, prefix):
        if client.ttl(key) < 0:
            command, read = _READ[client.type(key).decode()]
            values = [base64.b64encode(value).decode() for value in read(client, key)]
            found[key.decode().removeprefix(f"{prefix}:")] = [command, *values]
    return found


def restore(store, prefix, saved, shards=(*ALL_SHARDS, "all")):
    """Put these shards back as they were, and forget what this process knew of them."""
    store.connection.continuity.doubt()
    tags = tuple(f"{{{shard}}}:" for shard in shards)
    present = [key.decode().removeprefix(f"{prefix}:") for key in _keys(store, prefix)]
    for key in present:
        if key.startswith(tags):
            store.connection.call("DEL", f"{prefix}:{key}")
    store.connection.calls(
        (command, f"{prefix}:{key}", *map(base64.b64decode, values))
        for key, (command, *values) in saved.items()
        if key.startswith(tags)
    )
