"""The hard rules, on invented mentions, without a store or a model."""

import pytest

from streamad.domain.constraints import Constraints, broken_rule, conflict_across_blocks
from streamad.domain.decisions import Placed
from streamad.domain.enforcement import enforce
from streamad.domain.id_inheritance import inherit
from streamad.domain.mentions import Mention


def group(label, *names, **fields):
    """A name that ends in "!" is pinned."""
    return [
        Mention(
            f"{label}{n}", 0, name.rstrip("!"), author=label, pinned=name.endswith("!"), **fields
        )
        for n, name in enumerate(names)
    ]


@pytest.mark.parametrize(
    ("author", "newcomer", "rule"),
    [
        (["J. Smith"], "Jane Smith", None),
        (["J. Smith", "John Smith"], "Jane Smith", "name"),
        (["John Smith!"], "Jane Smith", "name"),
        (["John Smith!", "J. Smith"], "Jane Smith", "name"),
        (["J. Smith!", "John Smith"], "Jane Smith", "name"),
        (["John Smith!", "Jane Smith!"], "Jane Smith", None),
        (["John Smith!", "Jane Smith!", "John Smith"], "Jane Smith", None),
        (["John Smith!", "Jane Smith!"], "Judith Smith", "name"),
        (["John Smith", "Jane Smith!"], "Jane Smith", None),
        (["John Smith", "Jane Smith!"], "John A. Smith", None),
        (["John Smith!"], "John Smith!", "pin"),
    ],
)
def test_names_and_pins(author, newcomer, rule):
    ours, theirs = group("a", *author), group("b", newcomer)
    a, b = Constraints.of(ours), Constraints.of(theirs)
    assert a.conflict(b) == b.conflict(a) == rule
    if rule is None:
        assert broken_rule(ours + theirs) is None


def test_a_bar_holds_both_ways():
    a, b = (
        Constraints.of(group("a", "Ann Lee")),
        Constraints.of(group("b", "Ann Lee", barred=("a",))),
    )
    assert a.conflict(b) == b.conflict(a) == "barred"


@pytest.mark.parametrize(("slot", "rule"), [(0, None), (1, "same_record")])
def test_two_positions_of_a_record_join_only_as_one_slot(slot, rule):
    first, second = Mention("r", 0, "Ann Lee"), Mention("r", 1, "Ann Lee", slot=slot)
    assert Constraints.of([first]).conflict(Constraints.of([second])) == rule
    assert broken_rule([first, second]) == rule


@pytest.mark.parametrize("ours", ["Nora Winterhalt", "Nora Winterhalt!"])
@pytest.mark.parametrize(("theirs", "rule"), [("Nora Ashgrove", None), ("Walter Ashgrove", "name")])
def test_across_blocks_only_the_surname_may_differ(ours, theirs, rule):
    assert conflict_across_blocks(group("a", ours), group("b", theirs)) == rule


def enforced(*clusters):
    found = enforce([[Placed(mention, None) for mention in cluster] for cluster in clusters])
    return sorted(sorted(placed.mention.record for placed in cluster) for cluster in found)


def test_a_cluster_of_conflicting_names_is_cut_and_no_other():
    john, jane = group("a", "John Smith", "J. Smith"), group("b", "Jane Smith")
    assert enforced(john + jane, group("c", "J. Smith")) == [["a0", "a1"], ["b0"], ["c0"]]


def test_a_pin_stays_with_most_of_its_author():
    pin, *rest = group("a", "Jane Smith!", "John Smith", "John Smith")
    assert enforced([pin], rest) == [["a0", "a1", "a2"]]


def test_an_id_goes_to_its_pins_and_else_to_most_of_its_mentions():
    pin, *rest = group("a", "Ann Lee!", "Ann Lee", "Ann Lee")
    one, *two = group("b", "Ann Lee", "Ann Lee", "Ann Lee")
    assert inherit([rest, [pin], [one], two]) == [None, "a", None, "b"]
