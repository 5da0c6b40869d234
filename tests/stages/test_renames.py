"""A corrected name keeps its id and its pins. All people and records are invented."""

import pytest

from streamad import curation
from tests.support.pipeline import paper, papers
from tests.support.scholars import ORCIDS

OLD = "Ingeborg Haldenwang"
CORRECTIONS = [
    (OLD, "Ingeborg Haldenwank"),
    (OLD, "Ingeborg Marchetti"),
    (OLD, "Ivo Haldenwang"),
    (OLD, "Konstantin Haldenwang"),
    ({"name": OLD, "orcid": ORCIDS[0]}, {"name": "Ravi Marchetti", "orcid": ORCIDS[0]}),
]


@pytest.mark.parametrize("at_once", [4, 1])
@pytest.mark.parametrize(("old", "new"), CORRECTIONS, ids=range(len(CORRECTIONS)))
def test_id_and_pins_follow_a_corrected_name(pipeline, old, new, at_once):
    pipeline.load(*papers("reef", 4, old))
    author = pipeline.author("reef0")
    curation.confirm(pipeline.engine, [("reef1", 0)], "ann")
    for start in range(0, 4, at_once):
        pipeline.load(*papers("reef", at_once, new, start))
        pipeline.rebuild_all()
        assert {pipeline.author(f"reef{n}") for n in range(4)} == {author}
    pipeline.load(paper("next", "reef", new))
    assert (pipeline.author("next"), pipeline.status("reef1")) == (author, "pinned")
    assert {e["type"] for e in pipeline.events("authors") if e["author_id"] == author} == {
        "created"
    }


@pytest.mark.parametrize("reverse", [False, True])
def test_the_two_blocks_may_hear_of_it_far_apart(pipeline, reverse):
    pipeline.load(paper("r", "reef", OLD))
    author = pipeline.author("r")
    for message in sorted(
        pipeline.route(paper("r", "reef", "Ingeborg Marchetti")), reverse=reverse
    ):
        pipeline.assign([message])
        pipeline.settle()
    assert pipeline.author("r") == author


def test_papers_that_already_have_the_new_name_come_under_the_same_id(pipeline):
    pipeline.load(*papers("reef", 2, OLD), *papers("reef", 5, "Ingeborg Marchetti", 2))
    ids = {pipeline.author("reef0"), pipeline.author("reef2")}
    pipeline.load(*papers("reef", 2, "Ingeborg Marchetti"))
    pipeline.rebuild_all()
    homes = pipeline.store.authors.resolve(ids)
    assert {homes[author].author for author in ids} == {pipeline.author("reef6")}


@pytest.mark.parametrize(
    ("old", "new"),
    [
        (OLD, "Ravi Marchetti"),
        ("Hui Zhao", "Hui Lin"),
        (OLD, {"name": "Ivo Haldenwang", "affiliations": ["Tarnwick Polytechnic"]}),
        ({"name": OLD, "orcid": ORCIDS[0]}, {"name": "Ivo Haldenwang", "orcid": ORCIDS[1]}),
    ],
    ids=range(4),
)
def test_someone_else_in_the_slot_inherits_nothing(pipeline, old, new):
    pipeline.load(*papers("reef", 3, old))
    curation.confirm(pipeline.engine, [("reef0", 0)], "ann")
    pipeline.load(paper("reef0", "reef", new))
    assert pipeline.author("reef0") != pipeline.author("reef1")
    assert pipeline.status("reef0") == "assigned"


def test_another_paper_under_the_same_record_id_inherits_nothing(pipeline):
    pipeline.load(*papers("reef", 2, OLD))
    pipeline.load(paper("reef0", "reef", "Ingeborg Marchetti", title="Tracing compilers"))
    assert pipeline.author("reef0") != pipeline.author("reef1")


def test_a_correction_from_before_can_still_be_undone(pipeline):
    pipeline.load(*papers("reef", 3, OLD))
    curation.assign(pipeline.engine, [("reef0", 0)], None, "ann")
    pipeline.load(*papers("reef", 3, "Ingeborg Marchetti"))
    assert pipeline.author("reef0") != pipeline.author("reef1")
    curation.undo(pipeline.engine, None, "ann")
    assert pipeline.rows()["reef0", 0] == pipeline.rows()["reef1", 0]
