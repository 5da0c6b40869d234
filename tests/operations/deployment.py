"""The stages between a real store and topics in memory, so that a test can stop at any message."""

import json
from contextlib import closing

from aiokafka import ConsumerRecord

from streamad.domain.messages import messages
from streamad.kafka.durable import Extent
from streamad.kafka.publishing import incoming_of
from streamad.kafka.topics import DURABLE
from streamad.operations.recovery.audit import Auditor
from streamad.stages import Engine, assignment, blocking
from streamad.stages.failures.poison import Span
from streamad.store import Store
from streamad.store.connection import Connection
from streamad.store.keys import ALL_SHARDS
from tests.faults.snapshots import restore, snapshot
from tests.support.pipeline import live_ids

EVERY_SHARD = (*ALL_SHARDS, "all")


class Deployment:
    """It has one partition of each topic, and serves as the auditor's topics."""

    def __init__(self, pipeline):
        self.pipeline, self.store, self.engine = pipeline, pipeline.store, pipeline.engine
        self.log = {topic: [] for topic in DURABLE}
        self.committed = {"records": 0, "mentions": 0}
        self.expired = 0
        pipeline.events = self.events

    def publish(self, *records):
        for record in records:
            value = record if isinstance(record, bytes) else json.dumps(record).encode()
            self._append("records", None, value)

    def load(self, *records):
        self.publish(*records)
        self.settle()

    def route(self, count=None):
        batch = self._unread("records", count)
        blocking.route(self.engine, list(map(incoming_of, batch)), [Span(0, 0, 0)])
        self.send()
        self.committed["records"] += len(batch)

    def assign(self, count=None, send=True):
        batch = self._unread("mentions", count)
        assignment.assign(self.engine, [message.value for message in batch])
        if send:
            self.send()
            self.committed["mentions"] += len(batch)

    def send(self, reaches=lambda message: True, clear=True):
        """Send the outbox; or, as a worker that is killed meanwhile, send part and clear none."""
        entries = list(self.store.outbox.pending(ALL_SHARDS))
        for message in filter(reaches, messages(entries)):
            if message.topic in self.log:
                self._append(message.topic, message.key, message.value)
        if clear:
            self.store.outbox.clear(entries)

    def settle(self):
        self.route()
        self.assign()
        self.pipeline.settle()
        self.send()

    def events(self, topic="assignments"):
        """Every event so far. Of two that a store gave the same seq, the later."""
        self.send()
        found = [json.loads(message.value) for message in self.log[topic]]
        return list({each.get("event_id", n): each for n, each in enumerate(found)}.values())

    def live_authors(self):
        """The ids that a consumer of the authors topic takes to be live."""
        return live_ids(self.events("authors"))

    def snapshot(self):
        return snapshot(self.store, self.engine.settings.prefix)

    def go_back(self, saved, shards=EVERY_SHARD):
        restore(self.store, self.engine.settings.prefix, saved, shards)

    def audit(self, action=Auditor.audit, report=lambda phase, share: None, **options):
        settings = self.engine.settings
        with closing(Connection(self.store.connection.url, settings)) as connection:
            engine = Engine(Store(connection, settings), settings, self.engine.clock)
            engine.model = self.engine.model
            return action(Auditor(engine, self, report), **options)

    def restore(self, **options):
        return self.audit(Auditor.restore, **options)

    def compact(self):
        for topic in ("assignments", "state", "corrections"):
            self.log[topic] = sorted(
                {message.key: message for message in self.log[topic]}.values(),
                key=lambda message: message.offset,
            )

    def extent(self):
        ends = {topic: [self._end(topic)] for topic in self.log}
        return Extent("memory", ends, ends | {t: [n] for t, n in self.committed.items()})

    def starts(self):
        return {"records": [self.expired]}

    def read(self, starts, ends):
        for topic, log in self.log.items():
            first = max(starts.get(topic, [0])[0], self.starts().get(topic, [0])[0])
            if batch := [message for message in log if first <= message.offset < ends[topic][0]]:
                yield topic, batch

    def _unread(self, topic, count):
        return self.log[topic][self.committed[topic] :][:count]

    def _end(self, topic):
        return self.log[topic][-1].offset + 1 if self.log[topic] else 0

    def _append(self, topic, key, value):
        now, offset = blocking.arrival_now()[0], self._end(topic)
        self.log[topic].append(ConsumerRecord(topic, 0, offset, now, 1, key, value, None, 0, 0, ()))
