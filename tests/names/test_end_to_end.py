"""Spellings through the whole engine. All names and records are invented."""

import pytest
from msgspec.structs import replace

import streamad
from streamad.evidence import extraction
from streamad.names import parse_stored_name
from streamad.stages.linking import stage as linking
from tests.support.pipeline import GROUPS, paper, papers, sets

ONE_PERSON = [
    ("Edmund Carlyle Thrupwick", "Carlyle Thrupwick"),
    ("Maud Quillon", "Maud Ferrowick (née Quillon)"),
    ("Harjumanto", "Harjumanto, H."),
    ("R. Ilamparithi", "Ilamparithi Rangasamy"),
    ("Ottilie Varnhagel", "Varnhagel Ottilie"),
    ("N. Poongodi", "Poongodi Nallathambi"),
    ("Fco. Javier Olmedilla", "Francisco Javier Olmedilla"),
    ("Tarek Darabpoor", "Tariq Darab Pour"),
    ("Võ Thanh Lâm", "Thanh-Lam Vo"),
    ("Zheleznyakov, Yu. A.", "Zhelezniakov, Iu. A."),
    ("Gyeong-Rok Byeon", "Kyung-Rok Byun"),
    ("Caio Bertolaz Alvarenho Neto", "Alvarenho Neto CB"),
    ("Corin Ashgrove", "Corin Ashgrove for the BRAMBLE Study Group"),
    ("Sunniva Halvorstad", "Halvorstad S, Brambury C"),
]
SIBLINGS = [
    ("Hassan Qarawandi", "Hussein Qarawandi"),
    ("Valerii Zarubenko", "Valeriia Zarubenko"),
    ("Grigoryev, T.", "Grigorieva, T."),
    ("Min-Seo Pyo", "Min-Su Pyo"),
    ("Kavitha Elangovan", "Karthik Elangovan"),
]


@pytest.fixture(scope="module")
def authors():
    """The ids of each spelling, from one run in which each pair has a team of its own."""
    records = []
    for number, pair in enumerate(ONE_PERSON + SIBLINGS):
        tag = "bcdfghklmnprstvwxzj"[number]
        team = [
            f"{given} Mar{tag}{rest}"
            for given, rest in zip("ABC", ("ow", "ley", "den"), strict=True)
        ]
        for copy, name in enumerate(pair * 3):
            record = paper(f"{number}-{copy}", list(GROUPS)[number % 3], name)
            records.append(record | {"authors": [record["authors"][0], *team]})
    found = {}
    for row in streamad.run(records, processes=1).assignments:
        found.setdefault(row.name, set()).add(row.author_id)
    return found


@pytest.mark.parametrize(("a", "b"), ONE_PERSON)
def test_two_spellings_with_one_team_and_place_get_one_id(authors, a, b):
    (author,) = authors[a] | authors[b]
    assert author


@pytest.mark.parametrize(("a", "b"), SIBLINGS)
def test_siblings_in_one_lab_stay_two(authors, a, b):
    assert authors[a].isdisjoint(authors[b])


@pytest.mark.parametrize("order", [1, -1])
def test_a_swapped_name_is_found_whichever_comes_first(pipeline, order):
    first, second = ("Ottilie Varnhagel", "Varnhagel Ottilie")[::order]
    early, late = papers("reef", 3, first), papers("reef", 3, second, start=3)
    pipeline.load(*early)
    pipeline.load(*late)
    assert pipeline.grouping() == sets(early + late)


def test_mentions_stored_under_earlier_rules_keep_working_and_gain_links(pipeline, monkeypatch):
    listed = "Ottilie Varnhagel, Corin Thrupwick, Maud Quillon"

    def earlier_rules(*printed):
        name = parse_stored_name(*printed)
        return replace(name, focus="varnhagel c") if printed[0] == listed else name

    one = papers("reef", 3, "Matveyev, A.") + papers("reef", 3, "Matveev, A.", start=3)
    two = papers("ice", 3, "Ottilie Varnhagel") + papers("ice", 2, listed, start=3)
    filler = papers("compilers", 3, "Guest Editor")
    with monkeypatch.context() as patch:
        patch.setattr(extraction, "parse_name", earlier_rules)
        patch.setattr(linking, "candidate_pairs", lambda store, jobs: set())
        pipeline.load(*one, *two, *filler)
    assert len(pipeline.grouping()) == 5
    before = {author for _, author, _ in pipeline.rows().values()}

    pipeline.rebuild_all()
    assert pipeline.grouping() == sets(one, two, filler)
    assert {author for _, author, _ in pipeline.rows().values()} < before
    pipeline.assert_sound()
