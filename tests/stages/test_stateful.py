"""The stages, in any order of events, against a simple model of what must be true."""

import uuid
from contextlib import ExitStack, suppress

import pytest
from hypothesis import HealthCheck, Phase
from hypothesis import settings as hypothesis_settings
from hypothesis import strategies as st
from hypothesis.stateful import (
    RuleBasedStateMachine,
    invariant,
    precondition,
    rule,
    run_state_machine_as_test,
)

from streamad import curation
from streamad.errors import UsageError
from streamad.stages import summarising
from tests.support.pipeline import GROUPS, live_ids, open_pipeline, paper

NAMES = ["Wei Zhang", "W. Zhang", "Wen Zhang", "William Stannerby", "Bill Stannerby", "et al."]
IDS = st.sampled_from([f"r{number}" for number in range(7)])
AUTHORS = st.lists(st.sampled_from(NAMES), max_size=3, unique=True)


class Stages(RuleBasedStateMachine):
    """``live`` is each record's author list; ``pins`` the author that a curator gave a name."""

    def __init__(self, settings):
        super().__init__()
        self.stack = ExitStack()
        prefix = f"s{uuid.uuid4().hex[:12]}"
        self.pipeline = self.stack.enter_context(
            open_pipeline(settings, prefix=prefix, parked_min=3)
        )
        self.live, self.pins, self.in_flight, self.delivered = {}, {}, [], []

    def teardown(self):
        with self.stack:
            self.drain()

    @rule(
        record_id=IDS, names=AUTHORS, group=st.sampled_from(sorted(GROUPS)[:2]), now=st.booleans()
    )
    def publish(self, record_id, names, group, now):
        record = paper(record_id, group)
        slot, *coauthors = record["authors"]
        record["authors"] = [*({**slot, "name": name} for name in names), *coauthors]
        self._changed(record_id, names + coauthors, record)
        if now:
            self.deliver_all()

    @rule(record_id=IDS)
    def delete(self, record_id):
        self._changed(record_id, [], {"id": record_id, "deleted": True})

    def _changed(self, record_id, names, record):
        if set(names) != set(self.live.get(record_id, ())):
            self.pins = {key: author for key, author in self.pins.items() if key[0] != record_id}
        self.live[record_id] = names
        self.in_flight += self.pipeline.route(record)

    @precondition(lambda self: self.in_flight)
    @rule(data=st.data())
    def deliver_one_out_of_order(self, data):
        value = self.in_flight.pop(data.draw(st.integers(0, len(self.in_flight) - 1)))
        self.delivered.append(value)
        self.pipeline.assign([value])

    @precondition(lambda self: self.delivered)
    @rule(data=st.data())
    def deliver_one_again(self, data):
        self.pipeline.assign([self.delivered[data.draw(st.integers(0, len(self.delivered) - 1))]])

    def deliver_all(self):
        self.pipeline.assign(self.in_flight)
        self.delivered += self.in_flight
        self.in_flight = []

    @rule(seconds=st.sampled_from([0, 6, 11]))
    def let_time_pass(self, seconds):
        self.pipeline.now += seconds
        self.pipeline.work()

    @rule()
    def rebuild(self):
        self.pipeline.rebuild_all()

    @rule(
        data=st.data(),
        kind=st.sampled_from(["assign", "new", "confirm", "merge", "reject", "undo"]),
    )
    def curate(self, data, kind):
        self.drain()
        engine, rows = self.pipeline.engine, self.pipeline.rows()
        people = sorted(key for key, (name, author, _) in rows.items() if author and name in NAMES)
        if not people:
            return
        key, other = data.draw(st.sampled_from(people)), data.draw(st.sampled_from(people))
        name, author, _ = rows[key]
        with suppress(UsageError):
            if kind == "merge":
                curation.merge(engine, [author, rows[other][1]], "ann")
            elif kind == "confirm":
                curation.confirm(engine, [key], "ann")
            elif kind in ("assign", "new"):
                to = rows[other][1] if kind == "assign" else None
                author = curation.assign(engine, [key], to, "ann").author_id
            elif kind == "reject":
                curation.reject(engine, [key], "ann")
                assert self.pipeline.author(*key) != author
                self.pins.pop((key[0], name), None)
                return
            else:
                curation.confirm(engine, [key], "ann")
                curation.assign(engine, [key], rows[other][1], "ann")
                curation.undo(engine, None, "ann")
                author = self.pipeline.author(*key)
            self.pins[key[0], name] = author

    @rule()
    def drain(self):
        self.deliver_all()
        self.pipeline.settle()
        self.pipeline.assert_sound()
        rows = self.pipeline.rows()
        assert {key: row[0] for key, row in rows.items()} == {
            (record, position): name
            for record, names in self.live.items()
            for position, name in enumerate(names)
        }
        assert all((author is None) == (name == "et al.") for name, author, _ in rows.values())
        homes = self.pipeline.store.authors.resolve(self.pins.values())
        for (record, name), author in self.pins.items():
            assert rows[record, self.live[record].index(name)][1:] == (
                homes[author].author,
                "pinned",
            )
        lives = self.pipeline.events("authors")
        assert live_ids(lives) == {author for _, author, _ in rows.values() if author}

    @invariant()
    def an_id_begins_and_ends_at_most_once_between_revivals(self):
        lives = [
            (e["author_id"], e.get("revivals"), e["type"] == "created")
            for e in self.pipeline.events("authors")
            if e["type"] != "split"
        ]
        assert len(lives) == len(set(lives))
        assert not self.pipeline.events("dead-letters")


@pytest.mark.parametrize("summarised_size", [2, 1000], ids=["summaries", "whole blocks"])
def test_the_stages_agree_with_the_model(settings, monkeypatch, summarised_size):
    monkeypatch.setattr(summarising, "SUMMARISED_SIZE", summarised_size)
    run_state_machine_as_test(
        lambda: Stages(settings),
        settings=hypothesis_settings(
            max_examples=12,
            stateful_step_count=30,
            deadline=None,
            derandomize=True,
            database=None,
            phases=[Phase.generate],
            suppress_health_check=list(HealthCheck),
        ),
    )
