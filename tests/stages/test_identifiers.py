"""Identifiers are strong evidence, weighed with the rest. All people and records are invented."""

import pytest

from streamad.domain.packed_evidence import own_orcid
from streamad.evidence.holders import unpack_holders
from streamad.store.holders import MOST_HOLDERS
from tests.support.pipeline import paper, papers, sets
from tests.support.scholars import ORCIDS

A, B, _ = ORCIDS


def holding(group, count, name, start=0, **identifier):
    return papers(group, count, {"name": name, **identifier}, start)


def load(pipeline, records, one_by_one):
    for some in [[record] for record in records] if one_by_one else [records]:
        pipeline.load(*some)


both_ways = pytest.mark.parametrize("one_by_one", [False, True])


@both_ways
@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("Martin Oakhurst", "Miriam Oakhurst"),
        ("Rolf Tennenbruck", "Yvonne Tennenbruck"),
        ("Leonhard Prasswitz", "Loenhard Prasswitz"),
        ("高野 美咲", "Misaki Takano"),
    ],
)
def test_an_orcid_with_shared_work_bridges_given_names(pipeline, old, new, one_by_one):
    records = holding("reef", 3, old, orcid=A) + holding("reef", 2, new, 3, orcid=A)
    load(pipeline, records, one_by_one)
    pipeline.load(paper("plain", "reef", new))
    author = pipeline.author("reef0")
    assert {pipeline.author(r) for r in ("reef3", "reef4", "plain")} == {author}
    pipeline.rebuild_all()
    assert {pipeline.author(r) for r in ("reef0", "reef3", "plain")} == {author}


@pytest.mark.parametrize("other", ["Miriam Oakhurst", "Yvonne Tennenbruck"])
def test_an_orcid_without_shared_work_does_not(pipeline, other):
    first, second = (
        holding("reef", 3, "Martin Oakhurst", orcid=A),
        holding("ice", 3, other, orcid=A),
    )
    pipeline.load(*first, *second)
    assert pipeline.grouping() == sets(first, second)


@both_ways
@pytest.mark.parametrize("other", ["Hui Lin", "Hui Zhao"])
def test_one_stray_orcid_does_not_fuse_two_careers(pipeline, other, one_by_one):
    first = holding("reef", 4, "Hui Zhao", orcid=A)
    second = papers("ice", 4, other) + holding("ice", 1, other, 4, orcid=A)
    load(pipeline, first + second, one_by_one)
    pipeline.rebuild_all()
    assert pipeline.grouping() == sets(first, second)


@both_ways
@pytest.mark.parametrize("names", [("Min Zhou", "Mei Zhou"), ("Ida Korsgaard", "Pekka Rautio")])
def test_orcids_in_each_others_slots_do_not_move_the_paper(pipeline, names, one_by_one):
    joint = paper("joint", "reef", {"name": names[0], "orcid": B})
    joint["authors"].insert(1, {**paper("x", "ice", {"name": names[1], "orcid": A})["authors"][0]})
    joint["authors"] += paper("x", "ice")["authors"][1:]
    records = holding("reef", 4, names[0], orcid=A) + holding("ice", 4, names[1], orcid=B)
    load(pipeline, [*records, joint], one_by_one)
    assert pipeline.author("joint", 0) == pipeline.author("reef0") != pipeline.author("ice0")
    assert pipeline.author("joint", 1) == pipeline.author("ice0")


@pytest.mark.parametrize("identifier", [{"email": "coastal7@uni.example"}, {"orcid": A}])
@pytest.mark.parametrize("strangers", [0, 2])
def test_an_identifier_on_unrelated_names_is_nobodys(pipeline, identifier, strangers):
    names = ["Ida Korsgaard", "Pekka Rautio"][:strangers]
    others = [paper(name, "compilers", {"name": name, **identifier}) for name in names]
    namesakes = [r for g in ("reef", "ice") for r in holding(g, 3, "Hui Zhao", **identifier)]
    pipeline.load(*namesakes, *others)
    assert (pipeline.author("reef0") == pipeline.author("ice0")) == (not strangers)


