"""The command, on invented records."""

import base64
import json
import re
import zlib

import numpy as np
import pytest
from click.testing import CliRunner

from streamad.cli.evaluate import command
from streamad.errors import StreamadError, UsageError
from streamad.evaluation import drawing, folds
from streamad.evaluation.dataset import make_dataset
from streamad.methods import METHODS
from streamad.methods.papers.adapter.linkage import tree
from streamad.methods.papers.core_svm import method as core
from streamad.records.parsing import record_json
from streamad.settings import Settings
from streamad.training.corpus import Corpus
from tests.support.invented import model, two_people

SURNAMES = ["Smith", "Smyth", "Okafor", "Larsen", "Moreau", "Ivanov", "Baptiste", "Zhou"]


def records(papers_each):
    return [r for name in SURNAMES for r in two_people(papers_each, f"J. {name}", f"{name}-")]


@pytest.fixture
def evaluate(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "in.jsonl").write_bytes(b"\n".join(map(record_json, records(3))))
    rows = [f"{r.id}\t0\t<i>{r.id[:-3]}\t{r.id[:-1]}" for r in records(3)]
    rows = ["record_id\tposition\tblock\tperson", *rows, "gone\t0\tx\tx"]
    (tmp_path / "labels.tsv").write_text("\n".join(rows))

    def run(*arguments):
        arguments = ["in.jsonl", "--labels", "labels.tsv", *arguments]
        return CliRunner().invoke(command, arguments, catch_exceptions=False)

    return run


def test_all_methods_are_scored_and_drawn_in_one_self_contained_page(evaluate, tmp_path):
    done = evaluate("--method", "all", "--json", "out.json", "--html", "out.html")
    assert [line.split()[0] for line in done.stdout.splitlines()] == ["method", *METHODS]
    report = json.loads((tmp_path / "out.json").read_text())
    assert (report["version"], report["unmatched_labels"]) == (1, 1)
    for result in report["results"]:
        assert result["overall"]["b3_f1"] == 1
        assert result["blocks"]["<i>Smith"]["authors_found"] == 2
    assert [r["fit"] for r in report["results"]] == ["shipped", "", "shipped", "", "shipped", ""]
    page = (tmp_path / "out.html").read_text()
    assert page.count('src="data:image/png') == page.count("<img") == 5 * (1 + len(METHODS))
    assert page.count("<polyline") == 3 * len(METHODS)
    assert page.count('class="tree"') == 5 * len(METHODS)
    assert not re.search("https?:|<script|<link|<i>", page)


@pytest.mark.parametrize(("blocking", "blocks"), [("focus", 8), ("surname", 8), ("soundex", 7)])
def test_blocking_decides_the_blocks(evaluate, blocking, blocks):
    done = evaluate("--method", "context", "--blocking", blocking, "--json", "-")
    assert len(json.loads(done.stdout)["results"][0]["blocks"]) == blocks


def test_the_hard_rules_part_what_a_method_joined(evaluate, tmp_path):
    text = (tmp_path / "in.jsonl").read_text()
    text = text.replace("J. Smith", "Joan Smith", 1).replace("J. Smith", "Jack Smith", 1)
    (tmp_path / "in.jsonl").write_text(text)
    for flag, authors in ("--rules", 17), ("--no-rules", 16):
        done = evaluate("--method", "context", "--json", "-", flag)
        assert json.loads(done.stdout)["results"][0]["overall"]["authors_found"] == authors


def test_a_file_of_assignments_is_scored_with_missing_mentions_alone(evaluate, tmp_path):
    rows = [f"{r.id},0,{r.id[:-1]}" for r in records(3)[1:]]
    (tmp_path / "run.csv").write_text("\n".join(["record_id,position,author_id", *rows]))
    [result] = json.loads(evaluate("--assignments", "run.csv", "--json", "-").stdout)["results"]
    assert result["overall"]["authors_found"] == 17
    assert result["overall"]["b3_recall"] == pytest.approx((45 + 1 / 3 + 4 / 3) / 48)
    with pytest.raises(StreamadError, match="no author_id"):
        evaluate("--assignments", "labels.tsv")


def test_wrong_usage_is_refused_before_any_work(evaluate):
    with pytest.raises(UsageError, match="choose from"):
        evaluate("--method", "nonesuch")
    with pytest.raises(UsageError, match="does not exist"):
        evaluate("--html", "missing/out.html")
    assert evaluate("--folds", "1").exit_code == 2


def test_no_fold_learns_from_a_name_that_it_is_scored_on(monkeypatch):
    papers = {record.id: record for record in records(40)}
    corpus = Corpus("invented", papers, {(key, 0): key.rstrip("0123456789") for key in papers})
    dataset, taught = make_dataset(corpus, {}, "soundex", model()), []
    fit = core.fit

    def watched(examples):
        taught.append({c.name.focus for citations, _ in examples for c in citations})
        return fit(examples)

    monkeypatch.setattr(core, "fit", watched)
    trials = folds.plan_trials(Settings(method="core"), model(), dataset, 3, print)
    assert sum(len(trial.blocks) for trial in trials) == len(dataset.blocks)
    assert len(trials) > 1
    for trial, names in zip(trials, taught, strict=True):
        assert trial.fit == "cross-validated"
        assert names == folds.focus_names(dataset.blocks) - folds.focus_names(trial.blocks)


def test_a_heat_map_has_a_pixel_for_each_pair():
    png = base64.b64decode(drawing.heat_map(np.array([[1, 0.2], [0.2, 0]])).partition(",")[2])
    assert zlib.decompress(png.partition(b"IDAT")[2]) == bytes([0, 255, 51, 0, 51, 0])


def test_a_dendrogram_joins_leaves_at_their_distance():
    alike = np.array([[1, 0, 0.75], [0, 1, 0], [0.75, 0, 1]])
    drawn = drawing.dendrogram(tree(alike, "single"), np.array([7, 8, 7]))
    assert drawn.leaves == [7, 7, 8]
    assert drawn.path == "M1.5 100.0V75.0H0.5V100.0M2.5 100.0V0.0H1.0V75.0"
