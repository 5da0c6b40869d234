"""How much of the error a curator's true answers remove, on names the model was not fitted to.

    python -m benchmarks.questions DATA_DIR --models DIR [--sets arnetminer,qian,andez]

DIR has the folds' models, as `benchmarks.accuracy --models DIR` keeps them. Each fold of a set
gets a store. The most valuable question of all the stores is answered next, by the commonest
labelled person on each side. A question that lacks labels on one side is passed over.
"""

import statistics
import tempfile
from collections import Counter
from collections.abc import Iterator
from contextlib import ExitStack
from pathlib import Path

import click

import streamad
from benchmarks.accuracy.folds import Trial, model_paths, trials
from benchmarks.accuracy.sets import LabelledSet
from streamad import curation
from streamad.domain.mentions import Mention
from streamad.records.parsing import record_json
from streamad.settings import Settings
from streamad.stages import Engine
from streamad.stages.questions.sides import OpenQuestion
from streamad.stages.questions.stage import refresh_all
from streamad.store import open_store
from streamad.views.questions import Selection, open_questions
from streamad.views.rows import rows_of_records


class Fold:
    """One fold's store, and the next question that its labels can answer."""

    def __init__(self, trial: Trial, stack: ExitStack) -> None:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        settings = Settings(data_dir=str(folder / "store"), model=str(trial.model))
        (folder / "records.jsonl").write_bytes(b"\n".join(map(record_json, trial.records)))
        store = stack.enter_context(open_store(settings))
        streamad.run(folder / "records.jsonl", data_dir=settings.data_dir, model=settings.model)
        self.engine, self.people = Engine(store, settings), trial.people
        self.next = self._next()

    def answer(self, question: OpenQuestion) -> bool:
        same = self._person(question.a) == self._person(question.b)
        yes = same == (question.question.kind == "merge")
        curation.answer(self.engine, question.question.id, yes, "benchmark")
        self.next = self._next()
        return yes

    def ids(self) -> dict[tuple[str, int], str]:
        rows = rows_of_records(self.engine.store, list({record for record, _ in self.people}))
        return {row[:2]: row[3] or "" for row in rows if row[:2] in self.people}

    def _next(self) -> OpenQuestion | None:
        refresh_all(self.engine)
        found = (each for each, _ in open_questions(self.engine.store, Selection(), "", 50))
        return next((each for each in found if self._person(each.a) and self._person(each.b)), None)

    def _person(self, side: list[Mention]) -> str | None:
        counts = Counter(self.people[m.key] for m in side if m.key in self.people)
        return max(sorted(counts), key=counts.__getitem__, default=None)


def removed(data: Path, name: str, models: list[Path], steps: list[int]) -> Iterator[float]:
    """The share of the B-cubed error that is gone after each of these numbers of answers."""
    labelled = LabelledSet(data, name)
    with ExitStack() as stack:
        folds = [Fold(trial, stack) for trial in trials(labelled, models)]

        def error() -> float:
            return 1 - labelled.scores({k: a for f in folds for k, a in f.ids().items()})["F1"]

        before, answers = error(), Counter[tuple[str, bool]]()
        for step in steps:
            while answers.total() < step and (waiting := [(f, f.next) for f in folds if f.next]):
                fold, question = max(waiting, key=lambda pair: pair[1].question.value)
                answers[question.question.kind, fold.answer(question)] += 1
            after = error()
            said = "  ".join(
                f"{kind}s {answers[kind, True]:3} yes, {answers[kind, False]:3} no"
                for kind in ("merge", "split")
            )
            click.echo(
                f"{name:12}{answers.total():4} answers  error {before:.4f} to {after:.4f}  "
                f"removed {1 - after / before:5.1%}  {said}"
            )
            yield 1 - after / before


@click.command(help=__doc__)
@click.argument("data", type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.option("--models", required=True, type=Path, help="The folder of the folds' models.")
@click.option("--sets", default="arnetminer,qian,andez", show_default=True)
@click.option("--answers", default="100,200,300", show_default=True, help="When to report.")
def main(data: Path, models: Path, sets: str, answers: str) -> None:
    paths = model_paths(models)
    if missing := [path for path in paths if not path.exists()]:
        raise click.UsageError(f"{missing[0]} is missing; benchmarks.accuracy --models fits it")
    steps = sorted(map(int, answers.split(",")))
    shares = [list(removed(data, name, paths, steps)) for name in sets.split(",")]
    for step, each in zip(steps, zip(*shares, strict=True), strict=True):
        click.echo(f"{'mean':12}{step:4} answers  removed {statistics.mean(each):5.1%}")


if __name__ == "__main__":
    main()
