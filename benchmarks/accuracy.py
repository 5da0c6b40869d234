"""Accuracy through `streamad run`, on names that the model was not fitted to.

    python benchmarks/accuracy.py DATA_DIR [--instalments 10] [--orders 2] [--sets han,cota]

DATA_DIR holds <set>.jsonl.gz and <set>.labels.tsv. A model is fitted for each fold of focus names.
Each set is then run once a fold, on every record with a labelled name of that fold, and only that
fold's labels are scored.
"""

import json
import random
import tempfile
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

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
@click.option("--instalments", default=0, help="Also feed each set in this many parts.")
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
            ids = run_all(trials, 1)[0]
            show(name, "one run", scores(corpus, blocks, ids))
            for kind, keys in kinds(corpus).items():
                show(name, kind, scores(corpus, blocks, ids, keys))
            for seed in range(1, orders + 1):
                show(name, f"order {seed}", scores(corpus, blocks, run_all(trials, 1, seed)[0]))
            if instalments:
                ids, counts = run_all(trials, instalments)
                shares = {
                    "ids kept": counts["kept"] / counts["had"],
                    "linked on arrival": counts["linked"] / counts["known"],
                    "rightly": counts["right"] / max(counts["linked"], 1),
                }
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
    for fold, model in enumerate(models):
        focuses = {key: corpus.focus(key) or "" for key in corpus.people}
        keys = [key for key, focus in focuses.items() if fold_of(focus, len(models)) == fold]
        wanted = {focuses[key] for key in keys}
        records = [
            record
            for record in corpus.records.values()
            if any(name.focus in wanted for name in persons(record).values())
        ]
        if records:
            yield Trial(model, records, {key: corpus.people[key] for key in keys})


def run_all(trials: Iterable[Trial], parts: int, seed: int = 0) -> tuple[Ids, Counter[str]]:
    """The labelled mentions' final ids, and counts of what happened between instalments."""
    final: Ids = {}
    counts = Counter[str]()
    for trial in trials:
        records = list(trial.records)
        if seed:
            random.Random(seed).shuffle(records)
        with tempfile.TemporaryDirectory() as folder:
            store, part, out = (f"{folder}/{name}" for name in ("store", "part.jsonl", "ids.tsv"))
            before: Ids = {}
            forwards: dict[str, str] = {}
            for number in range(parts):
                chosen = records[
                    number * len(records) // parts : (number + 1) * len(records) // parts
                ]
                Path(part).write_bytes(b"\n".join(map(record_json, chosen)))
                streamad(store, "run", part, "--model", str(trial.model), "--out", out)
                if parts > 1:
                    after = follow_events(store, trial, before, forwards, counts)
                else:
                    after = read_column(out, "author_id")
                before = after
            final |= {key: before.get(key, "") for key in trial.people}
    return final, counts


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
    click.echo(f"{name:12}{condition:15}{'  '.join(cells)}")


def streamad(store: str, *arguments: str) -> bytes:
    """The command runs in this process, as hundreds of start-ups would cost more than the work."""
    done = CliRunner().invoke(cli, [*arguments, "--data-dir", store], catch_exceptions=False)
    if done.exit_code:
        raise click.ClickException(f"streamad {' '.join(arguments)} failed:\n{done.stderr}")
    return done.stdout_bytes


if __name__ == "__main__":
    main()
