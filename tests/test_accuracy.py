"""The short form of the accuracy benchmark. It needs the labelled sets in ../shared/data.

It uses the shipped model, which has seen many of these names. So its figures are only marks to
hold, and differences that must stay small. The model card has the figures to quote.
"""

from pathlib import Path

import pytest

from benchmarks.accuracy.parts import Benchmark
from streamad.model.file import SHIPPED

DATA = Path(__file__).resolve().parents[2] / "shared" / "data"
LEAST_F1 = {"han": 0.78, "cota": 0.835}

pytestmark = pytest.mark.skipif(not DATA.is_dir(), reason="needs the labelled sets")


@pytest.fixture(scope="module")
def benchmark():
    return Benchmark(DATA, [SHIPPED], ("arnetminer", "andez"), padding=("russia",))


@pytest.mark.parametrize("name", LEAST_F1)
def test_a_set_alone_has_not_fallen(name):
    (row,) = Benchmark(DATA, [SHIPPED], [name]).alone()
    assert row.figures["F1"] >= LEAST_F1[name]


@pytest.mark.parametrize(
    ("part", "arguments"),
    [
        ("padded", ()),
        ("searches", ()),
        ("own_lists", ()),
        ("shapes", (["Dublin Core", "repositories", "as it is", "unknown language"],)),
    ],
)
def test_the_goals_are_met(benchmark, part, arguments):
    rows = list(getattr(benchmark, part)(*arguments))
    assert rows
    assert [row for row in rows if not row.meets_goal] == []
