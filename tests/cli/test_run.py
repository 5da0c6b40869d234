"""The commands that need no broker, as a user calls them."""

import gzip
import json
import re
import subprocess
import sys
from itertools import islice
from pathlib import Path

import streamad
from streamad.cli.inputs import Inputs
from streamad.cli.run import _Reading
from tests.support.pipeline import paper, papers

EXAMPLES = Path(__file__).parents[2] / "examples"


def lines(records):
    return "".join(json.dumps(record) + "\n" for record in records)


def table(text):
    return sorted(line.split("\t") for line in text.splitlines()[1:])


def test_a_second_run_changes_nothing_and_emits_nothing(cli, tmp_path):
    records = [*papers("reef", 3), paper("reef0", "ice")]
    (tmp_path / "in.jsonl.gz").write_bytes(gzip.compress(lines(records).encode()))
    first = cli("run", "in.jsonl.gz", "--out", "-").stdout
    events = cli("events", "--from-start", "--exit-at-end").stdout
    again = cli("run", "in.jsonl.gz", "--out", "-")
    assert again.stdout == first
    assert "3 already known" in again.stderr
    assert cli("events", "--from-start", "--exit-at-end").stdout == events != ""
    assert table(cli("export").stdout) == table(first)
    assert {row[4] for row in table(first)} == {"assigned"}


def test_a_bad_line_is_named_and_the_rest_goes_on(cli):
    done = cli("run", "-", "--out", "-", stdin=lines(papers("reef", 1)) + '{"title": 1}\n', code=3)
    assert ":2: " in done.stderr
    assert len(table(done.stdout)) == 4


def test_the_output_may_not_replace_an_input(cli, tmp_path):
    text = lines(papers("reef", 1))
    (tmp_path / "in.jsonl").write_text(text)
    assert "also an input" in cli("run", "in.jsonl", "--out", "./in.jsonl", code=2).stderr
    assert (tmp_path / "in.jsonl").read_text() == text


def test_an_argument_that_is_not_utf8_is_wrong_usage(cli):
    cli("run", "-", stdin=lines(papers("reef", 1)))
    assert "not valid UTF-8" in cli("explain", "caf\udce9", 0, code=2).stderr


def test_look_up_correct_rebuild_and_check(cli):
    rows = table(cli("run", "-", "--out", "-", stdin=lines(papers("reef", 3))).stdout)
    author = json.loads(cli("author", rows[0][3]).stdout)
    assert (author["name"], author["paper_count"]) == ("Wei Zhang", 3)
    moved = json.loads(cli("curate", "assign", "reef0", 0, "--to", "new", "--who", "ann").stdout)
    cli("recluster", "Zhang, Wei")
    cli("recluster", "--all")
    assert table(cli("export").stdout)[0][3:] == [moved["author_id"], "pinned"]
    cli("curate", "undo")
    assert json.loads(cli("author", moved["author_id"]).stdout)["author_id"] == rows[0][3]
    assert "no problems" in cli("check").stderr


def test_mistakes_get_one_clear_line_and_their_exit_code(cli):
    assert "nowhere.jsonl" in cli("run", "nowhere.jsonl", code=1).stderr
    assert "threshold must be" in cli("run", "-", "--threshold", 7, code=2, stdin="").stderr
    assert "no author has the id" in cli("author", "x", code=1).stderr


def test_many_processes_give_the_same_grouping_as_one(settings):
    records = [
        paper(f"{group}{n}", group, f"{given} Zhang", abstract="padding " * 2000)
        for group, given in (("reef", "Wei"), ("ice", "Wei"), ("compilers", "Wen"))
        for n in range(50)
    ]

    def grouping(processes):
        prefix = f"{settings.prefix}-{processes}"
        rows = streamad.run(
            records, redis_url=settings.redis_url, prefix=prefix, processes=processes
        ).assignments
        assert [row.record_id for row in rows[::4]] == [record["id"] for record in records]
        first = {}
        return [first.setdefault(row.author_id, row[:2]) for row in rows]

    assert grouping(2) == grouping(1)


def test_the_api_keeps_ids_in_a_data_folder_and_reports_rejects(tmp_path):
    first = streamad.run([*papers("reef", 2), {"title": "no id"}], data_dir=tmp_path / "a b")
    later = streamad.run(paper("later", "reef"), data_dir=tmp_path / "a b")
    assert later.assignments[0].author_id == first.assignments[0].author_id
    assert [source for source, _ in first.rejected] == ["records[2]"]


def test_the_example_tells_namesakes_apart_and_joins_spellings():
    rows = streamad.run(EXAMPLES / "records.jsonl").assignments

    def authors(part):
        return {row.author_id for row in rows if part in row.name.lower()}

    assert [len(authors(part)) for part in ("zhang", "ckwalder", "barrantegui")] == [2, 1, 1]


def test_a_model_can_be_trained_on_corrections(cli, tmp_path):
    (tmp_path / "in.jsonl").write_text(lines([*papers("reef", 4), *papers("ice", 2)]))
    cli("run", "in.jsonl")
    cli("curate", "assign", "reef0", 0, "--to", "new")
    cli("curate", "labels", "--out", "labels.tsv")
    people = {row[0]: row[3] for row in table((tmp_path / "labels.tsv").read_text())}
    assert people.keys() == {"reef0", "reef1", "reef2", "reef3"}
    assert people["reef0"] != people["reef1"] == people["reef2"]
    train = ["train", "in.jsonl", "--labels", "labels.tsv", "--out", "mine.npz"]
    subprocess.run([sys.executable, "-m", "streamad", *train], cwd=tmp_path, check=True)
    cli("recluster", "--all", "--model", "mine.npz")
    assert ["reef0", "0", "Wei Zhang", people["reef0"], "pinned"] in table(cli("export").stdout)


def test_the_progress_line_counts_what_is_stored_and_not_what_is_read_ahead(tmp_path):
    path = tmp_path / "papers.jsonl"
    path.write_text("".join(f'{{"id": {n}, "x": "{"x" * 1000}"}}\n' for n in range(1000, 5000)))
    reading = _Reading(Inputs((str(path),)))
    entries = reading.entries()
    assert len(list(islice(entries, 3000))) == 3000
    assert re.fullmatch(r"1,000 records, about 2[4-7]% of the input", reading.state(1000))
    assert len(list(entries)) == 1000
    assert reading.state(2500) == "2,500 of 4,000 records"
