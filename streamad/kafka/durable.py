"""The durable topics as one log: where it stands, and its messages between two such places."""

from collections.abc import Iterator
from contextlib import ExitStack, closing
from functools import cached_property
from typing import NamedTuple

from aiokafka import ConsumerRecord
from kafka import KafkaAdminClient, TopicPartition, errors
from kafka.admin import OffsetSpec

from streamad.kafka.client import kafka_errors, open_admin, patiently
from streamad.kafka.reading import Reader, list_offsets, partitions_of
from streamad.kafka.topics import DURABLE, INPUTS, BrokerInfo, group_name, read_broker_info
from streamad.settings import Settings
from streamad.store.checkpoints import Offsets


class Extent(NamedTuple):
    """Where the durable topics stand.

    The store must reflect every message below ``due``. For a topic that workers read, that is
    their committed offsets. For one that they write, it is the end.
    """

    origin: str
    ends: Offsets
    due: Offsets


class DurableTopics:
    """Reads the durable topics. It connects when first used, and again after ``close``."""

    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._stack = ExitStack()

    def extent(self) -> Extent:
        with kafka_errors(self._settings):
            return patiently(self._extent)

    def starts(self) -> Offsets:
        """The first offsets that retention has left."""
        with kafka_errors(self._settings):
            return patiently(lambda: self._offsets(OffsetSpec.EARLIEST))

    def read(self, starts: Offsets, ends: Offsets) -> Iterator[tuple[str, list[ConsumerRecord]]]:
        """Batches with their short topic name. Where ``starts`` has no offset, from the first."""
        first: dict[TopicPartition, int] = {}
        last: dict[TopicPartition, int] = {}
        short = {}
        for topic in DURABLE:
            known = dict(enumerate(starts.get(topic, ())))
            for each, end in zip(self._partitions(topic), ends[topic], strict=True):
                first[each], last[each] = known.get(each.partition, 0), end
                short[each.topic] = topic
        for batch in self._reader.read(first, last):
            if batch:
                yield short[batch[0].topic], batch

    def close(self) -> None:
        for name in ("_admin", "_reader"):
            vars(self).pop(name, None)
        self._stack.close()

    @cached_property
    def _admin(self) -> KafkaAdminClient:
        return self._stack.enter_context(open_admin(self._settings))

    @cached_property
    def _reader(self) -> Reader:
        return self._stack.enter_context(closing(Reader(self._settings, self._info)))

    def _extent(self) -> Extent:
        self._info: BrokerInfo = read_broker_info(self._admin, self._settings)
        if missing := set(DURABLE) - self._info.partitions.keys():
            raise errors.LeaderNotAvailableError(f"no topic {min(missing)}")
        committed: Offsets = {}
        for worker, topic in INPUTS.items():
            if topic in DURABLE:
                group, partitions = group_name(self._settings, worker), self._partitions(topic)
                found = self._admin.list_group_offsets({group: partitions})[group]
                committed[topic] = [max(found[each].offset, 0) for each in partitions]
        ends = self._offsets(OffsetSpec.LATEST)
        due = {t: list(map(min, ends[t], committed.get(t, ends[t]))) for t in DURABLE}
        return Extent(self._info.origin, ends, due)

    def _offsets(self, spec: OffsetSpec) -> Offsets:
        partitions = {topic: self._partitions(topic) for topic in DURABLE}
        found = list_offsets(self._admin, [p for some in partitions.values() for p in some], spec)
        return {topic: [found[each] for each in some] for topic, some in partitions.items()}

    def _partitions(self, topic: str) -> list[TopicPartition]:
        return partitions_of(self._settings, self._info, topic)
