from math import log

import numpy as np
import pytest
from sklearn.feature_extraction.text import TfidfVectorizer

from streamad.methods.papers.adapter import terms
from streamad.methods.papers.model_selection import textrank
from streamad.methods.papers.model_selection.method import spread
from tests.support.invented import clusters, paper, similarity, two_people

COAUTHORS = terms.sets([["a", "b"], ["a"], ["c"], ["a", "c"]])
LABELS = np.array([0, 0, 1, 1])


def test_conditional_probability_by_hand():
    # Cluster 0 holds a twice and b once; cluster 1 holds c twice and a once.
    author_given_cluster = (2 / 3 + 1 / 3 + 2 / 3 + 1 / 3) / 4
    cluster_given_author = (2 / 3 + 1 + 1 + 1 / 3) / 4
    expected = ((1 - author_given_cluster) + (1 - cluster_given_author)) / 2
    assert spread(COAUTHORS, LABELS, "probability") == pytest.approx(expected)


def test_pointwise_entropy_by_hand():
    author_given_cluster = -2 * (2 / 6 * log(2 / 3) + 1 / 6 * log(1 / 3))
    cluster_given_author = -(2 / 6 * log(2 / 3) + 1 / 6 * log(1 / 3))
    expected = (author_given_cluster + cluster_given_author) / 2
    assert spread(COAUTHORS, LABELS, "entropy") == pytest.approx(expected)


def test_textrank_of_a_path_by_hand():
    # end = 0.15 + 0.85 * middle / 2 and middle = 0.15 + 0.85 * 2 * end.
    end = (0.15 + 0.85 * 0.075) / (1 - 0.85**2)
    expected = {"a": end, "b": 0.15 + 1.7 * end, "c": end}
    assert textrank.rank_words(["a", "b", "c"]) == pytest.approx(expected)


def test_keywords_are_the_best_third():
    tokens = tuple(word for i in range(59) for word in ("hub", f"w{i}"))
    assert textrank.keywords(tokens)[0] == "hub"
    assert len(textrank.keywords(tokens)) == 20
    assert textrank.keywords(()) == ()


def test_tfidf_agrees_with_scikit_learn():
    texts = ["tide tide marsh", "", "marsh salt", "salt tide lake"]
    expected = TfidfVectorizer().fit_transform(texts)
    found = terms.overlap(terms.tfidf(text.split() for text in texts), 4)
    assert found == pytest.approx((expected @ expected.T).toarray(), abs=1e-6)


def test_web_text_and_stemming_reach_the_keywords():
    records = [paper("1", fulltext="tides"), paper("2", fulltext="tide")]
    assert similarity("model-selection:features=keywords", records)[0, 1] == pytest.approx(1)
    assert similarity("model-selection:features=keywords,stem=false", records)[0, 1] == 0
    assert similarity("model-selection:features=title", records)[0, 1] == 0


@pytest.mark.parametrize("criterion", ["entropy", "probability"])
@pytest.mark.parametrize("kind", ["average", "single", "complete", "kmeans", "growing-kmeans"])
def test_coauthors_choose_two_authors(kind, criterion):
    found = clusters(f"model-selection:clustering={kind},criterion={criterion}", two_people(3))
    assert found == [["a0", "a1", "a2"], ["b0", "b1", "b2"]]
