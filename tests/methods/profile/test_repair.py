"""Clusters that look alike and that a rule keeps apart. All people and records are invented."""

from collections import Counter

import numpy as np
import pytest
from msgspec.structs import replace

from streamad.methods.profile.kernel.clusters import BlockInput, build_clusters
from streamad.methods.profile.kernel.repair import repair
from streamad.methods.profile.kernel.seeds import mention_seeds
from streamad.records import Slot
from tests.support.scholars import ORCIDS, Shelf, career, model, rebuilt

NAME = "Corin Thrupwick"
PLACES = ("Tidal Institute, Marrowport", "Kessingholm Observatory, Brennick")


def led_by(record, *slots):
    return replace(record, authors=(*slots, *record.authors[1:]))


def repaired(records, labels):
    """The labels of the name's mentions after the repair, in the order of the records."""
    shelf = Shelf(records)
    mentions = shelf.named(records[0].authors[0].name)
    seeds = mention_seeds(mentions)
    clusters, rows = build_clusters([BlockInput(seeds)], {}, shelf.evidence, model().background)
    row_of = {seed.members[0].key: row for seed, row in zip(seeds, rows, strict=True)}
    rows = [row_of[mention.key] for mention in mentions]
    label = np.zeros(len(rows), np.int64)
    label[rows] = labels
    repair(clusters, label, model().scorer, 0.0)
    return label[rows].tolist()


def with_middle_initials(records, initials):
    """A space stands for no middle initial."""
    names = [NAME.replace(" ", f" {each}. ") if each.strip() else NAME for each in initials]
    return [led_by(r, Slot(name)) for r, name in zip(records, names, strict=True)]


def test_a_misspelt_mention_stays_behind_and_the_career_is_whole():
    records = with_middle_initials(career("a", NAME, 20), "AAA" + " " * 16 + "H")
    assert repaired(records, [0] * 12 + [1] * 8) == [0] * 19 + [1]


def test_a_career_in_three_pieces_is_made_whole():
    records = with_middle_initials(career("a", NAME, 30), "AAA" + " " * 18 + "H" + " " * 7 + "R")
    found = repaired(records, [0] * 14 + [1] * 8 + [2] * 8)
    assert sorted(Counter(found).values()) == [1, 1, 28]


@pytest.mark.parametrize(
    ("second", "initials"),
    [("b", "AAA" + " " * 16 + "H"), ("a", "AAAAA" + " " * 12 + "HHH")],
    ids=["other work", "too many to be slips"],
)
def test_namesakes_stay_apart(second, initials):
    records = career("a", NAME, 12) + career(second, NAME, 20)[12:]
    labels = [0] * 12 + [1] * 8
    assert repaired(with_middle_initials(records, initials), labels) == labels


def test_different_orcids_keep_colleagues_of_a_common_name_apart():
    names = ["Wei A. Wang"] * 3 + ["Wei Wang"] * 16 + ["Wei H. Wang"]
    orcids = [ORCIDS[0]] * 12 + [ORCIDS[1]] * 8
    labels = [0] * 12 + [1] * 8
    papers = career("a", NAME, 20)
    assert repaired(list(map(led_by, papers, map(Slot, names))), labels) != labels
    slots = [Slot(name, orcid=orcid) for name, orcid in zip(names, orcids, strict=True)]
    assert repaired(list(map(led_by, papers, slots)), labels) == labels


@pytest.mark.parametrize(("places", "parted"), [(PLACES, True), (PLACES[:1] * 2, False)])
def test_colleagues_of_one_name_are_parted_by_their_affiliations(places, parted):
    slots = [Slot("C. Thrupwick", affiliations=(place,)) for place in places]
    together, *rest = career("a", NAME, 7)
    records = [led_by(together, slots[0], replace(slots[1], name="C.A. Thrupwick"))]
    records += [led_by(record, slots[n % 2]) for n, record in enumerate(rest)]
    labels = [0, 1] + [0] * 6
    assert repaired(records, labels) == ([0, 1] * 4 if parted else labels)


@pytest.mark.parametrize(("years_later", "people"), [(30, 1), (70, 2)])
def test_nobody_is_silent_for_a_lifetime(years_later, people):
    records = [replace(r, authors=r.authors[:1], year=1900) for r in career("a", NAME, 10)]
    records[5:] = [replace(record, year=1900 + years_later) for record in records[5:]]
    assert len(rebuilt(records)) == people


def test_a_reprint_is_no_namesakes_paper():
    records = [replace(r, authors=r.authors[:1], year=1900) for r in career("a", NAME, 5)]
    assert len(rebuilt([*records, replace(records[0], id="a-reprint", year=1990)])) == 1
