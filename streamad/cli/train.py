"""``streamad train``: fit a model on labelled records."""

from typing import TextIO

import click

from streamad.cli.options import without_store
from streamad.formats.output import check_writable
from streamad.model import save_model
from streamad.training.corpus import read_corpus
from streamad.training.fitting import fit_material, prepare
from streamad.training.validation import cross_validate, in_fold

_FILE = click.Path(exists=True, dir_okay=False)


@click.command()
@click.argument("records", nargs=-1, type=_FILE)
@click.option(
    "--labels",
    multiple=True,
    type=_FILE,
    help="A .tsv or .csv file with record_id, position and person, or with labelled pairs. "
    "Give one for each RECORDS file, in the same order; files left over have only their ORCIDs.",
)
@click.option(
    "--background",
    multiple=True,
    type=_FILE,
    help="Records that only add to the counts of words and names. May be repeated.",
)
@click.option(
    "--common-words",
    type=click.File(encoding="utf-8-sig", errors="replace"),
    help="A text file of words to count as common, such as the stop words of other languages.",
)
@click.option("--out", metavar="FILE", required=True, help="Write the model here (.npz).")
@click.option("--seed", type=click.IntRange(0), default=0, show_default=True, help="Random seed.")
@click.option(
    "--folds",
    type=click.IntRange(2, 100),
    help="Also cross-validate by name in this many folds, and print the scores.",
)
@click.option(
    "--leave-out",
    type=click.IntRange(0),
    metavar="FOLD",
    help="Do not cross-validate, but fit without the names of this fold, counted from 0.",
)
@without_store
def command(
    records: tuple[str, ...],
    labels: tuple[str, ...],
    background: tuple[str, ...],
    common_words: TextIO | None,
    out: str,
    seed: int,
    folds: int | None,
    leave_out: int | None,
) -> None:
    """Fit a model to RECORDS... for use with --model.

    It learns from the labels, and from mentions that share an ORCID or an e-mail address. The same
    files and seed give the same model.
    """
    if not records or len(labels) > len(records):
        raise click.UsageError("give a RECORDS file, and one for each --labels file")
    if leave_out is not None and (folds is None or leave_out >= folds):
        raise click.BadParameter("give --folds too, with a larger number", param_hint="--leave-out")
    check_writable(out)
    _say("reading the records")
    padded = [*labels, *[""] * (len(records) - len(labels))]
    corpora = [read_corpus(*paths) for paths in zip(records, padded, strict=True)]
    material = prepare(
        corpora, [read_corpus(path) for path in background], list(common_words or ())
    )
    if folds and leave_out is not None:
        model = fit_material(material, seed=seed, held_out=in_fold(leave_out, folds), report=_say)
    else:
        model = fit_material(material, seed=seed, report=_say)
    save_model(model, out)
    _say(f"Wrote model {model.digest} to {out}.")
    if folds and leave_out is None:
        scores = cross_validate(material, folds, seed, _say)
        click.echo("source\tmentions\tb3_precision\tb3_recall\tb3_f1")
        for source, one in scores.items():
            figures = (f"{x:.3f}" for x in (one.b3_precision, one.b3_recall, one.b3_f1))
            click.echo("\t".join((source, str(one.mentions), *figures)))


def _say(line: str) -> None:
    click.echo(line, err=True)
