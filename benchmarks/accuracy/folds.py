"""A model for each fold of focus names, and a method that uses each on its own fold alone."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import click
from more_itertools import map_reduce

from benchmarks.accuracy.sets import FITTED, UNLABELLED, LabelledSet
from streamad.domain.mentions import Key
from streamad.methods.profile import ProfileMethod
from streamad.model import load_model, save_model
from streamad.records import Record
from streamad.training.corpus import fold_of, read_corpus
from streamad.training.fitting import fit_material, prepare
from streamad.training.validation import in_fold

FOLDS = 3


def model_paths(folder: Path) -> list[Path]:
    return [folder / f"fold-{fold}-of-{FOLDS}.npz" for fold in range(FOLDS)]


def fit_folds(data: Path, public: Path, folder: Path) -> None:
    """Fit each fold's model to the other folds, as the shipped one is fitted to all."""
    folder.mkdir(parents=True, exist_ok=True)
    files = [(name, "labels") for name in FITTED] + [("medline_pairs", "pairs")]
    unlabelled = (data / f"{UNLABELLED}.jsonl.gz", public / "public_names.jsonl")
    material = prepare(
        [read_corpus(f"{data / n}.jsonl.gz", f"{data / n}.{kind}.tsv") for n, kind in files],
        [read_corpus(str(path)) for path in unlabelled],
        (public / "common_words.txt").read_text(encoding="utf-8").split("\n"),
    )
    for fold, path in enumerate(model_paths(folder)):
        click.echo(f"fitting {path.name}", err=True)
        save_model(fit_material(material, held_out=in_fold(fold, FOLDS)), str(path))


class HeldOut(ProfileMethod):
    """The profile method, with each block decided by the model of its fold.

    So one run scores all the names of a set, where a single model would need a run for each fold.
    """

    def __init__(self, models: Sequence[Path]) -> None:
        self._methods = [ProfileMethod(load_model(str(path))) for path in models]

    def assign(self, arrivals: Any, lookup: Any) -> Any:
        return self._by_fold("assign", arrivals, lookup, lambda arrival: arrival[0].focus)

    def rebuild(self, blocks: Any, lookup: Any) -> Any:
        return self._by_fold("rebuild", blocks, lookup, lambda block: block.focus)

    def settle(self, blocks: Any, lookup: Any) -> Any:
        return self._by_fold("settle", blocks, lookup, lambda block: block.focus)

    def compare(self, pairs: Any, lookup: Any) -> Any:
        return self._by_fold("compare", pairs, lookup, lambda pair: pair[0][0].parsed.focus)

    def _by_fold(
        self, call: str, items: Sequence[Any], lookup: Any, focus: Callable[[Any], str]
    ) -> list[Any]:
        folds = [fold_of(focus(item), len(self._methods)) for item in items]
        answers = {}
        for fold, places in map_reduce(range(len(items)), folds.__getitem__).items():
            found = getattr(self._methods[fold], call)([items[at] for at in places], lookup)
            answers.update(zip(places, found, strict=True))
        return [answers[at] for at in range(len(items))]


@dataclass(frozen=True)
class Trial:
    """One fold of a set, for what takes a single model. ``people`` has that fold's labels."""

    model: Path
    records: list[Record]
    people: dict[Key, str]


def trials(labelled: LabelledSet, models: Sequence[Path]) -> Iterator[Trial]:
    corpus = labelled.corpus()
    folds = {key: fold_of(corpus.focus(key) or "", len(models)) for key in labelled.people}
    for fold, model in enumerate(models):
        people = {key: person for key, person in labelled.people.items() if folds[key] == fold}
        yield Trial(model, list(corpus.records.values()), people)
