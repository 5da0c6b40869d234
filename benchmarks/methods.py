"""Every method on the labelled sets, and beside the papers' own figures: docs/methods.md's tables.

    python benchmarks/methods.py tables DATA [--refresh METHOD] [--write docs/methods.md]
    python benchmarks/methods.py fit DATA

DATA holds SET.jsonl.gz and SET.labels.tsv. ``fit`` rebuilds the shipped fitted.json of
core and topic-web. Each row of a table is kept in .cache/methods until it is refreshed.
"""

import os

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
os.environ.setdefault("OMP_NUM_THREADS", "1")

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from functools import cache, cached_property
from itertools import combinations
from pathlib import Path
from statistics import fmean

import click
import msgspec

from streamad.evaluation.dataset import Dataset, LabelledBlock, make_dataset, read_column
from streamad.evaluation.folds import Trial, examples, focus_names, split_blocks
from streamad.evaluation.results import cluster_blocks, score_clusters, score_trials
from streamad.methods import METHODS, load_method
from streamad.methods.accuracy import score_block
from streamad.methods.papers import load_published
from streamad.methods.papers.adapter import learning
from streamad.methods.papers.adapter.citations import Library
from streamad.methods.papers.adapter.published import Learner, PublishedMethod
from streamad.methods.papers.core_svm import method as core
from streamad.methods.papers.topic_web import method as topic_web
from streamad.model import load_model
from streamad.settings import Settings
from streamad.training.corpus import fold_of, read_corpus
from streamad.training.fitting import Material, fit_material, prepare

TRAINING = ("arnetminer", "qian", "pubmed_song", "ads", "acl")
SETS = (*TRAINING, "han", "cota")
FOLDS = 3
ROWS = (
    "context",
    "context:similarity=jaccard",
    "context:similarity=tfidf",
    "context:consensus=distances",
    "core",
    "core:linkage=single",
    "core:linkage=complete",
    "model-selection",
    "model-selection:criterion=entropy",
    "topic-web",
    "topic-web:correlations=none",
    "dp-ap",
    "dp-ap:kernel=cutoff",
    "dp-ap:levels=2",
    "dp-ap:text=vectors",
    "dp-ap:clustering=dp",
    "dp-ap:clustering=ap",
    "dp-ap:clustering=hhc",
    "profile",
)

# Kern, Zechner and Granitzer: F1best, then (Kguess, F1guess, F1real) of tables IV, V and VI.
KERN = {
    "JMartin": (0.90, (16, 0.84, 0.84), (29, 0.68, 0.90), (18, 0.82, 0.84)),
    "AGupta": (0.65, (14, 0.43, 0.65), (80, 0.42, 0.63), (26, 0.65, 0.65)),
    "AKumar": (0.70, (14, 0.44, 0.44), (36, 0.53, 0.70), (45, 0.71, 0.44)),
    "CChen": (0.46, (12, 0.10, 0.37), (48, 0.38, 0.42), (85, 0.37, 0.37)),
    "DJohnson": (0.78, (11, 0.60, 0.75), (39, 0.77, 0.78), (26, 0.75, 0.75)),
    "JLee": (0.50, (21, 0.05, 0.38), (47, 0.13, 0.48), (22, 0.06, 0.38)),
}
KERN_TABLES = {
    "IV": "features=keywords,criterion=entropy",
    "V": "features=all,criterion=entropy",
    "VI": "features=keywords,criterion=probability",
}
# An and Ling, tables 3 and 4, on DBLP.
AN_FIELDS = ("pairwise_precision", "pairwise_recall", "pairwise_f1", "acp", "aap", "k")
AN = {
    "dp": (0.74, 0.60, 0.66, 0.77, 0.64, 0.70),
    "ap": (0.76, 0.53, 0.60, 0.79, 0.58, 0.67),
    "dp-ap": (0.69, 0.65, 0.67, 0.76, 0.68, 0.72),
    "hhc": (None, None, 0.43, None, None, 0.59),
}

Table = list[list[str]]
shipped_model = cache(load_model)


