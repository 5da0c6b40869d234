"""Accuracy through `streamad run`, on names that the model was not fitted to.

    python benchmarks/accuracy.py DATA_DIR [--instalments 10] [--orders 2] [--sets han,cota]

DATA_DIR holds <set>.jsonl.gz and <set>.labels.tsv. A model is fitted for each fold of focus names.
Each set is then run whole once a fold, and only that fold's labels are scored.
"""

import json
import random
import tempfile
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path
from statistics import fmean

import click
from click.testing import CliRunner

from streamad.cli import cli
from streamad.domain.mentions import Key
from streamad.evaluation.dataset import read_column
from streamad.evidence.extraction import persons
from streamad.methods.accuracy import score_block, score_overall
from streamad.model import save_model
from streamad.records import Record
from streamad.records.parsing import record_json
from streamad.training.corpus import Corpus, fold_of, read_corpus
from streamad.training.fitting import fit_material, prepare
from streamad.training.validation import in_fold

FITTED = ("arnetminer", "qian", "pubmed_song", "ads", "acl", "andez", "dblp", "openreview")
NEVER_FITTED = ("han", "cota", "russia", "chula")

# Instalments start this small. Ids are expected to last once the store holds the last of these.
FIRST_CUTS = (10, 30, 100, 300, 1000)
SCORE_BANDS = (0.0, 0.7, 0.9, 0.99)

Ids = dict[Key, str]


@dataclass(frozen=True)
class Trial:
    """One fold of one set. ``people`` has that fold's labels."""

    model: Path
    records: list[Record]
    people: dict[Key, str]


