"""A frozen worker wakes, and goes on with what others have since overtaken."""

import asyncio
import json

import pytest
from streamad_workers.runtime import outbox_relay as relay
from streamad_workers.runtime.superseded import newer_states

from streamad.domain.messages import messages
from streamad.errors import StoreUnavailableError
from streamad.kafka.topics import TOPICS, BrokerInfo
from streamad.stages import assignment, blocking
from streamad.store.keys import ALL_SHARDS
from tests.support.pipeline import incoming, paper

LAYOUT = BrokerInfo(dict.fromkeys(TOPICS, 1), is_tansu=False)


def test_a_version_that_was_taken_back_within_one_batch_stays_out(pipeline):
    first, between = paper("p", "reef"), paper("p", "reef", "Ada Okafor")
    pipeline.send(first, arrival=(1, 1))
    blocking.route(pipeline.engine, [incoming(between, (1, 2)), incoming(first, (1, 3))])
    pipeline.send(between, arrival=(1, 2))
    assert pipeline.rows()["p", 0][0] == "Wei Zhang"


class Topic:
    """A sender that is overtaken once, just before its first send lands."""

    def __init__(self, meanwhile):
        self.compacted = {}
        self._meanwhile = [meanwhile]

    def keep(self, events):
        self.compacted |= {(event["record_id"], event["position"]): event for event in events}

    async def send(self, rows):
        if self._meanwhile:
            self.keep(self._meanwhile.pop()())
        found = [row for (topic, _), part in rows.items() if topic == "assignments" for row in part]
        self.keep(json.loads(value) for _, value, _ in found)


@pytest.mark.parametrize(
    "update",
    [None, {"deleted": True}, {"authors": ["Ada Okafor", "University of Eastmarrow"]}],
    ids=["settled", "deleted", "other names"],
)
def test_the_last_event_of_a_mention_is_its_state(pipeline, monkeypatch, update):
    def meanwhile():
        if update:
            pipeline.send({"id": "p", **update})
        pipeline.settle()
        return pipeline.events()

    if update is None:
        # Within a revision, only a sweep lets later events pass.
        monkeypatch.setattr(relay, "ABANDONED_SECONDS", 0)
    outbox_entries = assignment.assign(pipeline.engine, pipeline.route(paper("p", "reef")))
    topic = Topic(meanwhile)
    asyncio.run(
        relay.OutboxRelay(pipeline.store, topic, LAYOUT, assign=None).deliver(outbox_entries)
    )
    live = {
        key: (event["name"], event["author_id"], event["status"])
        for key, event in topic.compacted.items()
        if event["status"] != "deleted"
    }
    assert (len(topic.compacted), live) == (4, pipeline.rows())


def test_a_newer_event_in_the_same_send_does_not_hide_an_overtaken_one(pipeline):
    old, new = (
        list(messages(assignment.assign(pipeline.engine, pipeline.route(paper("p", "reef", name)))))
        for name in ("Wei Zhang", "Ada Okafor")
    )
    found = [
        json.loads(each.value) for each in newer_states(pipeline.store, old, new, pipeline.now)
    ]
    assert [event["name"] for event in found if event["position"] == 0] == ["Ada Okafor"]


def test_a_sweep_outlasts_an_absent_redis_and_the_next_sends_what_was_left(pipeline, monkeypatch):
    def away(_commands):
        raise StoreUnavailableError("Redis is away")

    pipeline.send(paper("p", "reef"))
    monkeypatch.setattr(relay, "ABANDONED_SECONDS", 0)
    topic = Topic(list)
    sweeper = relay.OutboxRelay(pipeline.store, topic, LAYOUT, assign=None)
    with monkeypatch.context() as patch:
        patch.setattr(pipeline.store.connection, "calls", away)
        asyncio.run(sweeper.sweep(ALL_SHARDS, idle=True))
    asyncio.run(sweeper.sweep(ALL_SHARDS, idle=True))
    pipeline.sent["assignments"] += topic.compacted.values()
    assert len(topic.compacted) == 4
