"""What a shared DOI joins. All people and records are invented."""

import pytest

from tests.support.pipeline import paper, papers, sets

DOI = "10.5555/shared"
LATIN = ["Tomoya Kashibara", "Miho Hanamizu"]
KANJI = ["樫原 智也", "花水 美穂"]
THAI = ["สมศักดิ์ วงศ์ไพรวัน", "นภา ศรีลำดวน"]

both_ways = pytest.mark.parametrize("one_by_one", [False, True])


def load(pipeline, records, one_by_one):
    for some in [[record] for record in records] if one_by_one else [records]:
        pipeline.load(*some)


def copy(record_id, authors, group="reef"):
    return paper("a", group, doi=DOI) | {"id": record_id, "authors": authors}


@both_ways
@pytest.mark.parametrize("other", ["Yan Wang", "Wang Yan", "Y. Wang"])
def test_a_volumes_doi_does_not_join_namesakes(pipeline, other, one_by_one):
    first = [*papers("reef", 3, "Yan Wang"), paper("v1", "reef", "Yan Wang", doi=DOI)]
    second = [*papers("ice", 3, other), paper("v2", "ice", other, doi=DOI)]
    load(pipeline, first + second, one_by_one)
    assert pipeline.grouping() == sets(first, second)
    pipeline.rebuild_all()
    assert pipeline.grouping() == sets(first, second)


def test_a_corrected_doi_parts_those_whom_it_joined(pipeline):
    first, second = ([paper(g, g, doi=DOI) | {"authors": ["Y. Wang"]}] for g in ("reef", "ice"))
    pipeline.load(*first, *second)
    assert pipeline.author("reef") == pipeline.author("ice")
    pipeline.load(second[0] | {"doi": "10.5555/other"})
    assert pipeline.author("reef") != pipeline.author("ice")


@both_ways
@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize("names", [KANJI, THAI])
def test_copies_in_two_scripts_give_each_slot_one_author(pipeline, names, order, one_by_one):
    load(pipeline, [copy("a", LATIN), copy("b", names)][::order], one_by_one)
    pipeline.rebuild_all()
    assert pipeline.author("a", 0) == pipeline.author("b", 0) != pipeline.author("a", 1)
    assert pipeline.author("a", 1) == pipeline.author("b", 1)
    pipeline.assert_sound()


@pytest.mark.parametrize(
    "other",
    [copy("b", KANJI, "ice"), copy("b", KANJI[:1]), copy("b", ["Михо Ханамизу", "Иван Зарубин"])],
    ids=["another paper", "another count", "another order"],
)
def test_a_doi_alone_does_not_join_names_in_two_scripts(pipeline, other):
    pipeline.load(copy("a", LATIN), other)
    assert pipeline.author("a", 0) != pipeline.author("b", 0)
