"""Corrections last through everything, and can be undone."""

import pytest

from streamad import curation
from streamad.errors import NotFoundError, UsageError
from tests.support.pipeline import paper, papers, sets

REEF, COMPILERS, ICE = papers("reef", 5), papers("compilers", 4), papers("ice", 3, "Nora Ashgrove")
RECORDS = [*REEF, *COMPILERS, *ICE]


@pytest.fixture
def loaded(pipeline):
    pipeline.send(*RECORDS, arrival=(1, 0))
    pipeline.settle()
    assert pipeline.grouping() == sets(REEF, COMPILERS, ICE)
    return pipeline


def shake(pipeline):
    """Update every record, rebuild every block, replay the topic, and rebuild again."""
    pipeline.load(*({**record, "language": f"x-{pipeline.now}"} for record in RECORDS))
    pipeline.rebuild_all()
    pipeline.send(*RECORDS, arrival=(1, 0))
    pipeline.rebuild_all()
    pipeline.assert_sound()


def test_pins_merges_and_splits_hold_and_undo_restores_each_grouping(loaded):
    engine = loaded.engine
    corrections = [
        lambda: curation.assign(engine, [("reef0", 0)], loaded.author("compilers0"), "ann"),
        lambda: curation.assign(engine, [("reef1", 0), ("reef2", 0)], None, "ann"),
        lambda: curation.merge(engine, [loaded.author("reef3"), loaded.author("ice0")], "ann"),
    ]
    moved = [REEF[0], *COMPILERS]
    groupings = [
        sets(REEF, COMPILERS, ICE),
        sets(REEF[1:], moved, ICE),
        sets(REEF[1:3], REEF[3:], moved, ICE),
        sets(REEF[1:3], [*REEF[3:], *ICE], moved),
    ]
    for correct, expected in zip(corrections, groupings[1:], strict=True):
        correct()
        rows = loaded.rows()
        shake(loaded)
        assert (loaded.grouping(), loaded.rows()) == (expected, rows)
    for expected in reversed(groupings[:-1]):
        curation.undo(engine, None, "bo")
        assert loaded.grouping() == expected
        shake(loaded)
        assert loaded.grouping() == expected
    assert {status for _, _, status in loaded.rows().values()} == {"assigned"}


def test_new_mentions_join_a_pinned_author(loaded):
    curation.confirm(loaded.engine, [(record["id"], 0) for record in REEF], "ann")
    loaded.send(paper("new", "reef"))
    assert (loaded.author("new"), loaded.status("new")) == (loaded.author("reef0"), "assigned")
    assert loaded.status("reef0") == "pinned"


def test_a_pin_outranks_conflicting_names_without_evicting_anyone(loaded):
    loaded.load(paper("odd", "ice", "Wen Zhang"))
    author = loaded.author("reef0")
    curation.assign(loaded.engine, [("odd", 0)], author, "ann")
    shake(loaded)
    assert {loaded.author(record_id) for record_id in ("odd", "reef0", "reef4")} == {author}


def test_not_this_author_lasts(loaded):
    author = loaded.author("reef0")
    curation.reject(loaded.engine, [("reef0", 0)], "ann")
    shake(loaded)
    assert loaded.author("reef1") == author
    assert loaded.author("reef0") not in (author, None)
    curation.undo(loaded.engine, None, "ann")
    assert loaded.author("reef0") == author


def test_an_author_can_be_ruled_out_before_the_evidence_points_to_it(loaded):
    loaded.load(paper("lone", "ice"))
    own, reef = loaded.author("lone"), loaded.author("reef0")
    curation.reject(loaded.engine, [("lone", 0)], "ann", author=reef)
    loaded.load(paper("lone", "reef"))
    shake(loaded)
    assert (loaded.author("lone"), loaded.author("reef0")) == (own, reef)
    curation.undo(loaded.engine, None, "ann")
    loaded.rebuild_all()
    assert loaded.author("lone") == reef


def test_a_pin_follows_its_name_through_reordering_and_withdrawal(loaded):
    author = loaded.author("ice0")
    curation.assign(loaded.engine, [("reef0", 0)], author, "ann")
    loaded.load({"id": "reef0", "deleted": True})
    loaded.load({**REEF[0], "authors": REEF[0]["authors"][::-1]})
    assert loaded.rows()["reef0", 3] == ("Wei Zhang", author, "pinned")


def test_a_guest_follows_when_its_author_is_merged_away(loaded):
    curation.assign(loaded.engine, [("ice0", 0)], loaded.author("reef0"), "ann")
    survivor = loaded.author("compilers0")
    curation.merge(loaded.engine, [survivor, loaded.author("reef0")], "ann")
    assert loaded.author("ice0") == survivor


def test_the_log_says_who_and_when_but_no_address(loaded):
    curation.confirm(loaded.engine, [("reef0", 0)], "ann@example.org", "asked bo@example.org")
    (entry,) = loaded.store.corrections.between(1, 9)
    assert (entry.kind, entry.who, entry.note, entry.complete) == ("confirm", "ann", "asked", True)
    assert entry.time == loaded.events()[-1]["time"]
    assert loaded.events()[-1]["status"] == "pinned"


def test_corrections_that_make_no_sense_say_why(loaded):
    engine = loaded.engine
    with pytest.raises(NotFoundError, match="no correction to undo"):
        curation.undo(engine, None, "ann")
    with pytest.raises(NotFoundError, match="no position 9"):
        curation.confirm(engine, [("reef0", 9)], "ann")
    with pytest.raises(NotFoundError, match="no author has the id"):
        curation.assign(engine, [("reef0", 0)], "nobody", "ann")
    with pytest.raises(UsageError, match="already one"):
        curation.merge(engine, [loaded.author("reef0"), loaded.author("reef1")], "ann")
    curation.confirm(engine, [("reef0", 0)], "ann")
    curation.assign(engine, [("reef0", 0)], None, "ann")
    with pytest.raises(UsageError, match=r"correction 2 .* undo it first"):
        curation.undo(engine, 1, "ann")


def merged_wei_and_wu(pipeline):
    pipeline.load(*papers("reef", 4, "Wei Wang"), *papers("reef", 4, "Wu Wang", 4))
    curation.merge(pipeline.engine, [pipeline.author("reef0"), pipeline.author("reef4")], "ann")
    pipeline.send(paper("wu", "reef", "Wu Wang"))
    pipeline.send(paper("wei", "reef", "Wei Wang"))
    pipeline.send(paper("wen", "reef", "Wen Wang"))
    return pipeline.author("reef0")


def test_after_a_merge_of_conflicting_names_new_papers_of_either_join(pipeline):
    author = merged_wei_and_wu(pipeline)
    assert pipeline.author("wu") == pipeline.author("wei") == author
    pipeline.rebuild_all()
    assert pipeline.author("wu") == pipeline.author("wei") == author != pipeline.author("wen")


def test_such_papers_part_again_when_the_merge_is_undone(pipeline):
    author = merged_wei_and_wu(pipeline)
    curation.undo(pipeline.engine, None, "ann")
    assert pipeline.author("wei") == pipeline.author("reef0") == author
    assert pipeline.author("wu") == pipeline.author("reef4") != author
