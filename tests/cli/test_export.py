"""The tables of authors and coauthors, and wide rows. All records are invented."""

import csv
import io
import json
from collections import Counter
from itertools import combinations
from xml.etree import ElementTree

from streamad import curation
from streamad.views.profiles import all_profiles
from streamad.views.tables import coauthor_edges
from tests.support.pipeline import GROUPS, paper, papers

ORCID = "0000-0002-1825-0097"


def rows(text, delimiter="\t"):
    return list(csv.DictReader(io.StringIO(text), delimiter=delimiter))


def test_an_author_has_one_row_across_blocks_and_merges(pipeline, cli):
    short = {"name": "W. Zhang", "orcid": ORCID}
    pipeline.load(
        paper("a", "reef", year=2001),
        paper("b", "reef", short, year=2019),
        paper("c", "reef", year=None),
        paper("d", "ice", "Wei Pellham", year=2005),
    )
    kept, gone = pipeline.author("a"), pipeline.author("d")
    curation.merge(pipeline.engine, [kept, gone], "ann")
    found = {row.pop("author_id"): row for row in rows(cli("export", "--authors").stdout)}
    assert found.keys() == {author for _, author, _ in pipeline.rows().values()}
    assert found[kept].pop("name") in ("Wei Zhang", "Wei Pellham")
    assert found[kept] == {
        "variants": "Wei Zhang; W. Zhang; Wei Pellham",
        "papers": "4",
        "first_year": "2001",
        "last_year": "2019",
        "orcids": ORCID,
        "ids": "",
        "affiliations": f"{GROUPS['reef'][3]}; {GROUPS['ice'][3]}",
    }


def test_coauthors_are_counted_once_for_each_record(pipeline):
    repeated = {"id": "twice", "authors": ["Marisol Thornquist"] * 2 + ["Tobias Quillfeather"]}
    pipeline.load(*papers("reef", 3), *papers("ice", 2), repeated)
    teams = {}
    for (record, _), (_, author, _) in pipeline.rows().items():
        teams.setdefault(record, set()).add(author)
    expected = Counter(pair for team in teams.values() for pair in combinations(sorted(team), 2))
    assert sorted(coauthor_edges(pipeline.store)) == sorted((*p, n) for p, n in expected.items())
    assert [papers for *_, papers in coauthor_edges(pipeline.store, 3)] == [1]
    assert sum(p.papers for p in all_profiles(pipeline.store)) == sum(map(len, teams.values()))


def test_users_text_stays_text(cli, tmp_path):
    name = "=Ada <b>&\x02 Quorn"
    record = {
        "id": "r",
        "title": "=HYPERLINK(1)\ttides",
        "year": 2020,
        "doi": "10.1234/x",
        "authors": [{"name": name, "affiliations": ["@Lab, ada@example.org"]}, "Ravi Okafor"],
    }
    cli("run", "-", "--wide", "--out", "wide.csv", stdin=json.dumps(record))
    wide = rows((tmp_path / "wide.csv").read_text(), ",")
    assert [(row["author_name"], row["title"], row["year"], row["doi"]) for row in wide] == [
        (shown, "'" + record["title"], "2020", "10.1234/x") for shown in ("'" + name, "Ravi Okafor")
    ]
    cli("export", "--wide", "--out", "again.csv")
    assert (tmp_path / "again.csv").read_text() == (tmp_path / "wide.csv").read_text()
    cli("export", "--authors", "--out", "authors.csv")
    text = (tmp_path / "authors.csv").read_text()
    assert "'@Lab" in text
    assert "example.org" not in text
    cli("export", "--coauthors", "--out", "graph.graphml")
    graph = ElementTree.parse(tmp_path / "graph.graphml")
    nodes = {node.get("id"): node[0].text for node in graph.findall(".//{*}node")}
    (edge,) = graph.findall(".//{*}edge")
    assert {nodes[edge.get(end)] for end in ("source", "target")} == {
        name.replace("\x02", "\ufffd"),
        "Ravi Okafor",
    }
    assert "choose one" in cli("export", "--wide", "--authors", code=2).stderr
