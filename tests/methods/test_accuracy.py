from itertools import permutations
from math import sqrt

import numpy as np
import pytest
from sklearn.metrics.cluster import contingency_matrix, pair_confusion_matrix

from streamad.evaluation.blocking import soundex
from streamad.methods.accuracy import score_block, score_overall

PEOPLE = [0, 0, 0, 0, 1, 1, 2]
AUTHORS = [5, 5, 5, 6, 6, 6, 7]


def test_a_case_worked_by_hand():
    # Persons AAAA BB C; found AAA, ABB, C. Found pairs 3 + 3, true pairs 6 + 1, right 3 + 1.
    scores = score_block(PEOPLE, AUTHORS)
    assert (scores.pairwise_precision, scores.pairwise_recall) == pytest.approx((4 / 6, 4 / 7))
    assert scores.pairwise_f1 == pytest.approx(8 / 13)
    assert (scores.cluster_precision, scores.cluster_recall) == pytest.approx((1 / 3, 1 / 3))
    # ACP = (9/3 + 1/3 + 4/3 + 1) / 7 and AAP = (9/4 + 1/4 + 4/2 + 1) / 7.
    assert (scores.acp, scores.aap) == pytest.approx((17 / 21, 11 / 14))
    assert scores.k == pytest.approx(sqrt(17 / 21 * 11 / 14))
    assert (scores.purity, scores.accuracy) == pytest.approx((6 / 7, 6 / 7))
    assert (scores.mentions, scores.authors_true, scores.authors_found) == (7, 3, 3)


def test_splitting_a_person_is_pure_but_not_accurate():
    scores = score_block([0, 0, 0, 0], [1, 1, 2, 3])
    assert (scores.purity, scores.accuracy, scores.cluster_f1) == (1, 0.5, 0)


@pytest.mark.parametrize("seed", range(30))
def test_every_metric_agrees_with_its_plain_definition(seed):
    people, authors = np.random.default_rng(seed).integers(0, 5, (2, 6 + seed % 9))
    if seed % 2:
        authors = np.where(people < 2, people + 10, authors)
    scores, size = score_block(people, authors), len(people)
    (_, wrong), (missed, right) = pair_confusion_matrix(people, authors)
    assert scores.pairwise_precision == pytest.approx(right / (right + wrong))
    assert scores.pairwise_recall == pytest.approx(right / (right + missed))
    precision = np.mean([np.mean(people[authors == authors[i]] == people[i]) for i in range(size)])
    recall = np.mean([np.mean(authors[people == people[i]] == authors[i]) for i in range(size)])
    assert (scores.b3_precision, scores.b3_recall) == pytest.approx((precision, recall))
    assert scores.b3_f1 == pytest.approx(2 / (1 / precision + 1 / recall))
    true, found = ({tuple(np.flatnonzero(x == v)) for v in x} for x in (people, authors))
    assert scores.cluster_precision == pytest.approx(len(true & found) / len(found))
    assert scores.cluster_recall == pytest.approx(len(true & found) / len(true))
    assert scores.cluster_f1 == pytest.approx(2 * len(true & found) / (len(true) + len(found)))
    table = contingency_matrix(people, authors)
    assert scores.purity == pytest.approx(table.max(axis=0).sum() / size)
    table = table if table.shape[0] <= table.shape[1] else table.T
    pairings = permutations(range(table.shape[1]), table.shape[0])
    best = max(table[range(len(table)), pairing].sum() for pairing in pairings)
    assert scores.accuracy == pytest.approx(best / size)


def test_no_pairs_means_no_wrong_pair():
    assert score_block([1, 2], [1, 2]).pairwise_f1 == 1
    assert score_block([1, 1], [1, 2]).pairwise_f1 == 0
    assert score_block([1, 2], [1, 1]).pairwise_f1 == 0


def test_overall_pools_b_cubed_and_averages_the_rest_over_blocks_with_a_pair():
    blocks = [score_block(PEOPLE, AUTHORS), score_block([3, 3], [8, 8]), score_block([4], [9])]
    overall = score_overall([*PEOPLE, 3, 3, 4], [*AUTHORS, 8, 8, 9], blocks)
    assert overall.b3_precision == pytest.approx((17 / 3 + 3) / 10)
    assert overall.pairwise_f1 == pytest.approx((8 / 13 + 1) / 2)
    assert (overall.mentions, overall.authors_true) == (10, 5)


def test_soundex_gives_the_standard_codes():
    names = ["robert", "rupert", "rubin", "ashcraft", "tymczak", "pfister", "honeyman", "lee", "wu"]
    codes = ["R163", "R163", "R150", "A261", "T522", "P236", "H555", "L000", "W000"]
    assert [soundex(name) for name in names] == codes
