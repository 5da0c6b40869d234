import json
from itertools import combinations
from pathlib import Path

import pytest

from streamad.names import AGREEMENT_FEATURES, agreement, compatible, parse_name

HERE = Path(__file__).parent


def lines(file):
    text = (HERE / file).read_text(encoding="utf-8")
    return [line for line in text.split("\n") if line and not line.startswith("#")]


def spellings(line):
    return line.removeprefix("~ ").split(" | ")


def can_find_each_other(a, b):
    return not {a.focus, *a.alternates}.isdisjoint({b.focus, *b.alternates})


@pytest.mark.parametrize(
    "case", [json.loads(line) for line in lines("cases.jsonl")], ids=lambda case: case["kind"]
)
def test_each_kind_of_name_is_handled(case):
    a = parse_name(case["a"])
    if case["expect"] == "not_person":
        assert a is None
        return
    b = parse_name(case["b"])
    assert compatible(a, b) == (case["expect"] == "same_block")
    assert case["expect"] == "never_same" or can_find_each_other(a, b)


@pytest.mark.parametrize("line", lines("same.txt"), ids=lambda line: line[:30])
def test_spellings_of_one_person_meet(line):
    first, *others = spellings(line)
    a = parse_name(first)
    for other in others:
        b = parse_name(other)
        assert b is not None, other
        assert compatible(a, b), other
        assert can_find_each_other(a, b) if line.startswith("~") else a.focus == b.focus, other


@pytest.mark.parametrize("line", lines("different.txt"), ids=lambda line: line[:30])
def test_conflicting_names_never_meet(line):
    pairs = combinations(spellings(line), 2)
    assert [(a, b) for a, b in pairs if compatible(parse_name(a), parse_name(b))] == []


def test_the_rule_is_reflexive_and_symmetric():
    printed = [name for line in lines("same.txt") for name in spellings(line)[:2]]
    names = [parse_name(name) for name in printed]
    assert all(compatible(name, name) for name in names)
    for a, b in combinations(names, 2):
        if can_find_each_other(a, b):
            assert compatible(a, b) == compatible(b, a)
            assert agreement(a, b) == agreement(b, a)


@pytest.mark.parametrize(
    ("a", "b", "flags"),
    [
        ("Nora Winterhalt", "Winterhalt, Nora", {"given_equal"}),
        ("Nora E. Winterhalt", "Nora Winterhalt", {"given_equal", "middle_missing"}),
        ("Ruoxuan Qiu", "Qiu RX", {"given_by_initial", "middle_agrees"}),
        ("Dan Chen", "Chen DQ", {"given_by_initial", "middle_conflicts"}),
        ("Bill Stannerby", "William Stannerby", {"given_by_variant", "other_block"}),
    ],
)
def test_agreement_says_how_two_names_agree(a, b, flags):
    values = agreement(parse_name(a), parse_name(b))
    assert {name for name, value in zip(AGREEMENT_FEATURES, values, strict=True) if value} == flags
