"""Tables in, and an open store. All records are invented."""

import re
from pathlib import Path

import pandas as pd
import polars as pl
import pytest

import streamad
from tests.support.pipeline import papers

ROOT = Path(__file__).parents[2]


@pytest.fixture
def where(settings):
    return {"redis_url": settings.redis_url, "prefix": settings.prefix}


def years(where):
    with streamad.open(**where) as store:
        return {author["name"]: author["first_year"] for author in store.authors()}


@pytest.mark.parametrize(
    "authors",
    [
        ["Okafor, Ravi; Müller, Inés", "Edda Quist"],
        [["Okafor, Ravi", "Müller, Inés"], ["Edda Quist"]],
    ],
)
@pytest.mark.parametrize("library", ["pandas", "polars"])
def test_a_table_may_have_gaps_and_timestamps(where, library, authors):
    moment = pd.Timestamp("2021-03-04 05:06:07")
    columns = {"id": [1, 2, 3], "authors": [*authors, None], "title": ["Tides", None, "Ice"]}
    if library == "pandas":
        table = pd.DataFrame(columns).assign(
            year=[2019, None, 2020], updated_at=[moment, pd.NaT, moment], venue=pd.NA
        )
        table = table.set_index("id")
    else:
        times = [moment.to_pydatetime(), None, None]
        table = pl.DataFrame(columns | {"year": [2019, None, 2020], "updated_at": times}).lazy()
    assignments, rejected = streamad.run(table, **where)
    assert rejected == []
    assert [(record, position) for record, position, *_ in assignments] == [
        ("1", 0),
        ("1", 1),
        ("2", 0),
    ]
    assert years(where) == {"Okafor, Ravi": 2019, "Müller, Inés": 2019, "Edda Quist": None}
    older = {"id": 1, "authors": ["Ann Other"], "updated_at": moment - pd.Timedelta(seconds=1)}
    assert streamad.run(older, **where).assignments[0].name == "Okafor, Ravi"


def test_a_table_says_what_is_wrong_with_it(where):
    with pytest.raises(streamad.StreamadError, match='call it "authors"'):
        streamad.run(pd.DataFrame({"title": ["Tides"]}), **where)
    table = pd.DataFrame({"Authors": ["Ravi Okafor", "Edda Quist"], "Year": ["2019", "19"]})
    assert [source for source, _ in streamad.run(table, **where).rejected] == ["table:1"]


def test_an_open_store_answers_and_corrects(where):
    assignments, _ = streamad.run([*papers("reef", 4), *papers("ice", 3)], **where)
    ids = {a.record_id: a.author_id for a in assignments if a.position == 0}
    with streamad.open(**where) as store:
        assert [hit["author_id"] for hit in store.search("zhang wei")] == [
            ids["reef0"],
            ids["ice0"],
        ]
        best, _ = store.match("W. Zhang", coauthors=["Livia Corvanti", "Henrike Saalfelder"])
        assert best["author_id"] == ids["ice0"]
        assert store.explain("ice0", 0)["record_id"] == "ice0"
        store.merge(ids["reef0"], ids["ice0"])
        assert store.author(ids["ice0"])["paper_count"] == 7
        assert store.undo()["undoes"] == 1
        alone = store.assign("reef0", 0, "new")["author_id"]
        assert store.author(alone)["paper_count"] == 1
        assert store.reject("reef1", 0)["author_id"] == ids["reef0"]
    with pytest.raises(streamad.StreamadError, match="closed"):
        store.search("zhang")


def test_the_example_in_the_docs_runs(tmp_path, monkeypatch):
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    monkeypatch.chdir(tmp_path)
    with pytest.raises(streamad.StreamadError, match="no store"):
        streamad.open("streamad-data")
    made = {}
    exec(re.findall(r"```python\n(.*?)```", (ROOT / "docs/python.md").read_text(), re.S)[0], made)
    assert made["rejected"] == []
    assert made["candidates"][0]["author_id"] == made["assignments"][0].author_id
    assert set(made["authors"].author_id) == {a.author_id for a in made["assignments"]} - {None}
