import numpy as np
import pytest
from msgspec.structs import replace

from streamad.methods.papers.adapter.citations import Library
from streamad.methods.papers.adapter.linkage import cut_at, cut_into, tree
from streamad.methods.papers.core_svm import method as core
from streamad.records import Slot
from tests.support.invented import citations, paper, stored


def features(*records):
    matrices = core.pair_features(citations(records), 1)
    return {
        name: matrix[0, 1:].tolist() for name, matrix in zip(core.FEATURES, matrices, strict=True)
    }


def test_the_ten_features_by_hand():
    jo = Slot("Joan Mary Smith", email="jsmith@uni.example")
    a = paper("a", "Ann Roberts", "Bo Tan", "Cy Vance", first=jo, title="Salt marsh", year=2010)
    b = paper("b", "Ann Roberts", "Di Wolf", first=replace(jo, name="Joan M. Smith"), year=2015)
    a = replace(a, repository="r", doi="10.1234/a")
    b = replace(b, repository="r", title="Salt lakes", references=("https://doi.org/10.1234/A",))
    assert {name: value for name, [value] in features(a, b).items()} == pytest.approx(
        {
            "shared_coauthors": 1 / 8,
            "coauthor_ratio": 1 / 4,
            "author_count_ratio": 3 / 4,
            "text": 1 / (1 + (1 + np.log(3 / 2)) ** 2),
            "repository": 1,
            "email": 1,
            "cites": 1,
            "first_name": 1,
            "middle_names": 0.75,
            "year": 5 / 50,
        }
    )


def test_shared_coauthors_stop_counting_at_eight():
    team = [f"Ann Ro{letter}ert" for letter in "bcdfghjklm"]
    assert features(paper("a", *team), paper("b", *team))["shared_coauthors"] == [1]


def test_names_conflict_or_are_missing():
    names = "Joan Mary Smith", "Jack Kent Smith", "J. Smith", "Joan Mary Smith", "Joan Mia Smith"
    found = features(*(paper(str(i), first=name) for i, name in enumerate(names)))
    np.testing.assert_array_equal(found["first_name"], [0, np.nan, 1, 1])
    np.testing.assert_array_equal(found["middle_names"], [0, np.nan, 1, 0])
    assert np.isnan([found[name] for name in ("year", "repository", "email")]).all()


def test_addresses_are_equal_near_different_or_missing():
    slots = [
        Slot("J. Smith", email=email, affiliations=(place,))
        for email, place in [
            ("jsmith@a.example", "Uni A"),
            ("j.smith@a.example", "Uni A"),
            ("jsmith@b.example", "Uni B"),
            ("", "Uni A"),
        ]
    ]
    found = features(*(paper(str(i), first=slot) for i, slot in enumerate(slots)))
    np.testing.assert_array_equal(found["email"], [0.5, 0, np.nan])


def test_a_reference_may_cite_by_title():
    cited = paper("a", title="On the tides of salt marshes")
    citing = paper("b", references=("Smith, J. (2001). On the Tides of Salt Marshes. Estuary 3.",))
    assert features(cited, citing, paper("c"))["cites"] == [1, 0]


def test_the_distance_is_the_calibrated_svm_unless_both_are_pinned():
    fitted = core.Fitted(means=[0.5] * 10, weights=[8, *[0] * 8, 2], bias=-1, thresholds={})
    records = [paper(i, "Ann Roberts") for i in "abcd"]
    papers, mentions = stored(records)
    for i, author in (0, "x"), (1, "x"), (2, "y"):
        mentions[i] = replace(mentions[i], author=author, pinned=True)
    library = Library(papers)
    found = core.Core(core.Variant(), fitted).similarity(library.citations(mentions), 1, library)
    # 8 * 1/8 for one coauthor, 2 * 0.5 for the missing year, and the bias.
    assert found[0, 1:] == pytest.approx([1, 0, 1 / (1 + np.exp(-1))])


@pytest.mark.parametrize(
    ("linkage", "height"), [("single", 0.2), ("average", 0.4), ("complete", 0.6)]
)
def test_linkages_join_a_chain_at_their_own_heights(linkage, height):
    merges = tree(1 - np.array([[0, 0.1, 0.6], [0.1, 0, 0.2], [0.6, 0.2, 0]]), linkage)
    assert len(set(cut_at(merges, height))) == 1
    assert len(set(cut_at(merges, height - 0.01))) == 2


def test_a_cut_into_k_gives_k_even_when_all_distances_tie():
    merges = tree(np.eye(5), "average")
    assert [len(set(cut_into(merges, k))) for k in range(1, 6)] == [1, 2, 3, 4, 5]
