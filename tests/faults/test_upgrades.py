"""Stores written by other releases, and a change of model."""

import json
from dataclasses import replace

import pytest

from streamad import curation
from streamad.model import load_model
from streamad.model.file import save_model
from streamad.store import FORMAT_VERSION
from streamad.views.authors import describe_author
from streamad.views.search import find_authors
from tests.faults.snapshots import restore, snapshot
from tests.faults.write_store_fixture import FIXTURES
from tests.support.mistakes import asked, misplace
from tests.support.pipeline import open_pipeline, paper, papers
from tests.support.stream import streamad


@pytest.mark.parametrize("version", range(1, FORMAT_VERSION + 1))
def test_a_store_of_each_format_opens_whole_and_goes_on(settings, version):
    fixture = json.loads((FIXTURES / f"{version}.json").read_bytes())
    with open_pipeline(settings) as empty:
        restore(empty.store, settings.prefix, fixture["keys"])
    with open_pipeline(settings) as pipeline:
        store, engine = pipeline.store, pipeline.engine
        pipeline.sent["assignments"] = fixture["sent"]
        rows = {(record, position): tuple(row) for record, position, *row in fixture["rows"]}
        assert pipeline.rows() == rows
        assert {row[2] for row in rows.values()} == {"assigned", "pinned", "parked", "not_person"}
        retired, successor = fixture["forward"]
        assert describe_author(store, retired).author_id == successor
        assert describe_author(store, pipeline.author("bill")).paper_count == 3
        assert [letter.stage for letter in store.dead_letters] == ["blocking"]
        assert store.counts()["routed"]
        assert store.counts()["outbox"]
        assert find_authors(store, "Stanner").authors == [pipeline.author("bill")]
        misplace(pipeline, [{"id": "reef1"}])
        assert ("merge", "reef1") in asked(pipeline)
        misplace(pipeline, [{"id": "reef1"}], pipeline.author("reef0"))

        # Its records are known: unchanged, or older than their deletion.
        assert pipeline.route(*fixture["records"], arrival=(0, 0)) == []
        assert pipeline.route(*papers_of(fixture, "reef")) == []
        pipeline.events()
        pipeline.settle()
        pipeline.assert_sound()
        assert pipeline.status("parked") == "assigned"
        assert pipeline.author("in-flight") == rows["reef0", 0][1]

        pipeline.load({**papers_of(fixture, "reef")[0], "id": "new"}, *papers_of(fixture, "with"))
        pipeline.rebuild_all()
        assert pipeline.author("new") == rows["reef0", 0][1] != pipeline.author("reef3")
        assert pipeline.author("compilers0") == successor
        assert pipeline.status("withdrawn") == "pinned"
        curation.undo(engine, 1, "tester")
        assert pipeline.author("compilers0") != pipeline.author("ice0") == successor
        pipeline.assert_sound()


def papers_of(fixture, start):
    return [record for record in fixture["records"] if record["id"].startswith(start)]


@pytest.mark.parametrize("name", ["format", "feature"])
def test_a_newer_store_is_refused_and_left_alone(settings, name):
    with open_pipeline(settings) as pipeline:
        pipeline.load(*papers("reef", 1))
        connection = pipeline.store.connection
        connection.call("HINCRBY", connection.keys.single("versions"), name, 1)
        before = snapshot(pipeline.store, settings.prefix)
        record = json.dumps(paper("new", "ice"))
        done = streamad("run", "-", settings=settings, input=record, code=1)
        assert f"{name} version" in done.stderr
        assert "upgrade streamad" in done.stderr
        assert snapshot(pipeline.store, settings.prefix) == before


def test_another_model_is_adopted_without_losing_ids_or_pins(pipeline, settings, tmp_path):
    """The new model joins whatever the rules allow, so that ids have every chance to be lost."""
    pipeline.load(*papers("reef", 4), *papers("ice", 3), *papers("compilers", 2))
    curation.confirm(pipeline.engine, [("reef0", 0), ("ice0", 0)], "tester")
    before = pipeline.rows()
    model = load_model()
    *hidden, (weights, biases) = model.scorer.layers
    eager = replace(model.scorer, layers=(*hidden, (weights, biases + 1000)))
    save_model(replace(model, scorer=eager), str(tmp_path / "eager.npz"))

    streamad("recluster", "--all", "--model", tmp_path / "eager.npz", settings=settings)
    after = pipeline.rows()
    homes = pipeline.store.authors.resolve(row[1] for row in before.values())
    assert {key: homes[row[1]].author for key, row in before.items()} == {
        key: row[1] for key, row in after.items()
    }
    assert {key[0] for key in before if before[key] != after[key]} == {"compilers0", "compilers1"}
    assert [pipeline.status(record) for record in ("reef0", "ice0")] == ["pinned"] * 2
