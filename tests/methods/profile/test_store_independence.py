"""What a collection may say about a pair, and what not. All people and records are invented."""

from random import Random

import pytest
from msgspec.structs import replace

from streamad.evidence import extract_evidence
from streamad.model.collection import sample_records
from tests.support.scholars import Shelf, career, method, model, person

NAMESAKES = career("a", "David Brown", 2) + career("b", "David Brown", 2)


def strangers(count):
    return [career(f"s{n}", person(Random(n)), 1)[0] for n in range(count)]


def deposited(records, repositories):
    return [
        replace(r, repository=repositories[n % len(repositories)]) for n, r in enumerate(records)
    ]


def chance(namesakes, counted):
    """That the two halves of ``namesakes`` are one person, with the counts of ``counted``."""
    by_id = {record.id: record for record in counted}
    counts = sample_records(
        by_id, lambda ids: extract_evidence([by_id[i] for i in ids], model().background.is_common)
    ).count()
    shelf = Shelf(namesakes)
    shelf.collection = lambda: counts
    mentions = shelf.first_authors(namesakes)
    return method().compare([(mentions[:2], mentions[2:])], shelf)[0]


def test_the_number_of_unrelated_records_changes_no_score():
    few, many = (chance(NAMESAKES, NAMESAKES + strangers(count)) for count in (20, 3000))
    assert 0.001 < few < 0.999
    assert few == pytest.approx(many, abs=1e-4)


def test_a_shared_repository_says_less_the_larger_it_is():
    def in_one_of(count):
        names = [f"repository {number}" for number in range(count)]
        namesakes = deposited(NAMESAKES, names[:1])
        return chance(namesakes, namesakes + deposited(strangers(600), names))

    without = chance(NAMESAKES, NAMESAKES + strangers(600))
    assert in_one_of(300) > in_one_of(10) > in_one_of(2) == pytest.approx(without, abs=1e-4)
    assert in_one_of(300) > 2 * without


def test_a_repository_that_is_not_counted_yet_says_nothing():
    counted = deposited(strangers(100), ["old", "older"])
    new = chance(deposited(NAMESAKES, ["new"]), counted)
    assert new == pytest.approx(chance(NAMESAKES, counted), abs=1e-4)


def test_an_index_says_nothing_however_few_records_are_from_it():
    others, found = deposited(strangers(300), ["old", "older"]), deposited(NAMESAKES, ["Scopus"])
    assert chance(found, found + others) == pytest.approx(chance(NAMESAKES, others), abs=1e-4)
