"""An undo gives each person their own id back. All people and records are invented."""

import pytest

from streamad import curation
from streamad.views.authors import describe_author
from streamad.views.profiles import all_profiles
from streamad.views.tables import wide_rows
from tests.support.pipeline import paper, papers


def exported(pipeline):
    return sorted(wide_rows(pipeline.store)), sorted(map(repr, all_profiles(pipeline.store)))


@pytest.fixture
def authors(pipeline):
    """Two namesakes, an author in two blocks, and one whose name was corrected out of its home."""
    pipeline.load(*papers("reef", 12), *papers("compilers", 2))
    pipeline.load(*papers("ice", 3, "William Stannerby"), paper("bill", "ice", "Bill Stannerby"))
    pipeline.load(*papers("reef", 2, "Ingeborg Haldenwang", 20))
    pipeline.load(*papers("reef", 2, "Ingeborg Marchetti", 20))
    assert pipeline.author("bill") == pipeline.author("ice0")
    return {record: pipeline.author(record) for record in ("reef0", "compilers0", "ice0", "reef20")}


@pytest.mark.parametrize(
    "order",
    [
        ("compilers0", "reef0"),
        ("reef0", "ice0"),
        ("ice0", "reef0"),
        ("compilers0", "reef20"),
        ("reef20", "ice0", "compilers0", "reef0"),
    ],
    ids="-".join,
)
def test_a_merge_and_its_undo_leave_the_exports_as_they_were(pipeline, authors, order):
    ids = [authors[record] for record in order]
    curation.confirm(pipeline.engine, [("reef1", 0)], "ann")
    before = exported(pipeline)
    for _ in range(2):
        curation.merge(pipeline.engine, ids, "ann")
        assert {pipeline.author(record) for record in order} == {ids[0]}
        curation.undo(pipeline.engine, None, "ann")
        assert exported(pipeline) == before
        assert [pipeline.store.authors.resolve(ids)[each].author for each in ids] == ids
        pipeline.assert_sound()
    lives = [e for e in pipeline.events("authors") if e["author_id"] == ids[1]]
    assert len({event["event_id"] for event in lives}) == len(lives)
    assert [(e["type"], e.get("revivals", 0)) for e in lives if e["type"] != "split"] == [
        *(("created", 0), ("merged", 0), ("created", 1), ("merged", 1), ("created", 2))
    ]


def test_an_author_that_was_emptied_by_a_move_gets_its_id_back(pipeline, authors):
    before = exported(pipeline)
    for to in (authors["reef0"], None):
        curation.assign(pipeline.engine, [("compilers0", 0), ("compilers1", 0)], to, "ann")
        curation.undo(pipeline.engine, None, "ann")
        assert exported(pipeline) == before


def test_papers_that_came_between_a_merge_and_its_undo_go_to_their_own_person(pipeline, authors):
    curation.merge(pipeline.engine, [authors["compilers0"], authors["reef0"]], "ann")
    pipeline.load(paper("late-reef", "reef"), paper("late-compilers", "compilers"))
    assert pipeline.author("late-reef") == authors["compilers0"]
    curation.undo(pipeline.engine, None, "ann")
    assert pipeline.author("late-reef") == authors["reef0"]
    assert pipeline.author("late-compilers") == authors["compilers0"]


def test_an_undone_merge_leaves_others_barred_from_just_whom_they_were(pipeline, authors):
    pipeline.load(paper("third", "ice"), paper("fourth", "ice", authors=["Wen Zhang"]))
    curation.reject(pipeline.engine, [("third", 0)], "ann", author=authors["compilers0"])
    curation.reject(pipeline.engine, [("fourth", 0)], "ann", author=authors["reef0"])

    def bars():
        return {
            m.record: m.barred for m in pipeline.store.blocks.load(["zhang w"])["zhang w"].block
        }

    before = bars()
    curation.merge(pipeline.engine, [authors["reef0"], authors["compilers0"]], "ann")
    assert authors["reef0"] in bars()["third"]
    curation.undo(pipeline.engine, None, "ann")
    assert bars() == before


def test_a_merge_lasts_but_confirms_no_paper(pipeline, authors):
    curation.confirm(pipeline.engine, [("reef1", 0)], "ann")
    curation.merge(pipeline.engine, [authors["reef0"], authors["compilers0"]], "ann")
    pipeline.load(paper("compilers0", "compilers", language="en"))
    pipeline.rebuild_all()
    assert pipeline.author("compilers0") == authors["reef0"]
    merged = describe_author(pipeline.store, authors["reef0"]).papers
    assert {pipeline.status(each.record_id) for each in merged} == {"pinned"}
    assert [each.record_id for each in merged if not each.held] == ["reef1"]
    last = {e["record_id"]: e for e in pipeline.events() if e["position"] == 0}
    assert [r for r in ("reef0", "reef1", "compilers0") if "held" not in last[r]] == ["reef1"]
