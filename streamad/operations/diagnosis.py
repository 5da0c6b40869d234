"""Checking the settings of the topics and of Redis: at a worker's start, and for ``doctor``."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from streamad.kafka.topics import COMPACTED, DAY_MS, TOPICS, BrokerInfo, topic_name
from streamad.records.limits import MAX_RECORD_BYTES
from streamad.settings import Settings
from streamad.views.status import FULL_SHARE

_LEAST_ROOM = 2**16
_NEEDED_FOR_RESTORE = ("records", "assignments", "authors", "corrections", "state", "dead-letters")


class Finding(NamedTuple):
    """Something that needs attention. A worker does not start if one is ``fatal``."""

    text: str
    fatal: bool = False


def check_topics(settings: Settings, info: BrokerInfo) -> list[Finding]:
    """What is wrong with the topics. A fault that several share is reported once."""
    if info.is_tansu:
        return []
    topics: dict[Finding, list[str]] = {}
    for topic in TOPICS:
        for finding in _of_topic(topic, info, settings):
            topics.setdefault(finding, []).append(topic_name(settings, topic))
    return [
        Finding(f"{', '.join(names)}: {text}", fatal) for (text, fatal), names in topics.items()
    ]


def _of_topic(topic: str, info: BrokerInfo, settings: Settings) -> Iterator[Finding]:
    if topic not in info.partitions:
        yield Finding("missing; the first worker to start will try to create it")
    elif not (config := info.configs.get(topic)):
        yield Finding("its settings cannot be checked; allow this user DescribeConfigs")
    else:
        yield from _of_retention(topic, config)
        yield from _of_size(topic, info, settings)
        if topic == "records" and config.get("message.timestamp.type") != "LogAppendTime":
            yield Finding(
                "a producer's clock would decide which version of a record wins; set "
                "message.timestamp.type=LogAppendTime",
                fatal=True,
            )
        if config.get("unclean.leader.election.enable") == "true" and info.replicas[topic] > 1:
            yield Finding(
                "a replica that is behind could take over and drop acknowledged messages; set "
                "unclean.leader.election.enable=false",
                fatal=True,
            )
        if info.replicas[topic] >= 3 and int(config.get("min.insync.replicas", 1)) < 2:
            yield Finding("one broker alone may acknowledge a write; set min.insync.replicas=2")
        if info.replicas[topic] == 1 < info.brokers:
            yield Finding("kept on one broker only; raise the replication factor, or --replicas")


def _of_retention(topic: str, config: Mapping[str, str]) -> Iterator[Finding]:
    policy = config.get("cleanup.policy", "delete")
    if "compact" in policy and topic == "mentions":
        yield Finding("compaction would drop unread mentions; set cleanup.policy=delete", True)
    elif "compact" in policy and topic == "records":
        yield Finding(
            "compaction keeps a record's last message, even if updated_at makes an earlier one "
            "newer, and `restore` would then take it; set cleanup.policy=delete"
        )
    if "delete" not in policy:
        return
    milliseconds, size = int(config.get("retention.ms", -1)), int(config.get("retention.bytes", -1))
    if topic in _NEEDED_FOR_RESTORE and (milliseconds >= 0 or size >= 0):
        wanted = "cleanup.policy=compact" if topic in COMPACTED else "retention.ms=-1"
        also = " and retention.bytes=-1" if size >= 0 else ""
        yield Finding(f"old messages expire, and `restore` needs them all; set {wanted}{also}")
    elif topic == "mentions" and (0 <= milliseconds < DAY_MS or size >= 0):
        yield Finding(
            "mentions could expire while the workers are away; set retention.ms to a day or more, "
            "and retention.bytes=-1"
        )


def _of_size(topic: str, info: BrokerInfo, settings: Settings) -> Iterator[Finding]:
    if info.room(topic) < _LEAST_ROOM:
        yield Finding("ordinary events may not fit; set max.message.bytes to 131072 or more", True)
    elif topic == "records" and info.room(topic) < min(
        MAX_RECORD_BYTES, settings.max_message_bytes // 2
    ):
        yield Finding(
            "large records are refused; raise max.message.bytes, or give its value as "
            "--max-message-bytes"
        )


def check_redis(servers: Sequence[Mapping[str, Any]]) -> list[Finding]:
    """What is wrong with the primaries, by their INFO. One that evicts keys is refused earlier."""
    if not servers:
        return [Finding("Redis: its settings and memory cannot be checked; allow this user +info")]
    return list(dict.fromkeys(finding for server in servers for finding in _of_server(server)))


def _of_server(server: Mapping[str, Any]) -> Iterator[Finding]:
    if not server.get("aof_enabled", 1):
        yield Finding(
            "Redis: a restart loses all since its last snapshot, which must then be put back from "
            "the topics; set appendonly yes"
        )
    if server.get("role") == "slave":
        yield Finding("Redis: this is a replica; give --redis-url the primary, or its Sentinels")
    if (limit := server.get("maxmemory")) and server["used_memory"] > FULL_SHARE * limit:
        yield Finding("Redis: it is full or nearly so, and the workers then wait; raise maxmemory")