@click.command(help=__doc__)
@click.argument("data", type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.option(
    "--public", type=Path, default=".", help="The folder that public_frequencies.py wrote."
)
@click.option("--sets", default=",".join(FITTED + NEVER_FITTED), show_default=True)
@click.option("--folds", default=3, show_default=True)
@click.option("--models", type=Path, help="Keep the folds' models here, and use any found.")
@click.option("--instalments", default=0, help="Also feed each set in small parts, then this many.")
@click.option("--orders", default=0, help="Also feed each set in this many other orders.")
def main(
    data: Path,
    public: Path,
    sets: str,
    folds: int,
    models: Path | None,
    instalments: int,
    orders: int,
) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        paths = fold_models(data, public, folds, models or Path(scratch))
        for name in sets.split(","):
            labels = data / f"{name}.labels.tsv"
            corpus = read_corpus(str(data / f"{name}.jsonl.gz"), str(labels))
            blocks = read_column(str(labels), "block")
            trials = list(plan(corpus, paths))
            ids, chances = run_once(trials)
            show(name, "one run", scores(corpus, blocks, ids))
            for kind, keys in kinds(corpus).items():
                show(name, kind, scores(corpus, blocks, ids, keys))
            for band, figures in calibration(corpus, ids, chances).items():
                show(name, f"score from {band}", figures)
            for seed in range(1, orders + 1):
                show(name, f"order {seed}", scores(corpus, blocks, run_once(trials, seed)[0]))
            if instalments:
                ids, shares = run_in_parts(trials, instalments)
                show(name, f"{instalments} parts", scores(corpus, blocks, ids) | shares)


def fold_models(data: Path, public: Path, folds: int, folder: Path) -> list[Path]:
    paths = [folder / f"fold-{fold}-of-{folds}.npz" for fold in range(folds)]
    if all(path.exists() for path in paths):
        return paths
    folder.mkdir(parents=True, exist_ok=True)
    files = [(name, "labels") for name in FITTED] + [("medline_pairs", "pairs")]
    material = prepare(
        [
            read_corpus(f"{data / name}.jsonl.gz", f"{data / name}.{kind}.tsv")
            for name, kind in files
        ],
        [
            read_corpus(str(path))
            for path in (data / "whoiswho_unlabelled.jsonl.gz", public / "public_names.jsonl")
        ],
        (public / "common_words.txt").read_text(encoding="utf-8").split("\n"),
    )
    for fold, path in enumerate(paths):
        click.echo(f"fitting {path.name}", err=True)
        save_model(fit_material(material, held_out=in_fold(fold, folds)), str(path))
    return paths


def plan(corpus: Corpus, models: Sequence[Path]) -> Iterator[Trial]:
    folds = {key: fold_of(corpus.focus(key) or "", len(models)) for key in corpus.people}
    for fold, model in enumerate(models):
        if people := {key: person for key, person in corpus.people.items() if folds[key] == fold}:
            yield Trial(model, list(corpus.records.values()), people)


def run_once(trials: Iterable[Trial], seed: int = 0) -> tuple[Ids, dict[Key, str]]:
    """The labelled mentions' ids, and their scores. A ``seed`` shuffles the records."""
    ids: Ids = {}
    chances: dict[Key, str] = {}
    for trial in trials:
        records = list(trial.records)
        if seed:
            random.Random(seed).shuffle(records)
        with tempfile.TemporaryDirectory() as folder:
            feed(folder, records, trial.model, "--wide", "--out", out := f"{folder}/ids.tsv")
            for found, column in ((ids, "author_id"), (chances, "score")):
                cells = read_column(out, column)
                found |= {key: cells.get(key, "") for key in trial.people}
    return ids, chances


def run_in_parts(trials: Iterable[Trial], parts: int) -> tuple[Ids, dict[str, float]]:
    """The labelled mentions' final ids, and shares of what happened between the instalments."""
    final: Ids = {}
    steps: dict[int, Counter[str]] = defaultdict(Counter)
    for trial in trials:
        size = len(trial.records)
        first = [cut for cut in FIRST_CUTS if cut < size]
        cuts = [0, *first, *(first[-1] + n * (size - first[-1]) // parts for n in range(1, parts))]
        ids: Ids = {}
        forwards: dict[str, str] = {}
        with tempfile.TemporaryDirectory() as folder:
            for start, end in pairwise([*cuts, size]):
                feed(folder, trial.records[start:end], trial.model, "--out", f"{folder}/ids.tsv")
                ids = follow_events(f"{folder}/store", trial, ids, forwards, steps[start])
        final |= {key: ids.get(key, "") for key in trial.people}
    late = [counts for start, counts in steps.items() if start >= FIRST_CUTS[-1]]
    total = sum(late, Counter[str]())
    return final, {
        "ids kept, at worst": min((c["kept"] / c["had"] for c in late if c["had"]), default=1.0),
        "linked on arrival": total["linked"] / max(total["known"], 1),
        "rightly": total["right"] / max(total["linked"], 1),
    }


def feed(folder: str, records: Iterable[Record], model: Path, *flags: str) -> None:
    """Add these records to the store in this folder."""
    part = Path(folder, "part.jsonl")
    part.write_bytes(b"\n".join(map(record_json, records)))
    streamad(f"{folder}/store", "run", str(part), "--model", str(model), *flags)


def calibration(corpus: Corpus, ids: Ids, chances: dict[Key, str]) -> dict[float, dict[str, float]]:
    """For each band of scores, how often a mention is the person that its author mostly is."""
    members: dict[str, Counter[str]] = defaultdict(Counter)
    for key, author in ids.items():
        members[author][corpus.people[key]] += 1
    bands = defaultdict(list)
    for key, chance in chances.items():
        person = corpus.people[key]
        if chance and (others := members[ids[key]] - Counter([person])):
            band = max(least for least in SCORE_BANDS if float(chance) >= least)
            bands[band].append((float(chance), others[person] == max(others.values())))
    return {
        band: {
            "mentions": len(found),
            "mean score": fmean(chance for chance, _ in found),
            "right": fmean(right for _, right in found),
        }
        for band, found in sorted(bands.items())
    }


def follow_events(
    store: str, trial: Trial, before: Ids, forwards: dict[str, str], counts: Counter[str]
) -> Ids:
    """The labelled mentions' ids after an instalment. Adds to ``forwards`` and ``counts``."""
    drain = ("events", "--exit-at-end", "--drain", "--topic")
    for event in map(json.loads, streamad(store, *drain, "authors").splitlines()):
        if event["type"] == "merged":
            forwards[event["author_id"]] = event["successors"][0]
    history = defaultdict(list)
    for event in map(json.loads, streamad(store, *drain, "assignments").splitlines()):
        if (key := (event["record_id"], event["position"])) in trial.people:
            history[key].append((event["seq"], event["author_id"] or ""))
    after = before | {key: max(events)[1] for key, events in history.items()}

    members: dict[str, Counter[str]] = defaultdict(Counter)
    for key, author in before.items():
        members[author][trial.people[key]] += 1
        counts["had"] += bool(author)
        counts["kept"] += bool(author) and resolve(author, forwards) == resolve(
            after[key], forwards
        )
    known = {trial.people[key] for key in before}
    for key in history.keys() - before.keys():
        person, first = trial.people[key], min(history[key])[1]
        # An author with no labelled mention yet can be called neither right nor wrong.
        if person in known and (not first or first in members):
            counts["known"] += 1
            counts["linked"] += bool(first)
            counts["right"] += bool(first) and members[first][person] == max(
                members[first].values()
            )
    return after


def resolve(author: str, forwards: dict[str, str]) -> str:
    while author in forwards:
        author = forwards[author]
    return author


def kinds(corpus: Corpus) -> dict[str, list[Key]]:
    """The labelled mentions by the size of their block, and by the kind of their name."""
    names = {
        (record.id, position): name
        for record in corpus.records.values()
        for position, name in persons(record).items()
    }
    sizes = Counter(name.focus for name in names.values())
    found = defaultdict(list)
    for key in corpus.people.keys() & names.keys():
        size, name = sizes[names[key].focus], names[key]
        found["block 1-19" if size < 20 else "block 20-199" if size < 200 else "block 200+"].append(
            key
        )
        if name.initials_only:
            found["initials only"].append(key)
        if name.east_asian:
            found["East Asian"].append(key)
    return dict(sorted(found.items()))


def scores(corpus: Corpus, blocks: Ids, ids: Ids, keys: Sequence[Key] = ()) -> dict[str, float]:
    def columns(some: Iterable[Key]) -> tuple[list[str], list[str]]:
        return [corpus.people[key] for key in some], [ids.get(key) or str(key) for key in some]

    keys = keys or list(corpus.people)
    by_block = defaultdict(list)
    for key in keys:
        by_block[blocks[key]].append(key)
    each = [score_block(*columns(some), accuracy=False) for some in by_block.values()]
    overall = score_overall(*columns(keys), each)
    return {
        "mentions": overall.mentions,
        "B3 P": overall.b3_precision,
        "R": overall.b3_recall,
        "F1": overall.b3_f1,
        "pairwise F1": overall.pairwise_f1,
        "K": overall.k,
    }


def show(name: str, condition: str, figures: dict[str, float]) -> None:
    cells = (f"{k} {v:6}" if isinstance(v, int) else f"{k} {v:.3f}" for k, v in figures.items())
    click.echo(f"{name:12}{condition:18}{'  '.join(cells)}")


def streamad(store: str, *arguments: str) -> bytes:
    """The command runs in this process, as hundreds of start-ups would cost more than the work."""
    done = CliRunner().invoke(cli, [*arguments, "--data-dir", store], catch_exceptions=False)
    if done.exit_code:
        raise click.ClickException(f"streamad {' '.join(arguments)} failed:\n{done.stderr}")
    return done.stdout_bytes


if __name__ == "__main__":
    main()
