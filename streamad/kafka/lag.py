"""How far behind each kind of worker is."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

from kafka import KafkaAdminClient, TopicPartition
from kafka.admin import OffsetSpec

from streamad.kafka.client import CONNECT_SECONDS, open_admin, patiently
from streamad.kafka.reading import partitions_of, tansu_end_offsets
from streamad.kafka.topics import INPUTS, BrokerInfo, group_name, read_broker_info
from streamad.settings import Settings


def consumer_lag(settings: Settings, seconds: float = 3.0) -> dict[str, int]:
    """Messages that each kind of worker has yet to finish.

    Raises ``BrokerUnavailableError`` if Kafka cannot be reached in ``seconds``.
    """
    with lag_meter(settings, seconds) as measure:
        return measure()


def lag_by_partition(settings: Settings, seconds: float = 3.0) -> dict[str, list[int]]:
    """``consumer_lag`` for each partition, in the order of their numbers."""
    with open_admin(settings, seconds) as admin:
        return patiently(lambda: _lags(admin, settings), seconds)


@contextmanager
def lag_meter(
    settings: Settings, seconds: float = CONNECT_SECONDS
) -> Iterator[Callable[[], dict[str, int]]]:
    """``consumer_lag`` for repeated use, over one connection.

    The stages are measured in the order of the flow. A worker commits only after it has sent its
    output, so all zeros mean that nothing published earlier is still on its way.
    """
    with open_admin(settings, seconds) as admin:

        def measure() -> dict[str, int]:
            return {worker: sum(lags) for worker, lags in _lags(admin, settings).items()}

        yield lambda: patiently(measure, seconds)


def _lags(admin: KafkaAdminClient, settings: Settings) -> dict[str, list[int]]:
    broker_info = read_broker_info(admin, settings)
    return {worker: _lag(admin, settings, broker_info, worker) for worker in INPUTS}


def _lag(
    admin: KafkaAdminClient, settings: Settings, broker_info: BrokerInfo, worker: str
) -> list[int]:
    partitions = partitions_of(settings, broker_info, INPUTS[worker])
    if not partitions:
        return []

    def offsets(spec: OffsetSpec) -> dict[TopicPartition, int]:
        found = admin.list_partition_offsets(dict.fromkeys(partitions, spec))
        return {each: answer.offset for each, answer in found.items()}

    done = offsets(OffsetSpec.EARLIEST)
    group = group_name(settings, worker)
    for each, committed in admin.list_group_offsets({group: partitions})[group].items():
        done[each] = max(done[each], committed.offset)
    ends = tansu_end_offsets(settings, done) if broker_info.is_tansu else offsets(OffsetSpec.LATEST)
    return [max(0, ends[each] - done[each]) for each in sorted(partitions)]