@dataclass(frozen=True)
class Data:
    """The labelled sets in a folder, each read when it is first used."""

    folder: Path
    loaded: dict[str, Dataset] = field(default_factory=dict)

    def __getitem__(self, name: str) -> Dataset:
        if name not in self.loaded:
            labels = str(self.folder / f"{name}.labels.tsv")
            corpus = read_corpus(str(self.folder / f"{name}.jsonl.gz"), labels)
            blocks = read_column(labels, "block")
            self.loaded[name] = make_dataset(corpus, blocks, "labels", shipped_model())
        return self.loaded[name]

    @cached_property
    def material(self) -> Material:
        """What `profile` is fitted on here: the same sets as the other methods, and the pairs."""
        pairs = self.folder / "medline_pairs"
        corpora = [self[name].corpus for name in TRAINING]
        corpora.append(read_corpus(f"{pairs}.jsonl.gz", f"{pairs}.pairs.tsv"))
        return prepare(corpora, [read_corpus(str(self.folder / "whoiswho_unlabelled.jsonl.gz"))])


def fold_trials(method: str, data: Data, fold: int) -> dict[str, Trial]:
    """The fold's blocks in every set, with the method fitted on the training sets' other names."""
    blocks = {name: split_blocks(data[name].blocks, FOLDS)[fold] for name in SETS}
    held_out = set().union(*map(focus_names, blocks.values()))
    model, training = shipped_model(), [data[name] for name in TRAINING]
    if method == "profile":
        model = fit_material(
            data.material, held_out=lambda focus: focus in held_out or fold_of(focus, FOLDS) == fold
        )
    fitted = load_method(Settings(method=method), model)
    if isinstance(fitted, PublishedMethod) and isinstance(fitted.approach, Learner):
        fitted = PublishedMethod(fitted.approach.refit(examples(training, held_out)))
    return {name: Trial(fitted, model, blocks[name]) for name in SETS}


def method_row(method: str, data: Data) -> Table:
    folds = [fold_trials(method, data, fold) for fold in range(FOLDS)]
    results = [score_trials(method, "", [f[s] for f in folds], data[s], rules=True) for s in SETS]
    scores = [result.overall.b3_f1 for result in results]
    seconds = sum(result.cpu_seconds or 0 for result in results)
    return [[f"`{method}`", *(f"{s:.3f}" for s in (*scores, fmean(scores))), f"{seconds:.0f}"]]


def kern_rows(data: Data) -> Table:
    blocks, library = {b.name: b for b in data["han"].blocks}, Library(data["han"].papers)

    def run(options: str, block: LabelledBlock, guess: bool = False) -> tuple[int, float]:
        approach = load_published(f"model-selection:{options}").approach
        citations = library.citations(block.mentions)
        alike = approach.similarity(citations, len(citations), library)
        if guess:
            labels = approach.cluster(citations, alike)
        else:
            [labels] = approach.clusterings(citations, alike, [len(set(block.people))])
        scores = score_block(block.people, labels)
        return scores.authors_found, scores.pairwise_f1

    kinds = "authors", "title", "keywords"
    choices = ["+".join(chosen) for n in (1, 2, 3) for chosen in combinations(kinds, n)]
    rows = []
    for name, (their_best, *theirs) in KERN.items():
        block = blocks[name]
        best = max(run(f"features={features}", block)[1] for features in choices)
        row = [f"{name[0]}. {name[1:]}", str(len(set(block.people))), _beside(best, their_best)]
        for options, (k, guessed, real) in zip(KERN_TABLES.values(), theirs, strict=True):
            found, f1 = run(options, block, guess=True)
            row += [f"{found} ({k})", _beside(f1, guessed), _beside(run(options, block)[1], real)]
        rows.append(row)
    return rows


def topic_rows(data: Data) -> Table:
    """The paper's own protocol: each half of the names is scored by an SVM fitted on the other."""
    han, rows = data["han"], []
    ordered = sorted(han.blocks, key=lambda block: block.name)
    for correlations, theirs in ("none", 0.49), ("topic", None):
        approach, found = load_published(f"topic-web:correlations={correlations}").approach, {}
        for half in ordered[:7], ordered[7:]:
            method = PublishedMethod(approach.refit(examples([han], focus_names(half))))
            found |= cluster_blocks(method, half, han.papers, rules=False)
        scores = score_clusters(han.blocks, found)[0]
        rates = f"{scores.pairwise_precision:.2f}", f"{scores.pairwise_recall:.2f}"
        rows.append([f"`correlations={correlations}`", _beside(scores.accuracy, theirs), *rates])
    return rows


