from random import Random

import pytest
from msgspec.structs import replace

from streamad.domain.constraints import broken_rule
from streamad.records import Record, Slot
from tests.support.scholars import ORCIDS, Shelf, block_of, career, keys, method, person, rebuilt

RARE = "Ottoline Brackenfurth"


@pytest.mark.parametrize("name", ["Wei Wang", "J. Smith", "David Brown", RARE])
@pytest.mark.parametrize("papers", [4, 20])
def test_namesakes_with_their_own_teams_venues_and_topics_are_told_apart(name, papers):
    assert rebuilt(career("a", name, papers) + career("b", name, papers)) == ["a", "b"]


@pytest.mark.parametrize("name", [RARE, "Peter Quillfeather"])
@pytest.mark.parametrize("papers", [2, 3, 6])
def test_the_unrelated_papers_of_a_rare_name_are_one_person(name, papers):
    labels = "abcdef"[:papers]
    assert rebuilt([career(label, name, 1)[0] for label in labels]) == [labels]


@pytest.mark.parametrize("name", ["Wei Wang", "Y. Chen", "J. Smith"])
def test_the_unrelated_papers_of_a_common_name_are_not(name):
    assert rebuilt([career(label, name, 1)[0] for label in "abc"]) == ["a", "b", "c"]


@pytest.mark.parametrize("name", ["Wei Wang", RARE])
def test_a_prolific_author_does_not_shatter(name):
    assert rebuilt(career("a", name, 1200, team=150) + career("b", name, 10)) == ["a", "b"]


def test_a_collaboration_does_not_glue_namesakes():
    random = Random(0)
    a, b = career("a", "Wei Wang", 6), career("b", "Wei Wang", 6)
    teams = {slot for record in a + b for slot in record.authors[1:]}
    members = (
        Slot("Wei Wang"),
        *sorted(teams, key=str),
        *(Slot(person(random)) for _ in range(3000)),
    )
    found = rebuilt(a + b + [Record(f"c-{n}", f"Search {n}", members, year=2016) for n in range(3)])
    assert [cluster.replace("c", "") for cluster in found if cluster != "c"] == ["a", "b"]


def test_an_initial_does_not_bridge_conflicting_names():
    names = ["Jonas Winterhalt", "J. Winterhalt", "Judith Winterhalt"]
    records = [
        replace(record, authors=(Slot(names[number % 3]), *record.authors[1:]))
        for number, record in enumerate(career("a", "", 12))
    ]
    shelf = Shelf(records)
    (clusters,) = method().rebuild([block_of(shelf.first_authors(records))], shelf)
    assert len(clusters) == 2
    assert not any(broken_rule([placed.mention for placed in cluster]) for cluster in clusters)


@pytest.mark.parametrize(("name", "people"), [("Wang, Y.", 2), (RARE, 1)])
def test_two_slots_of_a_record_are_two_people_unless_plainly_repeated(name, people):
    records = [replace(r, authors=(*r.authors, Slot(name))) for r in career("a", name, 1)]
    assert len(rebuilt(records)) == people


@pytest.mark.parametrize("slot", [{"orcid": ORCIDS[0]}, {"email": "wwang7@lab.example"}])
def test_an_identifier_joins_unrelated_papers(slot):
    assert rebuilt(career("a", "Wei Wang", 3, **slot) + career("b", "W. Wang", 3, **slot)) == ["ab"]


def test_an_identifier_does_not_join_conflicting_names():
    a, b = (career(name[1], name, 1, orcid=ORCIDS[0]) for name in ("Wei Wang", "Wu Wang"))
    assert rebuilt(a + b) == ["e", "u"]


def test_different_orcids_outweigh_a_rare_name():
    a, b = (career(label, RARE, 1, orcid=orcid) for label, orcid in zip("ab", ORCIDS, strict=False))
    assert rebuilt(a + b) == ["a", "b"]


def test_copies_of_a_paper_join_slot_by_slot():
    twins = (Slot("Y. Wang"), Slot("Ann Lee"), Slot("Y. Wang"))
    dois = {"a": "10.5555/ABC", "b": "https://doi.org/10.5555/abc"}
    shelf = Shelf([Record(record, authors=twins, doi=doi) for record, doi in dois.items()])
    (clusters,) = method().rebuild([block_of(shelf.named("Y. Wang"))], shelf)
    assert keys(clusters) == [[("a", 0), ("b", 0)], [("a", 2), ("b", 2)]]


def test_pins_and_bars_are_obeyed():
    records = career("a", RARE, 4) + career("b", RARE, 4)
    shelf = Shelf(records)
    mentions = list(block_of(shelf.first_authors(records), placed=True))
    mentions[0] = replace(mentions[0], pinned=True)
    mentions[4] = replace(mentions[4], pinned=True, author="a")
    mentions[1] = replace(mentions[1], author=None, barred=("a",))
    (clusters,) = method().rebuild([block_of(mentions)], shelf)
    (pinned,) = [cluster for cluster in keys(clusters) if ("a-0", 0) in cluster]
    assert ("b-0", 0) in pinned
    assert ("a-1", 0) not in pinned


def test_the_result_depends_on_neither_order_nor_the_other_blocks_of_the_batch():
    records = [r for n in range(30) for r in career(f"p{n}", "Wei Wang", 1 + n % 5, team=9)]
    others = career("q", "Ann Lee", 9)
    shelf = Shelf(records + others)
    mentions = shelf.first_authors(records)
    alone = keys(method().rebuild([block_of(mentions)], shelf)[0])
    Random(1).shuffle(mentions)
    batch = [block_of(shelf.first_authors(others)), block_of(mentions)]
    assert keys(method().rebuild(batch, shelf)[1]) == alone


def test_a_higher_threshold_splits_what_is_doubtful():
    records = [career(label, RARE, 1)[0] for label in "ab"]
    assert (rebuilt(records, 0.5), rebuilt(records, 0.99)) == (["ab"], ["a", "b"])


def test_no_evidence_is_fetched_for_a_name_without_a_rival():
    records = career("a", "Wei Wang", 1) + career("b", "Wu Wang", 1)
    shelf = Shelf(records)
    (clusters,) = method().rebuild([block_of(shelf.first_authors(records))], shelf)
    assert [[placed.score for placed in cluster] for cluster in clusters] == [[None], [None]]
    assert shelf.fetched == 0


def test_mentions_whose_records_have_just_gone_are_still_placed():
    records = career("a", "Wei Wang", 3)
    shelf = Shelf(records)
    shelf.evidence = lambda record_ids: [b""] * len(record_ids)
    (clusters,) = method().rebuild([block_of(shelf.first_authors(records))], shelf)
    assert sum(map(len, clusters)) == 3


@pytest.mark.parametrize("repeated", range(0, 200, 40))
def test_one_doubled_entry_does_not_cut_an_author_in_two(repeated):
    records = career("a", "R. Brackenfurth", 200, team=40)
    doubled = records[repeated]
    records[repeated] = replace(doubled, authors=(*doubled.authors, doubled.authors[0]))
    shelf = Shelf(records)
    (clusters,) = method().rebuild([block_of(shelf.named("R. Brackenfurth"))], shelf)
    assert sorted(map(len, clusters)) == [1, 200]


def test_a_stray_paper_of_a_rare_name_joins_its_body_of_work():
    assert rebuilt(career("a", RARE, 10) + career("b", RARE, 1)) == ["ab"]
