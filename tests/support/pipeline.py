"""The stages wired together by hand, with a clock that tests move, and invented records."""

import json
import time
from collections import defaultdict
from contextlib import contextmanager
from dataclasses import replace

from streamad.domain.messages import messages
from streamad.operations.check import Check
from streamad.records import Incoming
from streamad.stages import Engine, assignment, blocking
from streamad.stages.recluster import stage as recluster
from streamad.stages.recluster.manual import request_rebuild
from streamad.store import open_store
from streamad.store.keys import ALL_SHARDS
from streamad.views.rows import all_rows

_MOST_STEPS = 100

GROUPS = {
    "reef": (
        "coral bleaching thermal stress symbionts fringing reefs larvae",
        ["Marisol Thornquist", "Tobias Quillfeather", "Niamh O'Drennagh"],
        "Journal of Reef Ecology",
        "Institute of Marine Ecology, University of Eastmarrow",
    ),
    "compilers": (
        "register allocation speculative inlining tracing compilers escape analysis",
        ["Edwin Pellworth", "Judith Harrowgate", "Owen Tredgarth"],
        "Symposium on Compiler Engineering",
        "Computing Laboratory, Tarnwick Polytechnic",
    ),
    "ice": (
        "subglacial drainage basal sliding meltwater glaciers borehole tremor",
        ["Henrike Saalfelder", "Livia Corvanti", "Fiona Marrowdale"],
        "Annals of Ice Dynamics",
        "Glaciology Centre, Hollinbruck Academy",
    ),
}


def paper(record_id, group, name="Wei Zhang", **fields):
    """An invented record by one research group, with ``name`` at position 0."""
    topic, coauthors, venue, affiliation = GROUPS[group]
    words = topic.split()
    turn = sum(record_id.encode()) % len(words)
    first = name if isinstance(name, dict) else {"name": name}
    return {
        "id": record_id,
        "title": " ".join([*(words[turn:] + words[:turn])[:6], f"part{record_id}"]),
        "authors": [{"affiliations": [affiliation], **first}, *coauthors],
        "venue": venue,
        "year": 2015 + turn,
        **fields,
    }


def papers(group, count, name="Wei Zhang", start=0):
    return [paper(f"{group}{number}", group, name) for number in range(start, start + count)]


def incoming(record, arrival=None):
    value = record if isinstance(record, bytes) else json.dumps(record).encode()
    return Incoming(value, "test", arrival=arrival)


class Pipeline:
    def __init__(self, store, settings):
        self.now = time.time()
        self.store = store
        self.engine = Engine(store, settings, lambda: self.now)
        self.sent = defaultdict(list)

    def route(self, *records, arrival=None):
        """Run the blocking stage alone; return the messages of the mentions topic."""
        outbox_entries = blocking.route(
            self.engine, [incoming(record, arrival) for record in records]
        )
        self.store.outbox.clear(outbox_entries)
        return self._deliver(outbox_entries)

    def assign(self, values):
        assignment.assign(self.engine, values)

    def send(self, *records, arrival=None):
        self.assign(self.route(*records, arrival=arrival))

    def work(self):
        """Let the recluster stage do what is due now."""
        for _ in range(_MOST_STEPS):
            if not recluster.step(self.engine, ALL_SHARDS).more:
                return
        schedule = self.store.schedule
        left = (
            schedule.due_blocks(ALL_SHARDS, self.now, 5),
            schedule.link_jobs(ALL_SHARDS, self.now, 5),
        )
        raise AssertionError(f"the recluster stage never finishes: {left}")

    def settle(self):
        """Let time pass until the recluster stage has nothing left."""
        while (counts := self.store.counts())["due"] or counts["linking"]:
            self.now += self.engine.settings.max_park_seconds + 1
            self.work()

    def load(self, *records):
        self.send(*records)
        self.settle()

    def rebuild_all(self):
        blocks = [focus for shard in ALL_SHARDS for focus in self.store.blocks.all_metas(shard)]
        request_rebuild(self.engine.editor, blocks)
        self.settle()

    def events(self, topic="assignments"):
        """Every event so far."""
        outbox_entries = list(self.store.outbox.pending(ALL_SHARDS))
        self.store.outbox.clear(outbox_entries)
        if values := self._deliver(outbox_entries):
            self.assign(values)
            return self.events(topic)
        return self.sent[topic]

    def rows(self):
        return {(row[0], row[1]): row[2:] for row in all_rows(self.store)}

    def author(self, record_id, position=0):
        return self.rows()[record_id, position][1]

    def status(self, record_id, position=0):
        return self.rows()[record_id, position][2]

    def grouping(self, position=0):
        """The records that share an author at this position, as a set of sets."""
        groups = defaultdict(set)
        for (record_id, at), (_, author, _) in self.rows().items():
            if at == position:
                groups[author].add(record_id)
        return {frozenset(group) for group in groups.values()}

    def folded(self):
        """What a consumer knows that keeps each mention's highest seq."""
        latest = {}
        for event in sorted(self.events(), key=lambda event: event["seq"]):
            key = event["record_id"], event["position"]
            assert (
                key not in latest
                or latest[key]["seq"] < event["seq"]
                or latest[key]["status"] == event["status"] == "deleted"
            )
            latest[key] = event
        return {
            key: (event["name"], event["author_id"], event["status"])
            for key, event in latest.items()
            if event["status"] != "deleted"
        }

    def assert_sound(self):
        assert self.folded() == self.rows()
        problems = list(Check(self.store))
        assert not problems, problems

    def _deliver(self, outbox_entries):
        values = []
        for message in messages(outbox_entries):
            if message.topic == "mentions":
                values.append(message.value)
            else:
                self.sent[message.topic].append(json.loads(message.value))
        return values


@contextmanager
def open_pipeline(settings, **changes):
    settings = replace(settings, **changes)
    with open_store(settings) as store:
        yield Pipeline(store, settings)


def live_ids(author_events):
    """The ids that a consumer of the authors topic takes to be live, in whatever order it reads."""
    newest = {}
    for event in author_events:
        if event["type"] != "split":
            state = event.get("revivals", 0), event["type"] != "created"
            newest[event["author_id"]] = max(state, newest.get(event["author_id"], state))
    return {author for author, (_, ended) in newest.items() if not ended}


def sets(*groups):
    """Groups of records, in the form that ``grouping`` gives."""
    return {frozenset(record["id"] for record in group) for group in groups}
