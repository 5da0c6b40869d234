"""The topics and consumer groups: their names, and how a missing topic is created."""

from dataclasses import dataclass

from kafka import KafkaAdminClient, errors

from streamad.kafka.client import open_admin, patiently
from streamad.records.limits import MAX_RECORD_BYTES
from streamad.settings import Settings

_DAY_MS = 24 * 3600 * 1000
_FRAMING_BYTES = 2**20

MAX_MESSAGE_BYTES = 2 * MAX_RECORD_BYTES
"""Room for a dead letter, which carries a whole record as base64."""

_KEPT = {"retention.ms": "-1"}
TOPICS: dict[str, dict[str, str]] = {
    "records": {
        **_KEPT,
        # Arrival order decides between undated versions, so a harvester's clock must not.
        "message.timestamp.type": "LogAppendTime",
        "max.message.bytes": str(MAX_RECORD_BYTES + _FRAMING_BYTES),
    },
    "mentions": {"retention.ms": str(30 * _DAY_MS)},
    "triggers": {"retention.ms": str(_DAY_MS)},
    "assignments": {"cleanup.policy": "compact", "min.compaction.lag.ms": str(_DAY_MS)},
    "authors": _KEPT,
    "reclusters": {"retention.ms": str(30 * _DAY_MS)},
    "dead-letters": _KEPT,
}

COMPACTED = {topic for topic, config in TOPICS.items() if config.get("cleanup.policy") == "compact"}

INPUTS = {"blocking": "records", "assignment": "mentions", "recluster": "triggers"}
"""The topic that each kind of worker reads, in the order of the flow."""


@dataclass(frozen=True)
class BrokerInfo:
    """What the brokers hold: the partition count of each topic that exists, by its short name."""

    partitions: dict[str, int]
    is_tansu: bool


def topic_name(settings: Settings, topic: str) -> str:
    return f"{settings.prefix}.{topic}"


def group_name(settings: Settings, worker: str) -> str:
    return f"{settings.prefix}.{worker}"


def read_broker_info(admin: KafkaAdminClient, settings: Settings) -> BrokerInfo:
    short = {topic_name(settings, topic): topic for topic in TOPICS}
    partitions = {
        short[found["name"]]: len(found["partitions"])
        for found in admin.describe_topics(list(short))
        if found["partitions"]
    }
    return BrokerInfo(partitions, admin.describe_cluster()["cluster_id"] == "tansu_cluster")


def ensure_topics(settings: Settings, wanted: tuple[str, ...] = tuple(TOPICS)) -> BrokerInfo:
    """Create those that are missing. An existing topic keeps its partitions and settings."""
    with open_admin(settings) as admin:
        broker_info = read_broker_info(admin, settings)
        missing = {
            topic_name(settings, topic): {
                "num_partitions": settings.partitions,
                "replication_factor": settings.replicas or -1,
                "configs": {"max.message.bytes": str(MAX_MESSAGE_BYTES), **TOPICS[topic]},
            }
            for topic in wanted
            if topic not in broker_info.partitions
        }
        if not missing:
            return broker_info
        for result in admin.create_topics(missing, raise_errors=False)["topics"]:
            error = errors.for_code(result["error_code"])
            if error not in (errors.NoError, errors.TopicAlreadyExistsError):
                raise error(f"creating {result['name']}: {result['error_message']}")

        def visible() -> BrokerInfo:
            broker_info = read_broker_info(admin, settings)
            if not broker_info.partitions.keys() >= set(wanted):
                raise errors.LeaderNotAvailableError
            return broker_info

        return patiently(visible)