def an_rows(data: Data) -> Table:
    cota, rows = data["cota"], []
    for clustering, theirs in AN.items():
        method = load_published(f"dp-ap:clustering={clustering}")
        found = cluster_blocks(method, cota.blocks, cota.papers, rules=False)
        scores = score_clusters(cota.blocks, found)[0]
        ours = [getattr(scores, name) for name in AN_FIELDS]
        counts = f"{scores.authors_found} of {scores.authors_true}"
        rows.append([f"`clustering={clustering}`", *map(_beside, ours, theirs), counts])
    return rows


def _beside(ours: float, theirs: float | None) -> str:
    return f"{ours:.2f}" if theirs is None else f"{ours:.2f} ({theirs:.2f})"


def _markdown(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = [header, ["---", *["--:"] * (len(header) - 1)], *rows]
    return "".join(f"| {' | '.join(line)} |\n" for line in lines)


def _best_in_bold(rows: Table) -> Table:
    best = [max(column) for column in zip(*rows, strict=True)]
    return [
        [
            row[0],
            *(f"**{c}**" if c == b else c for c, b in zip(row[1:-1], best[1:], strict=False)),
            row[-1],
        ]
        for row in rows
    ]


_DATA = click.argument("data", type=click.Path(exists=True, file_okay=False, path_type=Path))


@click.group(help=__doc__)
def main() -> None:
    pass


@main.command()
@_DATA
@click.option("--refresh", multiple=True, type=click.Choice([*METHODS, "all"]))
@click.option("--write", type=click.Path(exists=True, path_type=Path), help="A page to update.")
def tables(data: Path, refresh: tuple[str, ...], write: Path | None) -> None:
    """Print the tables, or replace them between their markers in a page."""
    sets, folder = Data(data), Path(".cache/methods")
    folder.mkdir(parents=True, exist_ok=True)

    def kept(key: str, compute: Callable[[Data], Table]) -> Table:
        path = folder / (re.sub(r"\W", "_", key) + ".json")
        if not path.exists() or {"all", key.partition(":")[0]} & set(refresh):
            click.echo(key, err=True)
            path.write_bytes(msgspec.json.encode(compute(sets)))
        return msgspec.json.decode(path.read_bytes(), type=Table)

    each = [f"{table} {column}" for table in KERN_TABLES for column in ("K", "F1", "F1 at true K")]
    made = {
        "model-selection": _markdown(
            ["Name", "True K", "Best F1", *each], kept("model-selection:paper", kern_rows)
        ),
        "topic-web": _markdown(
            ["Variant", "Accuracy", "pP", "pR"], kept("topic-web:paper", topic_rows)
        ),
        "dp-ap": _markdown(
            ["Variant", "pP", "pR", "pF1", "ACP", "AAP", "K", "Authors"],
            kept("dp-ap:paper", an_rows),
        ),
    }
    rows = [kept(name, lambda sets, name=name: method_row(name, sets))[0] for name in ROWS]
    header = ["Method", *SETS, "Mean", "CPU s"]
    made["all"] = _markdown(header, _best_in_bold([rows[-1], *rows[:-1]]))
    if write is None:
        click.echo("\n".join(made.values()))
        return
    page = write.read_text()
    for name, table in made.items():
        before, opening, rest = page.partition(f"<!-- table {name} -->\n")
        if not opening or "<!-- end -->" not in rest:
            raise click.ClickException(f"{write} lacks <!-- table {name} --> or its <!-- end -->")
        page = before + opening + table + rest[rest.index("<!-- end -->") :]
    write.write_text(page)


@main.command()
@_DATA
def fit(data: Path) -> None:
    """Fit core and topic-web on the training sets, and write their files into the package."""
    sets = Data(data)
    known = examples([sets[name] for name in TRAINING])
    for name, fitted in ("core", core.fit(known)), ("topic-web", topic_web.fit(known)):
        learning.fitted_path(name).write_bytes(msgspec.json.encode(fitted) + b"\n")


if __name__ == "__main__":
    main()
