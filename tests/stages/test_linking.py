"""Authors whose spellings fall into different blocks."""

import json
from pathlib import Path

import pytest

import streamad
from streamad import curation
from streamad.batch.run import Run
from streamad.batch.shard_pool import ShardPool
from streamad.views.authors import describe_author
from tests.support.pipeline import open_pipeline, paper, papers

SHORT, LONG = "Lucía Barrantegui", "Barrantegui Olmedilla, Lucía"
CASES = Path(__file__).parent.parent / "names" / "cases.jsonl"


@pytest.mark.parametrize(
    ("first", "second"), [(SHORT, LONG), (LONG, SHORT), ("Bill Stannerby", "William Stannerby")]
)
def test_spellings_in_two_blocks_share_the_larger_ones_id(pipeline, first, second):
    pipeline.load(*papers("reef", 3, first))
    author = pipeline.author("reef0")
    pipeline.load(paper("other", "reef", second))
    assert pipeline.author("other") == author
    assert describe_author(pipeline.store, author).paper_count == 4
    pipeline.rebuild_all()
    assert pipeline.author("other") == pipeline.author("reef0") == author


def test_a_likely_name_is_not_enough_to_link(pipeline):
    pipeline.load(*papers("reef", 3, "Yang Li"), *papers("ice", 3, "Li Yang"))
    assert pipeline.author("reef0") != pipeline.author("ice0")


def test_an_orcid_links_across_a_change_of_surname(pipeline):
    orcid = "https://orcid.org/0000-0002-1825-0097"
    pipeline.load(paper("a", "reef", {"name": "Nora Winterhalt", "orcid": orcid}))
    pipeline.load(paper("b", "ice", {"name": "Nora Ashgrove", "orcid": orcid}))
    pipeline.load(paper("c", "ice", {"name": "Walter Dunmorrow", "orcid": orcid}))
    assert pipeline.author("a") == pipeline.author("b") != pipeline.author("c")


def test_a_link_is_undone_when_both_names_appear_on_one_record(pipeline):
    pipeline.load(*papers("reef", 4, "William Stannerby"), *papers("reef", 2, "Bill Stannerby", 4))
    author = pipeline.author("reef0")
    assert pipeline.author("reef4") == author
    both = paper("both", "reef", "William Stannerby")
    both["authors"].append({**both["authors"][0], "name": "Bill Stannerby"})
    pipeline.load(both)
    assert pipeline.author("reef0") == author != pipeline.author("reef4")
    assert pipeline.author("both", 0) != pipeline.author("both", 4)
    assert any(
        e["type"] == "split" and e["author_id"] == author for e in pipeline.events("authors")
    )


def test_an_id_lives_as_long_as_any_block_uses_it(pipeline):
    pipeline.load(*papers("reef", 2, "William Stannerby"), paper("guest", "reef", "Bill Stannerby"))
    author = pipeline.author("reef0")
    pipeline.load({"id": "reef0", "deleted": True}, {"id": "reef1", "deleted": True})
    assert pipeline.author("guest") == describe_author(pipeline.store, author).author_id == author
    pipeline.load({"id": "guest", "deleted": True})
    assert pipeline.store.authors.resolve([author]) == {}


@pytest.mark.parametrize(
    "case",
    [json.loads(line) for line in CASES.read_text(encoding="utf-8").splitlines()],
    ids=lambda case: case["kind"],
)
def test_each_name_case_holds_through_run(settings, case):
    records = [paper(key, "reef", case[key]) for key in "ab" if key in case]
    for record in records:
        record["authors"][1:] = ["Ottoline Vexcombe", "Barnaby Ulverscroft", "Perpetua Mossgiel"]
    result = streamad.run(records, redis_url=settings.redis_url, prefix=settings.prefix)
    found = [row for row in result.assignments if row.position == 0]
    assert [row.name for row in found] == [case[key] for key in "ab" if key in case]
    ids = {row.author_id for row in found}
    if case["expect"] == "not_person":
        assert (ids, found[0].status) == ({None}, "not_person")
    else:
        assert None not in ids
        assert len(ids) == (1 if case["expect"] == "same_block" else 2)


def test_colleagues_of_one_name_with_an_orcid_each_stay_two(pipeline):
    for record_id, orcid in (("a", "0000-0002-1825-0097"), ("b", "0000-0001-5109-3700")):
        record = paper(record_id, "reef", {"name": "David Miller", "orcid": orcid})
        pipeline.load({**record, "title": f"Study {record_id}", "authors": record["authors"][:3]})
    assert pipeline.author("a") != pipeline.author("b")


def test_among_many_namesakes_only_the_one_with_shared_coauthors_is_scored(pipeline, monkeypatch):
    strangers = [{"id": f"s{n}", "authors": ["Li Yang"] * 2, "title": f"on{n}"} for n in range(12)]
    pipeline.load(*strangers, *papers("reef", 3, "Li Yang"))
    compare, compared = pipeline.engine.profiles.compare, []

    def spy(pairs, lookups):
        compared.extend({m.record for side in pair for m in side} for pair in pairs)
        return compare(pairs, lookups)

    monkeypatch.setattr(pipeline.engine.profiles, "compare", spy)
    pipeline.load(paper("swapped", "reef", "Yang Li"))
    assert pipeline.author("swapped") == pipeline.author("reef0")
    assert all(records == {"swapped", "reef0", "reef1", "reef2"} for records in compared)


def test_an_orcid_does_not_link_a_conflicting_given_name_to_a_pinned_author(pipeline):
    orcid = "0000-0002-1825-0097"
    pipeline.load(paper("a", "reef", {"name": "Nora Winterhalt", "orcid": orcid}))
    curation.confirm(pipeline.engine, [("a", 0)], "ann")
    pipeline.load(paper("b", "ice", {"name": "Walter Dunmorrow", "orcid": orcid}))
    pipeline.rebuild_all()
    assert pipeline.author("a") != pipeline.author("b")


@pytest.mark.parametrize("by_worker", [True, False])
def test_a_link_job_that_raises_stops_nothing_and_is_done_later(pipeline, monkeypatch, by_worker):
    def settle():
        if by_worker:
            pipeline.settle()
        else:
            Run(pipeline.engine, ShardPool(pipeline.engine)).settle()

    pipeline.load(*papers("reef", 3, "William Stannerby"))
    pipeline.send(paper("other", "reef", "Bill Stannerby"))
    with monkeypatch.context() as patch:
        patch.setattr(pipeline.engine.profiles, "compare", lambda *_: 1 / 0)
        settle()
    assert pipeline.author("other") not in (pipeline.author("reef0"), None)
    pipeline.now += 61
    pipeline.work() if by_worker else settle()
    assert pipeline.author("other") == pipeline.author("reef0")


def test_a_colon_after_the_methods_name_does_not_turn_linking_off(settings):
    with open_pipeline(settings, method="profile:") as pipeline:
        pipeline.load(*papers("reef", 3, SHORT), paper("other", "reef", LONG))
        assert pipeline.author("other") == pipeline.author("reef0")
