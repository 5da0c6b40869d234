import pytest
from msgspec.structs import replace

from streamad.domain.blocks import Block
from streamad.domain.summaries import SAMPLE
from streamad.names import subblock_keys_of
from streamad.records import Slot
from tests.support.scholars import ORCIDS, Shelf, block_of, career, keys, method

NAME = "Wei Wang"


def arrive(known, new):
    shelf = Shelf(known + new)
    block = block_of(shelf.first_authors(known), placed=True)
    return method().assign([(block, shelf.first_authors(new))], shelf)[0]


def crowd(count):
    return [record for n in range(count) for record in career(f"p{n}", NAME, 4)]


@pytest.mark.parametrize("others", [1, 200])
def test_a_paper_goes_to_its_author_among_few_or_many_namesakes(others):
    *known, new = career("a", NAME, 6)
    (match,) = arrive(known + crowd(others), [new])
    assert (match.author, match.reason) == ("a", "score")


def test_a_stranger_is_parked_with_the_reason():
    matches = arrive(crowd(3), career("b", NAME, 1) + career("c", "Wu Wang", 1))
    assert [(m.author, m.reason) for m in matches] == [(None, "low_score"), (None, "no_candidate")]


def test_a_mention_that_fits_two_people_alike_is_parked():
    (paper,) = career("a", "J. Winterhalt", 1)
    known = [
        replace(
            paper,
            id=f"{name}-0",
            year=None,
            authors=(Slot(f"{name} Winterhalt"), *paper.authors[1:]),
        )
        for name in ("Jonas", "Judith")
    ]
    (match,) = arrive(known, [paper])
    assert (match.author, match.reason) == (None, "ambiguous")


@pytest.mark.parametrize("others", [1, 200])
@pytest.mark.parametrize(("reason", "value"), [("orcid", ORCIDS[0]), ("email", "ww@lab.example")])
def test_an_identifier_on_any_one_paper_joins(others, reason, value):
    known = career("a", NAME, 3 * SAMPLE)
    known[7] = career("a", NAME, 8, **{reason: value})[7]
    (match,) = arrive(known + crowd(others), career("b", NAME, 1, **{reason: value}))
    assert match == ("a", 1.0, reason)


def test_two_slots_of_one_record_do_not_get_one_author():
    *known, new = career("a", NAME, 6)
    shelf = Shelf([*known, replace(new, authors=(*new.authors, Slot(NAME)))])
    block = block_of(shelf.first_authors(known), placed=True)
    (matches,) = method().assign([(block, shelf.named(NAME)[-2:])], shelf)
    assert sorted(str(match.author) for match in matches) == ["None", "a"]


def test_a_prolific_author_costs_a_bounded_fetch_and_then_none():
    *known, first, second = career("a", NAME, 300)
    others = career("b", "Wu Wang", 50)
    shelf = Shelf([*known, first, second, *others])
    block = block_of(shelf.first_authors(known + others), placed=True)
    method().assign([(block, shelf.first_authors([first]))], shelf)
    assert shelf.fetched == SAMPLE + 1
    method().assign([(block, shelf.first_authors([second]))], shelf)
    assert shelf.fetched == SAMPLE + 2


def test_a_block_answers_alike_with_its_subblock_keys_noted_on_all_some_or_no_mentions():
    names = [NAME, "W. Wang", "Wu Wang", "Wei-Ling Wang", "William Wang", "Will Wang"]
    careers = [career(f"p{n}", name, 5) for n, name in enumerate(names)]
    careers[0][0] = career("p0", "W. Wang", 1)[0]
    shelf = Shelf([record for records in careers for record in records])
    placed = list(block_of(shelf.first_authors([r for rs in careers for r in rs[:4]]), placed=True))
    probes = shelf.first_authors([records[4] for records in careers])
    answers = []
    for every in (1, 3, 1000):
        noted = [
            m if (index + 1) % every else replace(m, subblock_keys=subblock_keys_of(m.parsed))
            for index, m in enumerate(placed)
        ]
        answers += method().assign([(block_of(noted), probes)], shelf)
    assert [match.author for match in answers[0]] == [f"p{n}" for n in range(len(names))]
    for other in answers[1:]:
        assert [match.author for match in other] == [match.author for match in answers[0]]
        assert [m.score for m in other] == pytest.approx([m.score for m in answers[0]], abs=1e-4)


@pytest.mark.parametrize("others", [2, 60])
def test_a_warm_block_answers_as_a_cold_one_after_changes(others):
    a, b = career("a", NAME, 60), career("b", NAME, 5)
    shelf = Shelf(a + b + crowd(others))
    warm = block_of(shelf.first_authors(a[:10] + crowd(others)), placed=True)
    probes = shelf.first_authors([a[-1], b[-1]])
    assert method().assign([(warm, probes)], shelf)[0][1].author is None
    for mention in block_of(shelf.first_authors(a[10:-1] + b[:-1]), placed=True):
        warm.add(mention)
    for mention in list(warm.authors["p0"].values()) + list(warm.authors["p1"].values())[:2]:
        warm.remove(mention)
    answers = [
        method().assign([(block, probes)], shelf)[0] for block in (warm, block_of(list(warm)))
    ]
    assert [match.author for match in answers[0]] == ["a", "b"]
    assert [m.score for m in answers[0]] == pytest.approx([m.score for m in answers[1]], abs=1e-3)


def test_an_empty_block_parks_its_first_mention():
    records = career("a", NAME, 1)
    shelf = Shelf(records)
    ((match,),) = method().assign([(Block("wang w"), shelf.first_authors(records))], shelf)
    assert match == (None, None, "no_candidate")


def test_settling_joins_parked_mentions_to_authors_or_to_each_other():
    a, b = career("a", NAME, 7), career("b", NAME, 3)
    shelf = Shelf(a + b)
    block = block_of(shelf.first_authors(a[:6]), placed=True)
    for mention in shelf.first_authors(a[6:] + b):
        block.add(mention)
    (settled,) = method().settle([block], shelf)
    assert {author: keys([cluster])[0] for author, cluster in settled} == {
        "a": [("a-6", 0)],
        None: [("b-0", 0), ("b-1", 0), ("b-2", 0)],
    }


def test_settling_never_merges_existing_authors():
    records = career("a", NAME, 9)
    shelf = Shelf(records)
    authors = ["x"] * 4 + ["y"] * 4 + [None]
    mentions = zip(shelf.first_authors(records), authors, strict=True)
    ((found,),) = method().settle([block_of([replace(m, author=a) for m, a in mentions])], shelf)
    assert found[0] in ("x", "y")
    assert keys([found[1]]) == [[("a-8", 0)]]


@pytest.mark.parametrize("others", [0, 40])
@pytest.mark.parametrize(("name", "author"), [(NAME, "a"), ("Wu Wang", "a"), ("Wen Wang", None)])
def test_after_a_pin_on_a_conflicting_name_either_name_may_join(others, name, author):
    known, odd, new = career("a", NAME, 5), career("a", "Wu Wang", 6)[-1], career("a", name, 7)[-1]
    shelf = Shelf([*known, new, odd, *crowd(others)])
    block = block_of(shelf.first_authors(known + crowd(others)), placed=True)
    block.add(replace(shelf.first_authors([odd])[0], author="a", pinned=True))
    ((match,),) = method().assign([(block, shelf.first_authors([new]))], shelf)
    assert match.author == author
