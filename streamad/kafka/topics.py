"""The topics and consumer groups: their names, and how a missing topic is created."""

from dataclasses import dataclass, field
from hashlib import blake2b

from kafka import KafkaAdminClient, errors
from kafka.admin import ConfigResource

from streamad.errors import StreamadError
from streamad.kafka.client import open_admin, patiently
from streamad.records.limits import MAX_RECORD_BYTES
from streamad.settings import Settings

DAY_MS = 24 * 3600 * 1000
_FRAMING_BYTES = 2**20
_BATCH_HEADER_BYTES = 1024

_COMPACTED = {"cleanup.policy": "compact", "min.compaction.lag.ms": str(DAY_MS)}
_KEPT = {"retention.ms": "-1"}
TOPICS: dict[str, dict[str, str]] = {
    "records": {
        **_KEPT,
        # Arrival order decides between undated versions, so a harvester's clock must not.
        "message.timestamp.type": "LogAppendTime",
        "max.message.bytes": str(MAX_RECORD_BYTES + _FRAMING_BYTES),
    },
    "mentions": {"retention.ms": str(30 * DAY_MS)},
    "triggers": {"retention.ms": str(DAY_MS)},
    "assignments": _COMPACTED,
    "authors": _KEPT,
    "profiles": _COMPACTED,
    "reclusters": {"retention.ms": str(30 * DAY_MS)},
    "dead-letters": _KEPT,
    "corrections": _COMPACTED,
    "state": _COMPACTED,
}

COMPACTED = {topic for topic, config in TOPICS.items() if config.get("cleanup.policy") == "compact"}

INPUTS = {"blocking": "records", "assignment": "mentions", "recluster": "triggers"}
"""The topic that each kind of worker reads, in the order of the flow."""


DURABLE = ("dead-letters", "state", "corrections", "authors", "assignments", "mentions", "records")
"""The topics from which a store is repaired."""


@dataclass(frozen=True)
class BrokerInfo:
    """What the brokers hold, by the short name of each topic that exists.

    ``origin`` changes when one of the durable topics is made anew. ``configs`` is empty for a topic
    whose settings cannot be read.
    """

    partitions: dict[str, int]
    is_tansu: bool
    origin: str = ""
    replicas: dict[str, int] = field(default_factory=dict)
    configs: dict[str, dict[str, str]] = field(default_factory=dict)
    brokers: int = 1
    assumed_limit: int = 2 * MAX_RECORD_BYTES

    def room(self, topic: str) -> int:
        """The most bytes that a message of this topic may have in its key, value and headers."""
        limit = self.configs.get(topic, {}).get("max.message.bytes", self.assumed_limit)
        return min(int(limit), 2 * MAX_RECORD_BYTES) - _BATCH_HEADER_BYTES


def topic_name(settings: Settings, topic: str) -> str:
    return f"{settings.prefix}.{topic}"


def group_name(settings: Settings, worker: str) -> str:
    return f"{settings.prefix}.{worker}"


def read_broker_info(admin: KafkaAdminClient, settings: Settings) -> BrokerInfo:
    """The topics that exist, without their settings."""
    short = {topic_name(settings, topic): topic for topic in TOPICS}
    found = {short[t["name"]]: t for t in admin.describe_topics(list(short)) if t["partitions"]}
    ids = " ".join(str(found.get(topic, {}).get("topic_id")) for topic in DURABLE)
    cluster = admin.describe_cluster()
    return BrokerInfo(
        partitions={topic: len(each["partitions"]) for topic, each in found.items()},
        is_tansu=cluster["cluster_id"] == "tansu_cluster",
        origin=blake2b(ids.encode(), digest_size=8).hexdigest(),
        replicas={t: len(each["partitions"][0]["replica_nodes"]) for t, each in found.items()},
        brokers=len(cluster["brokers"]),
        assumed_limit=settings.max_message_bytes,
    )


def describe_topics(admin: KafkaAdminClient, settings: Settings) -> BrokerInfo:
    """The topics that exist, with their settings."""
    info = read_broker_info(admin, settings)
    if info.partitions and not info.is_tansu:
        names = {topic_name(settings, topic): topic for topic in info.partitions}
        resources = [ConfigResource("TOPIC", name) for name in names]
        for name, config in admin.describe_configs(resources, config_filter="all")["topic"].items():
            info.configs[names[name]] = {key: each["value"] for key, each in config.items()}
    return info


def ensure_topics(settings: Settings, wanted: tuple[str, ...] = tuple(TOPICS)) -> BrokerInfo:
    """Create those that are missing. An existing topic keeps its partitions and settings."""
    with open_admin(settings) as admin:
        info = describe_topics(admin, settings)
        if not (missing := [topic for topic in wanted if topic not in info.partitions]):
            return info
        requests = {topic_name(settings, topic): _new_topic(settings, topic) for topic in missing}
        for result in admin.create_topics(requests, raise_errors=False)["topics"]:
            error = errors.for_code(result["error_code"])
            if error.retriable:
                raise error(f"creating {result['name']}")
            if error not in (errors.NoError, errors.TopicAlreadyExistsError):
                raise StreamadError(
                    f"Kafka would not create {result['name']}: "
                    f"{result['error_message'] or error.__name__}; check --replicas, --partitions "
                    "and --max-message-bytes, or create it as docs/deployment.md says"
                )

        def visible() -> BrokerInfo:
            info = describe_topics(admin, settings)
            if not info.partitions.keys() >= set(wanted):
                raise errors.LeaderNotAvailableError
            return info

        return patiently(visible)


def _new_topic(settings: Settings, topic: str) -> dict[str, object]:
    config = dict(TOPICS[topic])
    limit = int(config.get("max.message.bytes", settings.max_message_bytes))
    config["max.message.bytes"] = str(min(limit, settings.max_message_bytes))
    if settings.replicas >= 3:
        # A write is then acknowledged by two brokers, and one may still be away.
        config["min.insync.replicas"] = "2"
    return {
        "num_partitions": settings.partitions,
        "replication_factor": settings.replicas or -1,
        "configs": config,
    }