def test_the_holders_of_an_identifier_are_bounded_and_ignore_repeats(pipeline):
    records = holding("reef", 40, "Hui Zhao", orcid=A)
    pipeline.send(*records)
    (mention,) = pipeline.store.blocks.entries([("zhao h", "reef0")])["zhao h", "reef0"].mentions
    before = pipeline.engine.lookup.holders([own_orcid(mention.own)])
    pipeline.send(*({**record, "language": "en"} for record in reversed(records)))
    assert pipeline.engine.lookup.holders(before) == before
    assert [len(unpack_holders(found)) for found in before.values()] == [MOST_HOLDERS]


@both_ways
@pytest.mark.parametrize("position", [0, 2])
@pytest.mark.parametrize(
    ("misprint", "same"),
    [("Loenhard Prasswitz", True), ("Leonhard Brasswitz", True), ("Pekka Rautio", False)],
)
def test_two_copies_of_a_paper_give_one_person_a_slot(
    pipeline, misprint, same, position, one_by_one
):
    copies = []
    for record_id, name in (("a", "Leonhard Prasswitz"), ("b", misprint)):
        copy = paper("a", "reef", "Ida Korsgaard", doi="10.5555/copy") | {"id": record_id}
        copy["authors"].insert(position, name)
        copies.append(copy)
    load(pipeline, copies, one_by_one)
    pipeline.rebuild_all()
    assert (pipeline.author("a", position) == pipeline.author("b", position)) == same


@pytest.mark.parametrize(
    "title",
    ["Guest editorial", "Foreword to the special section, part 2", "Vorwort", "Presentación"],
)
def test_a_stock_title_is_no_sign_of_one_person(pipeline, title):
    pipeline.load(*({"id": i, "title": title, "year": 2020, "authors": ["H. Li"]} for i in "ab"))
    assert pipeline.author("a") != pipeline.author("b")


def test_a_rare_name_listed_twice_with_two_orcids_is_one_person(pipeline):
    twice = paper("twice", "reef", {"name": "Leonhard Prasswitz", "orcid": A})
    twice["authors"].append({**twice["authors"][0], "orcid": B})
    pipeline.load(twice, *papers("reef", 3, "Leonhard Prasswitz"))
    assert pipeline.author("twice", 0) == pipeline.author("twice", 4) == pipeline.author("reef2")


@pytest.mark.parametrize(
    ("wrong", "right"),
    [
        ({"orcid": A}, {"orcid": B}),
        ({"orcid": A}, {}),
        ({"email": "rondaval@uni.example"}, {"email": "r.ondaval@ice.example"}),
        ({"orcid": A}, None),
    ],
)
def test_namesakes_part_when_the_identifier_that_joined_them_goes(pipeline, wrong, right):
    name = "Rafael Ondaval"
    first, second = holding("reef", 8, name, **wrong), papers("ice", 8, name)
    pipeline.load(*first, *second, paper("tie", "ice", {"name": name, **wrong}))
    assert pipeline.author("reef0") == pipeline.author("ice0")

    if right is None:
        pipeline.load({"id": "tie", "deleted": True})
    else:
        second.append(paper("tie", "ice", {"name": name, **right}))
        pipeline.load(second[-1])
    assert pipeline.grouping() == sets(first, second)
    pipeline.assert_sound()


@pytest.mark.parametrize("other", ["Ida Tennenbruck", "Ida Korsgaard Tennenbruck"])
@pytest.mark.parametrize("corrected", [0, 1])
def test_a_link_ends_when_the_orcid_that_made_it_is_withdrawn(pipeline, other, corrected):
    sides = [("reef", "Ida Korsgaard"), ("ice", other)]
    first, second = (holding(group, 2, name, orcid=A) for group, name in sides)
    pipeline.load(*first, *second)
    assert pipeline.author("reef0") == pipeline.author("ice0")

    group, name = sides[corrected]
    pipeline.load(*papers(group, 2, name))
    assert pipeline.grouping() == sets(first, second)
    pipeline.assert_sound()


def test_an_update_that_keeps_its_identifiers_asks_for_no_rebuild(pipeline):
    records = holding("reef", 12, "Rafael Ondaval", orcid=A)
    pipeline.load(*records)
    pipeline.send(records[0] | {"title": "A corrected title, on reefs and their larvae"})
    assert not pipeline.store.counts()["due"]
