import numpy as np
import pytest

from streamad.methods.papers.adapter import linkage
from streamad.methods.papers.context_graph.method import consensus, context_similarity
from tests.support.invented import clusters, paper, similarity


def test_figure_1_a_third_paper_bridges_two():
    # N(P1) = {P1, P3} and N(P2) = {P2, P3}.
    assert context_similarity([{"a"}, {"b"}], [{"a", "b"}], 2)[0, 1] == 0.5
    assert context_similarity([{"a"}, {"b"}], [], 2)[0, 1] == 0


def test_figure_3_pruning_lone_sinks_lifts_a_third_to_a_half():
    tails, outside = [{"a", "c"}, {"b", "d"}], [{"a", "b"}, {"c"}, {"d"}]
    assert context_similarity(tails, outside, 2, prune=False)[0, 1] == pytest.approx(1 / 3)
    assert context_similarity(tails, outside, 2)[0, 1] == 0.5


def test_equivalent_sinks_count_once_but_other_labels_count_again():
    tails, same = [{"a", "c"}, {"b"}], [{"a", "b"}, {"a", "b", "x"}, {"a", "b", "y"}]
    assert context_similarity(tails, same, 2, prune=False)[0, 1] == 3 / 4
    assert context_similarity(tails, same, 2)[0, 1] == 1 / 2
    assert context_similarity(tails, [*same, {"c", "b"}], 2)[0, 1] == pytest.approx(2 / 3)


def test_bridges_come_from_other_blocks_and_the_larger_measure_wins():
    records = [
        paper("1", "Ann Roberts", references=("Old Work",)),
        paper("2", "Carl Williams", references=("Older Work",)),
        paper("3", "Dora Quist", references=("old work.",)),
        paper(
            "bridge", "Carl Williams", first="Ann Roberts", references=("Older Work", "Old Work")
        ),
    ]
    assert similarity("context:features=coauthors", records)[0].tolist() == [1, 0.5, 0]
    # By references N(1) = N(3) = {1, 3, bridge} and N(2) = {2, bridge}.
    assert similarity("context:features=references", records)[0].tolist() == [1, 0.5, 1]
    assert similarity("context", records)[0].tolist() == [1, 0.5, 1]


def test_the_baselines_see_no_bridge():
    records = [
        paper("1", "Ann Roberts", "Bo Tan"),
        paper("2", "Carl Williams"),
        paper("3", "Bo Tan"),
        paper("bridge", "Carl Williams", first="Ann Roberts"),
    ]
    assert similarity("context:similarity=jaccard", records)[0].tolist() == [1, 0, 0.5]
    # IDF is 1 + ln(4/2) = 1.6931 for Roberts and 1 + ln(4/3) = 1.2877 for Tan.
    expected = [1, 0, 1.2877 / np.hypot(1.6931, 1.2877)]
    assert similarity("context:similarity=tfidf", records)[0] == pytest.approx(expected, abs=1e-4)


def test_consensus_by_hand():
    alike = np.array([[1, 0.9, 0.2], [0.9, 1, 0], [0.2, 0, 1]])
    # The squares are 0.81, 0.04 and 0, and each pair counts from both of its ends.
    expected = [-0.75 * 1.7, (1.62 - 0.75 * 0.04) / 2 - 0.75 * 0.04, 1.7 / 3]
    assert consensus(alike, linkage.tree(alike, "single")) == pytest.approx(expected)


def test_the_sign_as_printed_merges_two_perfectly_separate_people():
    records = [paper(str(i), "Ann Roberts" if i < 2 else "Carl Williams") for i in range(4)]
    assert clusters("context", records) == [["0", "1"], ["2", "3"]]
    assert clusters("context:consensus=distances", records) == [["0", "1", "2", "3"]]
