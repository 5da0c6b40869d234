"""Accuracy on collections that are shaped like a repository's, and on one person's own list.

    python -m benchmarks.shapes DATA_DIR --models DIR [--instalments] [--kafka]

The models are those that benchmarks/accuracy.py keeps. A shape alters every record of a labelled
set, and knows no less about who is who than its plain counterpart does. All added text is invented.
"""

import re
import tempfile
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from pathlib import Path
from statistics import fmean

import click
from msgspec import structs

from benchmarks.accuracy import FITTED, Ids, Trial, plan, run_in_parts, run_once, scores, show
from streamad.evaluation.dataset import read_column
from streamad.records import Record
from streamad.records.parsing import record_json
from streamad.settings import Settings
from streamad.training.corpus import Corpus, read_corpus
from tests.support.brokers import Kafka
from tests.support.redis_servers import Redis
from tests.support.stream import exported, running_workers, streamad

SETS = ("arnetminer", "qian", "pubmed_song")
PROLIFIC = 20
ADDRESS = "Varnholt Technical University, 4 Kiln Lane, Varnholt, Ireland"
NOTICE = (
    "Archived here by permission of the rights holder. It may differ from the printed version, "
    "and must not be sold or passed on. Ask the library for other terms of use."
)


def with_affiliations(record: Record, *affiliations: str) -> Record:
    authors = tuple(structs.replace(slot, affiliations=affiliations) for slot in record.authors)
    return structs.replace(record, authors=authors)


def in_unknown_language(record: Record) -> Record:
    def translated(text: str) -> str:
        return re.sub(r"\b(?=\w)", "ko", text)

    return structs.replace(
        record,
        title=translated(record.title),
        abstract=translated(record.abstract),
        venue=translated(record.venue),
        keywords=tuple(map(translated, record.keywords)),
        authors=tuple(
            structs.replace(slot, affiliations=tuple(map(translated, slot.affiliations)))
            for slot in record.authors
        ),
    )


Shape = Callable[[Record], Record]
SHAPES: dict[str, tuple[Shape, Shape]] = {
    "one university": (lambda r: with_affiliations(r, ADDRESS), with_affiliations),
    "one journal": (
        lambda r: structs.replace(r, venue="Varnholt Working Papers"),
        lambda r: structs.replace(r, venue=""),
    ),
    "licence notice": (
        lambda r: structs.replace(r, abstract=NOTICE, keywords=("Postprint", "Refereed")),
        lambda r: structs.replace(r, abstract="", keywords=()),
    ),
    "other language": (in_unknown_language, lambda r: r),
}
"""Each shape, and its plain counterpart."""
HARSHEST = ("one university", "other language")


@click.command(help=__doc__)
@click.argument("data", type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.option("--models", type=click.Path(exists=True, path_type=Path), required=True)
@click.option("--instalments", is_flag=True, help="Also feed the harshest shapes in parts.")
@click.option("--kafka", is_flag=True, help="Also send those through Apache Kafka.")
def main(data: Path, models: Path, instalments: bool, kafka: bool) -> None:
    paths = sorted(models.glob("fold-*.npz"))
    routes: dict[str, Callable[[list[Trial]], Ids]] = {"one run": lambda t: run_once(t)[0]}
    if instalments:
        routes["instalments"] = lambda trials: run_in_parts(trials, 4)[0]
    if kafka:
        routes["Kafka"] = through_kafka

    def mean_f1(shape: Shape, route: Callable[[list[Trial]], Ids]) -> float:
        found = []
        for name in SETS:
            corpus = labelled(data, name)
            corpus = replace(corpus, records={i: shape(r) for i, r in corpus.records.items()})
            blocks = read_column(str(data / f"{name}.labels.tsv"), "block")
            found.append(scores(corpus, blocks, route(list(plan(corpus, paths))))["F1"])
        return fmean(found)

    for name, (shape, plain) in SHAPES.items():
        figures = {"plain": mean_f1(plain, routes["one run"])}
        for how in routes if name in HARSHEST else ["one run"]:
            figures[how] = mean_f1(shape, routes[how])
        show("mean F1", name, figures)
    shares = [share for name in FITTED for share in own_lists(labelled(data, name), paths)]
    show("own lists", "in one author", {"people": len(shares), "mean": fmean(shares)})


def labelled(data: Path, name: str) -> Corpus:
    return read_corpus(str(data / f"{name}.jsonl.gz"), str(data / f"{name}.labels.tsv"))


def own_lists(corpus: Corpus, models: Sequence[Path]) -> list[float]:
    """For the most prolific people, the share of their papers in one author when given alone."""
    prolific = dict(Counter(corpus.people.values()).most_common(PROLIFIC))
    shares = []
    for trial in plan(corpus, models):
        for person in sorted(prolific.keys() & set(trial.people.values())):
            people = {key: person for key, each in trial.people.items() if each == person}
            # A few spellings of a name may lie in another fold than most.
            if 2 * len(people) > prolific[person]:
                records = [corpus.records[record] for record, _ in people]
                ids = run_once([Trial(trial.model, records, people)])[0]
                shares.append(max(Counter(ids.values()).values()) / len(ids))
    return shares


def through_kafka(trials: Iterable[Trial]) -> Ids:
    ids: Ids = {}
    with (
        tempfile.TemporaryDirectory() as folder,
        Kafka(Path(folder, "kafka")) as kafka,
        Redis(Path(folder, "redis")) as redis,
    ):
        for fold, trial in enumerate(trials):
            settings = Settings(
                redis_url=redis.url,
                brokers=kafka.brokers,
                prefix=f"f{fold}",
                model=str(trial.model),
            )
            records = Path(folder, "records.jsonl")
            records.write_bytes(b"\n".join(map(record_json, trial.records)))
            with running_workers(Path(folder, settings.prefix), settings):
                streamad("publish", records, "--wait", settings=settings)
                rows = exported(settings, folder)
            ids |= {key: rows[key][0] or "" for key in trial.people}
    return ids


if __name__ == "__main__":
    main()
