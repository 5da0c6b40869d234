from math import exp

import msgspec
import pytest
from msgspec.structs import replace

from streamad.records import Slot
from streamad.stages.linking.stage import LINK_FROM
from tests.support.scholars import ORCIDS, Shelf, block_of, career, method

NAME = "Wei Wang"
PLACE = ("Tidal Institute, Marrowport. wwang@secret.example",)


def explained(records):
    shelf = Shelf(records)
    block = block_of(shelf.first_authors(records), placed=True)
    mention = next(iter(block))
    return method().explain(mention, block, shelf), mention, block, shelf


def compared(first, second):
    shelf = Shelf(first + second)
    return method().compare([(shelf.first_authors(first), shelf.first_authors(second))], shelf)[0]


def test_it_names_the_shared_evidence_and_no_address():
    a = career("a", NAME, 8, affiliations=PLACE)
    why, *_ = explained(a + career("b", NAME, 4))
    assert set(why.author.shared["coauthors"]) == {slot.name for slot in a[0].authors[1:]}
    assert set(why.author.shared["affiliation"]) == {"tidal", "marrowport"}
    assert why.author.rule == "email"
    assert [(other.author_id, other.shared.get("coauthors")) for other in why.runners_up] == [
        ("b", None)
    ]
    assert b"secret" not in msgspec.json.encode(why)


@pytest.mark.parametrize("papers", [3, 20, 100])
def test_the_effects_add_up_to_the_score_that_assignment_gives(papers):
    why, mention, block, shelf = explained(career("a", NAME, papers, team=60))
    block.remove(mention)
    ((match,),) = method().assign([(block, [replace(mention, author=None)])], shelf)
    assert why.author.score == pytest.approx(match.score, abs=1e-3)
    assert 1 / (1 + exp(-sum(why.author.effects.values()))) == pytest.approx(match.score, abs=2e-3)
    assert all(effect >= 0 for field, effect in why.author.effects.items() if field != "prior")


def test_a_mention_pinned_to_another_name_can_be_explained():
    first, *rest = career("a", NAME, 3)
    why, *_ = explained([replace(first, authors=(Slot("Wu Wang"), *first.authors[1:])), *rest])
    assert (why.author.rule, why.author.score) == ("name", 0)


@pytest.mark.parametrize(
    "names",
    [("Wei Wang", "Wang Wei"), ("Bill Smith", "William Smith"), ("Ana Ruiz Pell", "Ruiz, Ana")],
)
def test_two_spellings_link_on_strong_evidence_only(names):
    place = {"affiliations": ("Tidal Institute, Marrowport",)}
    a, b = (career("a", name, 2, team=3, **place)[n : n + 1] for n, name in enumerate(names))
    assert compared(a, b) >= LINK_FROM
    assert compared(a, career("b", names[1], 1)) < LINK_FROM


def test_groups_compare_by_identifier_and_by_rule():
    a, b = (career(label, NAME, 1, orcid=ORCIDS[0]) for label in "ab")
    assert compared(a, b) == 1
    shelf = Shelf([replace(a[0], authors=(Slot(NAME), Slot("W. Wang")))])
    first, second = shelf.named(NAME)
    assert method().compare([([first], [second])], shelf) == [0]
