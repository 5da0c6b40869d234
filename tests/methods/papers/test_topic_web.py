from itertools import combinations
from math import exp

import numpy as np
import pytest
from scipy.sparse.csgraph import connected_components
from sklearn.svm import SVC

from streamad.methods.papers.adapter import terms
from streamad.methods.papers.topic_web import method as topic_web
from streamad.methods.papers.topic_web.bridges import components_without_bridges
from streamad.methods.papers.topic_web.topics import (
    Network,
    TopicSimilarity,
    build_network,
    mine_rules,
    partition,
)
from tests.support.invented import citations, clusters, paper


def test_msf_is_a_sigmoid_shifted_by_four():
    expected = [0, 1 / (1 + exp(3)), 0.5, 1 / (1 + exp(-2))]
    assert topic_web.msf(np.array([0.0, 1, 4, 6])) == pytest.approx(expected)


def test_mndf_is_the_fullest_shared_page_over_the_fullest_page():
    pages = terms.sets([["u", "v"], ["u", "v"], ["u"], ["u", "w"], ["w"], []])
    found = topic_web.mndf(pages, 6)
    assert (found[0, 1], found[3, 4], found[0, 4], found[0, 5]) == (1, 2 / 4, 0, 0)


def test_csm_and_msf_cover_coauthors_title_and_venue():
    records = [
        paper("1", "Ann Roberts", title="Salt marshes", venue="Estuary"),
        paper("2", "A. Roberts", title="Salt lakes", venue="Limnology"),
    ]
    features = topic_web.pair_features(citations(records), 1, TopicSimilarity(Network([], [])))
    one, title = 1 / (1 + exp(3)), 1 / (1 + (1 + np.log(1.5)) ** 2)
    assert [f[0, 1] for f in features] == pytest.approx([1, one, title, one, 0, 0, 0, 0])


def test_rules_lead_from_sub_topic_to_main_topic_and_need_support():
    network = mine_rules([{"ml", "ai"}] * 3 + [{"ml"}] + [{"nlp", "ai"}] * 2 + [{"nlp"}, {"rare"}])
    assert network == Network(["nlp", "ml", "ai"], [(1, 2, 3 / 4)])


def test_tsm_follows_paths_in_one_direction():
    rules = [(0, 1, 0.5), (1, 3, 0.25), (2, 3, 0.25)]
    tsm = TopicSimilarity(Network(["salt", "marsh", "lake", "water"], rules))
    found = tsm(["Salt", "Marshes", "Lakes", "Water", "Journal of Salt", "Unknown"], 4)
    assert found[0] == pytest.approx([1, 1 - 0.5 / 1.75, 0, 1 - 0.75 / 1.75, 1, 0])
    assert found[3, 0] == found[0, 3]


def test_partitioning_drops_the_rule_between_two_groups():
    dense = [(a, b, 0.9) for group in (range(4), range(4, 8)) for a, b in combinations(group, 2)]
    assert partition(Network(list("abcdefgh"), [*dense, (3, 4, 0.1)]), 2).rules == dense


def test_topics_are_phrases_of_venues():
    authors = [["Journal of Salt Marshes", "2nd Tidal Flows Workshop"]] * 3 + [["Tidal Flows"]]
    assert build_network(authors) == Network(["salt marsh", "tidal flow"], [(0, 1, 1.0)])


@pytest.mark.parametrize("seed", range(20))
def test_the_bridge_filter_agrees_with_trying_every_edge(seed):
    random = np.random.default_rng(seed)
    links = np.triu(random.random((30, 30)) < 0.07, 1)
    links |= links.T
    expected = links.copy()
    for a, b in np.argwhere(links):
        without = links.copy()
        without[a, b] = without[b, a] = False
        parts = connected_components(without)[1]
        if parts[a] != parts[b] and min((parts == parts[a]).sum(), (parts == parts[b]).sum()) > 2:
            expected[a, b] = False
    found = components_without_bridges(links | np.eye(30, dtype=bool), 2)
    assert found.tolist() == connected_components(expected)[1].tolist()


def test_the_stored_machine_decides_as_a_weighted_rbf_svm():
    rows = np.random.default_rng(0).integers(0, 6, (300, 3)) / 5
    same = rows.sum(axis=1) + np.random.default_rng(1).normal(0, 0.3, 300) > 1.6
    packed = topic_web._pack(iter(rows.T))
    expected = SVC(gamma=8, class_weight={0: 4, 1: 1}).fit(rows, same).decision_function(rows)
    machine = topic_web._train(packed, same, [0, 1, 2], 4)
    assert topic_web._decide(machine, packed) == pytest.approx(expected, abs=0.01)


def test_a_shared_page_joins_papers_unless_it_is_a_digital_library():
    def listed(url):
        return [paper("1", title="Tides", urls=(url,)), paper("2", title="Parsing", urls=(url,))]

    assert clusters("topic-web", listed("https://uni.example/~jo")) == [["1", "2"]]
    assert len(clusters("topic-web", listed("https://dblp.org/pid/1"))) == 2
    assert len(clusters("topic-web:correlations=topic", listed("https://uni.example/~jo"))) == 2


def test_an_svm_that_is_trained_with_pages_weighs_them():
    people = np.arange(12) % 3
    block = citations(
        [paper(f"{i:02}", urls=(f"https://{p}.example",)) for i, p in enumerate(people)]
    )
    options = topic_web.Variant()
    approach = topic_web.TopicWeb(options, topic_web.fit([(block, people)], options))
    assert topic_web.WEB in approach.fitted.machines[0].columns
    assert approach.cluster(block, approach.similarity(block, 12, None)).tolist() == people.tolist()
