from random import Random

import pytest
from click.testing import CliRunner

from streamad.cli.train import command
from streamad.errors import StreamadError
from streamad.methods.profile import ProfileMethod
from streamad.model import load_model
from streamad.records.parsing import record_json
from streamad.training import fitting
from streamad.training.corpus import Corpus, fold_of, read_corpus
from streamad.training.mixing import padded
from tests.support.scholars import ORCIDS, Shelf, block_of, career, model

NAMES = ("Wei Wang", "Ann Lee", "Jun Li", "Bo Chen", "Tom Roe", "Eva Kim")
RECORDS = [r for n, name in enumerate(NAMES) for who in "abc" for r in career(f"{who}{n}", name, 6)]
PEOPLE = {(record.id, 0): record.id.partition("-")[0] for record in RECORDS}
BY_ID = {record.id: record for record in RECORDS}


@pytest.fixture
def quick(monkeypatch):
    """Fit afresh, briefly, although the labels are few."""
    monkeypatch.setattr(fitting, "ENOUGH_LABELS", 10)
    monkeypatch.setattr(fitting, "_STEPS", (150, 300))


@pytest.fixture
def files(tmp_path):
    records, labels = tmp_path / "papers.jsonl", tmp_path / "labels.tsv"
    records.write_bytes(b"\n".join(map(record_json, RECORDS)))
    rows = (f"{record}\t0\t{person}\n" for (record, _), person in PEOPLE.items())
    labels.write_text("record_id\tposition\tperson\n" + "".join(rows))
    return str(records), str(labels)


def train(files, out, *options):
    arguments = [files[0], "--labels", files[1], "--out", str(out), *options]
    return CliRunner().invoke(command, arguments, catch_exceptions=False)


def sizes(fitted):
    records = career("x", "Ian Poe", 6) + career("y", "Ian Poe", 5)
    shelf = Shelf(records)
    (clusters,) = ProfileMethod(fitted).rebuild([block_of(shelf.first_authors(records))], shelf)
    return sorted(map(len, clusters))


def test_the_same_seed_gives_the_same_file_and_it_works_on_a_new_name(quick, files, tmp_path):
    paths = [tmp_path / f"{name}.npz" for name in "abc"]
    for path, seed in zip(paths, "001", strict=True):
        assert train(files, path, "--seed", seed).exit_code == 0
    assert paths[0].read_bytes() == paths[1].read_bytes() != paths[2].read_bytes()
    assert sizes(load_model(str(paths[0]))) == [5, 6]


def test_cross_validation_scores_every_label(quick, files, tmp_path):
    source, mentions, *_, f1 = train(files, tmp_path / "m", "--folds", "2").stdout.split()[-5:]
    assert (source, int(mentions)) == ("papers", len(PEOPLE))
    assert float(f1) > 0.9


def test_the_labels_of_held_out_names_teach_nothing(quick):
    corpus = Corpus("papers", BY_ID, PEOPLE)
    fold = fold_of(corpus.focus(("a0-0", 0)), 2)

    def hidden(focus):
        return fold_of(focus, 2) == fold

    wrong = {key: "all one" if hidden(corpus.focus(key)) else p for key, p in PEOPLE.items()}
    both = (corpus, Corpus("papers", BY_ID, wrong))
    assert len({fitting.fit_model([one], held_out=hidden).digest for one in both}) == 1
    assert len({fitting.fit_model([one]).digest for one in both}) == 2


def test_a_few_labels_adjust_the_shipped_model():
    fitted = fitting.fit_model([Corpus("papers", BY_ID, dict(list(PEOPLE.items())[4:8]))])
    assert fitted.digest != model().digest
    assert sizes(fitted) == [5, 6]


def test_orcids_serve_as_labels():
    records = [
        r
        for who, orcid in zip("abc", ORCIDS, strict=True)
        for r in career(who, "Jun Li", 3, orcid=orcid)
    ]
    (case,) = fitting.prepare([Corpus("papers", {record.id: record for record in records})]).cases
    assert (len(case.people), len(set(case.people.values()))) == (9, 3)


def test_a_case_is_padded_with_another_corpus_and_keeps_its_labels():
    others = {record.id: record for record in career("a0", "Wei Wang", 4)}  # The ids clash.
    cases = fitting.prepare([Corpus("papers", BY_ID, PEOPLE)], [Corpus("more", others)]).cases
    case = next(case for case in cases if case.focus == "wang w")
    mixed = padded(case, Random(0))
    assert len({mention.key for mention in mixed.mentions}) == len(case.mentions) + 4
    assert mixed.people == case.people
    assert mixed.counts.records == case.counts.records + 4


@pytest.mark.parametrize(
    ("address", "institution"),
    [
        ("Institute of Tides, University of Eastmarrow, Eastmarrow", "university eastmarrow"),
        ("Dept. of Surgery; Pellam Hospital (Pellam)", "pellam hospital"),
        ("Brennick Instruments, Brennick", "brennick instruments"),
    ],
)
def test_a_repository_is_derived_from_the_institution_in_an_address(address, institution):
    (record,) = career("a", "Ann Lee", 1, affiliations=(address,))
    assert Corpus("papers", {record.id: record}).institution((record.id, 0)) == institution


def test_nothing_to_learn_from_is_an_error():
    with pytest.raises(StreamadError, match="nothing to learn from"):
        fitting.fit_model([Corpus("papers", BY_ID)])


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("id\twho\n", "the header must have"),
        ("record_id\tposition\tperson\na0-0\tfirst\tp\n", r"labels\.tsv:2"),
        ("record_id\tposition\tperson\nelsewhere\t0\tp\n", "belong together"),
    ],
)
def test_bad_labels_are_named(files, tmp_path, content, message):
    (tmp_path / "labels.tsv").write_text(content)
    with pytest.raises(StreamadError, match=message):
        read_corpus(*files)
