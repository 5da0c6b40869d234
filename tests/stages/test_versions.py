"""Repeats, updates and deletions of records."""

import json

from tests.support.pipeline import paper, papers


def test_a_record_sent_again_does_nothing(pipeline):
    records = papers("reef", 3)
    pipeline.load(*records)
    rows, count = pipeline.rows(), len(pipeline.events())
    assert pipeline.route(*records) == []
    assert (pipeline.rows(), len(pipeline.events())) == (rows, count)


def test_a_mentions_message_delivered_twice_is_applied_once(pipeline):
    values = pipeline.route(*papers("reef", 2))
    pipeline.assign(values + values)
    pipeline.assign(values)
    assert len(pipeline.events()) == pipeline.store.counts()["mentions"] == 8


def test_updated_at_decides_over_arrival_order(pipeline):
    pipeline.load(paper("r", "reef", "Ada Newer", updated_at="2024-05-02"))
    pipeline.load(paper("r", "reef", "Bo Older", updated_at="2024-05-01"))
    assert pipeline.rows()["r", 0][0] == "Ada Newer"


def test_a_newer_date_on_the_same_content_is_silent_but_remembered(pipeline):
    pipeline.load(paper("r", "reef", updated_at="2024-01-01"))
    count = len(pipeline.events())
    pipeline.load(paper("r", "reef", updated_at="2024-03-01"))
    pipeline.load(paper("r", "reef", "Bo Older", updated_at="2024-02-01"))
    assert len(pipeline.events()) == count


def test_a_replay_does_not_bring_back_older_versions(pipeline):
    history = [paper("r", "reef"), paper("r", "reef", "Ada Newer"), {"id": "r", "deleted": True}]
    for offset, record in enumerate(history):
        pipeline.send(record, arrival=(1000, offset))
    count = len(pipeline.events())
    for offset, record in enumerate(history):
        pipeline.send(record, arrival=(1000, offset))
    assert (pipeline.rows(), len(pipeline.events())) == ({}, count)


def test_revisions_may_reach_their_blocks_in_any_order(pipeline):
    pipeline.load(paper("r", "reef"))
    second = pipeline.route({"id": "r", "authors": ["Ada Newer", "Wei Zhang"]})
    third = pipeline.route({"id": "r", "authors": ["Cy Newest"]})
    pipeline.assign(third)
    pipeline.assign(second)
    assert pipeline.folded() == {("r", 0): ("Cy Newest", None, "parked")}


def test_ids_follow_names_when_authors_are_reordered(pipeline):
    record = paper("r", "reef")
    pipeline.load(record)
    before = {name: author for name, author, _ in pipeline.rows().values()}
    first = pipeline.author("r", 0)
    pipeline.send({**record, "authors": record["authors"][::-1]})
    assert {name: author for name, author, _ in pipeline.rows().values()} == before
    assert [e for e in pipeline.events() if e["position"] == 0][-1]["previous_author_id"] == first


def test_a_corrected_title_keeps_the_ids(pipeline):
    pipeline.load(paper("r", "reef"))
    before = pipeline.rows()
    pipeline.load(paper("r", "reef", title="Another title"))
    assert pipeline.rows() == before


def test_a_record_that_becomes_a_namesakes_moves_to_them(pipeline):
    pipeline.load(*papers("reef", 5), *papers("compilers", 5))
    pipeline.load(paper("reef0", "compilers"))
    assert pipeline.author("reef0") == pipeline.author("compilers0") != pipeline.author("reef1")


def test_deleting_an_authors_last_paper_retires_the_id(pipeline):
    pipeline.load(paper("r", "reef"))
    author = pipeline.author("r")
    pipeline.load({"id": "r", "deleted": True})
    last = [e for e in pipeline.events() if e["position"] == 0][-1]
    assert (last["status"], last["previous_author_id"]) == ("deleted", author)
    lives = [e["type"] for e in pipeline.events("authors") if e["author_id"] == author]
    assert lives == ["created", "retired"]
    pipeline.load(paper("r", "reef"))
    assert pipeline.author("r") not in (author, None)


def test_an_organisation_keeps_its_slot_and_gets_no_id(pipeline):
    pipeline.load({"id": "r", "authors": ["ZELKOVA Collaboration", "Ada Newer"]})
    assert pipeline.rows()["r", 0] == ("ZELKOVA Collaboration", None, "not_person")
    assert pipeline.status("r", 1) == "assigned"


def test_no_address_is_stored_or_announced(pipeline):
    slot = {"name": "Ada Newer <ada@example.org>", "affiliations": ["Eastmarrow. ada@example.org"]}
    pipeline.load(paper("r", "reef", slot, fulltext="Write to ada@example.org."))
    assert pipeline.rows()["r", 0][0] == "Ada Newer"
    pipeline.events()
    assert "example.org" not in json.dumps(pipeline.sent) + repr(pipeline.store.records.get(["r"]))


def test_bad_input_becomes_a_dead_letter_and_the_rest_goes_on(pipeline):
    pipeline.load(b"{not json", paper("r", "reef"), b"{not json")
    pipeline.assign([b"[]"])
    assert [e["stage"] for e in pipeline.events("dead-letters")] == ["blocking", "assignment"]
    assert {letter.original for letter in pipeline.store.dead_letters} == {b"{not json", b"[]"}
    assert pipeline.status("r") == "assigned"


def test_a_version_sent_again_outranks_one_that_arrived_between(pipeline):
    pipeline.send(paper("r", "reef", "Ada First"), arrival=(1000, 1))
    pipeline.send(paper("r", "reef", "Ada First"), arrival=(1000, 3))
    pipeline.send(paper("r", "reef", "Bo Between"), arrival=(1000, 2))
    assert pipeline.rows()["r", 0][0] == "Ada First"
