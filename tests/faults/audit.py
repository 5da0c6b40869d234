"""Compares the store and the topics with the workload's model, and with each other."""

import json
from collections import Counter
from dataclasses import dataclass, field

from streamad.kafka.reading import read_topic
from streamad.operations.check import Check
from streamad.operations.resend import LEAP
from streamad.stages.blocking import plain_id
from streamad.store.keys import ALL_SHARDS
from streamad.views.rows import all_rows
from tests.support.pipeline import live_ids


@dataclass
class Audit:
    """``findings`` has, for each way to be wrong, the cases found. ``rows`` is the export."""

    rows: dict
    findings: dict = field(default_factory=dict)
    counts: Counter = field(default_factory=Counter)

    @property
    def wrong(self):
        return {name: (len(found), found[:3]) for name, found in self.findings.items() if found}


def audit(settings, store, workload, *, dead_letters=0):
    versions = _versions(settings)
    rows = {(record, position): tuple(rest) for record, position, *rest in all_rows(store)}
    result = Audit(rows)
    wanted = {(r, p): name for r, names in workload.live.items() for p, name in enumerate(names)}
    heads = {r: h for s in ALL_SHARDS for r, h in store.records.all_heads(s).items()}
    folded, compacted, contradicted = _assignments(settings, result.counts)
    letters = [letter.reason for letter in store.dead_letters]
    result.findings = {
        "lost": [key for key, name in wanted.items() if rows.get(key, [None])[0] != name],
        "left over": [key for key in rows if key not in wanted],
        "unplaced": [key for key, row in rows.items() if row[2] == "parked"],
        "applied twice": [
            r
            for r, head in heads.items()
            if head.revision % LEAP > versions.get(r, 1)  # A repair adds a multiple of LEAP.
        ],
        "two states at one seq": contradicted,
        "check": list(Check(store)),
        "folded topic differs": _differences(folded, rows),
        "compacted topic differs": _differences(compacted, rows),
        "authors topic differs": list(
            live_ids(events(settings, "authors")) ^ {r[1] for r in rows.values() if r[1]}
        ),
        "dead letters": [] if len(letters) == dead_letters else letters or ["none"],
    }
    result.counts["mentions"] = len(rows)
    return result


def events(settings, topic):
    for batch in read_topic(settings, topic, from_start=True, exit_at_end=True):
        yield from map(json.loads, batch)


def _versions(settings):
    """How often each record changes on the topic, where a producer's retry may repeat messages."""
    last, versions = {}, Counter()
    for batch in read_topic(settings, "records", from_start=True, exit_at_end=True):
        for value in batch:
            record = plain_id(value)
            versions[record] += last.get(record) != hash(value)
            last[record] = hash(value)
    return versions


def _assignments(settings, counts):
    """Each mention's state by highest seq, and by last offset."""
    highest, last, states, contradicted = {}, {}, {}, []
    for event in events(settings, "assignments"):
        key, seq = (event["record_id"], event["position"]), event["seq"]
        gone = event["status"] == "deleted"
        last[key] = state = None if gone else (event["name"], event["author_id"], event["status"])
        counts["events"] += 1
        counts["repeated events"] += (key, seq) in states
        if states.setdefault((key, seq), state) != state:
            contradicted.append(key)
        if key not in highest or seq > highest[key]:
            highest[key] = seq
    return {key: states[key, seq] for key, seq in highest.items()}, last, contradicted


def _differences(states, rows):
    return [key for key in states.keys() | rows.keys() if states.get(key) != rows.get(key)]
