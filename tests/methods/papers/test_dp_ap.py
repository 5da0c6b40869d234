from math import exp, log

import numpy as np
import pytest

from streamad.methods.papers.dp_ap import method as dp_ap
from streamad.methods.papers.dp_ap import word_vectors
from tests.support.invented import citations, clusters, paper

LINE = np.array([0, 1, 2, 10, 11.0])
DISTANCE = np.abs(LINE[:, None] - LINE)


def test_the_cutoff_kernel_by_hand():
    peaks = dp_ap.density_peaks(DISTANCE, "cutoff", 1.5)
    assert peaks.density.tolist() == [1, 2, 1, 1, 1]
    assert peaks.separation.tolist() == [1, 10, 1, 8, 1]
    assert peaks.above.tolist() == [1, -1, 1, 2, 3]


def test_the_gaussian_kernel_by_hand():
    near, next_ = exp(-1 / 4), exp(-1)
    expected = [near + next_, 2 * near, near + next_, near, near]
    assert dp_ap.density_peaks(DISTANCE, "gaussian", 2).density == pytest.approx(expected, abs=1e-5)


def test_preferences_decide_the_exemplars():
    alike = 1 - DISTANCE / 12
    # Two exemplars net 2p + 33/12, one nets p + 27/12 at best, and five net 5p.
    assert dp_ap.propagate(alike, np.array([0, 0.5, 0, 0.5, 0])).tolist() == [0, 0, 0, 1, 1]
    assert dp_ap.propagate(alike, np.full(5, 1.0)).tolist() == [0, 1, 2, 3, 4]


def test_initial_clusters_need_a_coauthor_and_names_that_agree():
    records = [
        paper("1", "Ann Roberts", first="Joan Smith"),
        paper("2", "Ann Roberts", "Bo Tan", first="Joan Smith"),
        paper("3", "Bo Tan", first="J. Smith"),
        paper("4", "Ann Roberts", first="Jack Smith"),
        paper("5", first="Joan Smith"),
    ]
    assert dp_ap.initial_clusters(citations(records)).tolist() == [0, 0, 0, 1, 2]


def test_hhc_compares_fused_clusters_afresh():
    # The third has a cosine of 0.5 with each of the others, and 0.53 with their sum.
    dots = np.array([[1, 0.5, 0.5], [0.5, 1, 0.8], [0.5, 0.8, 1]])
    allowed = np.ones((3, 3), bool)
    assert len(set(dp_ap.fuse([dots], [0.52], allowed))) == 1
    assert len(set(dp_ap.fuse([dots], [0.53], allowed))) == 2
    allowed[0, 1] = allowed[1, 0] = False
    assert len(set(dp_ap.fuse([dots], [0.52], allowed))) == 2


def test_word_vectors_relate_texts_with_no_word_in_common():
    vectors = word_vectors.embed(
        [["tide"], ["marsh"], ["parser"], ["tide", "marsh"], ["parser", "x"]]
    )
    # Of 11 co-occurrences, each word has 3: two with itself and one with the other.
    assert vectors[0] @ vectors[1] == pytest.approx(log(11 / 9) / log(22 / 9), abs=1e-4)
    assert vectors[0] @ vectors[2] == pytest.approx(0, abs=1e-3)


def test_the_second_level_joins_by_venue_what_titles_left_apart():
    records = [
        paper("1", title="Tides", venue="Estuary", abstract="ebb", keywords=("sea",)),
        paper("2", title="Herons", venue="Estuary", abstract="nest", keywords=("bird",)),
    ]
    assert len(clusters("dp-ap", records)) == 2
    assert len(clusters("dp-ap:levels=2", records)) == 1


@pytest.mark.parametrize(
    "options",
    ["levels=1", "levels=2", "kernel=cutoff", "gamma=sum", "text=vectors"]
    + [f"clustering={kind}" for kind in ("dp", "ap", "hhc")],
)
def test_text_alone_separates_two_fields(options):
    titles = {"a": "Tides salt marshes", "b": "Parsing formal grammars"}
    records = [
        paper(f"{who}{i}", title=f"{title} {more}")
        for who, title in titles.items()
        for i, more in enumerate(["", f"{who}lpha", f"{who}eta {who}amma"])
    ]
    assert clusters(f"dp-ap:{options}", records) == [["a0", "a1", "a2"], ["b0", "b1", "b2"]]
