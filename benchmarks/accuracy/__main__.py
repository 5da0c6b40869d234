"""Every accuracy figure, on names left out of training, with the last release's in brackets.

    python -m benchmarks.accuracy DATA_DIR [PART...] --models DIR

DATA_DIR holds <set>.jsonl.gz and <set>.labels.tsv. Without a PART, all run. The exit status is 1 if
a figure misses its goal, or if a set alone has fallen since the last release.
"""

import json
from pathlib import Path

import click

from benchmarks.accuracy.folds import fit_folds, model_paths
from benchmarks.accuracy.parts import Benchmark, Row
from benchmarks.accuracy.sets import FITTED, NEVER_FITTED, Figures

PARTS = (
    "alone",
    "mixed",
    "padded",
    "searches",
    "own-lists",
    "shapes",
    "cases",
    "instalments",
    "kafka",
)
_RELEASE = Path(__file__).with_name("release.json")
_ALLOWED_FALL = 0.005


@click.command(help=__doc__)
@click.argument("data", type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.argument("parts", nargs=-1, type=click.Choice(PARTS))
@click.option("--models", type=Path, required=True, help="The folds' models; fitted if missing.")
@click.option("--public", type=Path, default=".", help="What public_frequencies.py wrote.")
@click.option("--sets", default=",".join(FITTED + NEVER_FITTED), show_default=True)
@click.option("--save", is_flag=True, help="Keep these figures as the last release's.")
def main(
    data: Path, parts: tuple[str, ...], models: Path, public: Path, sets: str, save: bool
) -> None:
    if not all(path.exists() for path in model_paths(models)):
        fit_folds(data, public, models)
    benchmark = Benchmark(data, model_paths(models), sets.split(","))
    release: dict[str, Figures] = json.loads(_RELEASE.read_text())
    failed = False
    for part in parts or PARTS:
        for row in getattr(benchmark, part.replace("-", "_"))():
            key = f"{part}: {row.name}"
            before = release.get(key, {})
            verdict = _verdict(part, row, before)
            failed |= bool(verdict)
            click.echo(f"{key:34}{_beside(row.figures, before)}  {verdict}".rstrip())
            if save:
                release[key] = {name: round(value, 4) for name, value in row.figures.items()}
                _save(release)
    raise SystemExit(failed)


def _verdict(part: str, row: Row, before: Figures) -> str:
    if part == "alone" and row.figures["F1"] < before.get("F1", 0) - _ALLOWED_FALL:
        return "FALLEN"
    return "" if row.meets_goal else "MISSES ITS GOAL"


def _beside(figures: Figures, before: Figures) -> str:
    return "  ".join(
        f"{name} {value:.3f}" + (f" ({before[name]:.3f})" if name in before else "")
        for name, value in figures.items()
    )


def _save(release: dict[str, Figures]) -> None:
    """A row on each line, so that a diff shows what has changed."""
    lines = (f"  {json.dumps(key)}: {json.dumps(figures)}" for key, figures in release.items())
    _RELEASE.write_text("{\n" + ",\n".join(lines) + "\n}\n")


if __name__ == "__main__":
    main()
