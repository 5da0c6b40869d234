"""``streamad curate``."""

import csv
import functools
import getpass
from collections.abc import Callable
from contextlib import closing
from itertools import islice
from typing import Any

import click
import msgspec
from more_itertools import chunked

from streamad import curation
from streamad.cli.options import Command, with_settings
from streamad.cli.terminal import Progress, counted, print_json
from streamad.settings import Settings
from streamad.stages import Engine
from streamad.stages.questions.stage import refresh_all
from streamad.store import open_store
from streamad.store.corrections import Correction
from streamad.views.corrections import describe_correction
from streamad.views.labels import curated_labels
from streamad.views.questions import Filter, describe_questions, open_questions, select

_PAGE = 200


@click.group("curate")
def command() -> None:
    """Make corrections that no rebuild, update, replay or new model overrides."""


def _user() -> str:
    try:
        return getpass.getuser()
    except (KeyError, OSError):
        return "curator"


def signed(command: Command) -> Command:
    """Add --who and --note."""
    who = click.option(
        "--who", default=_user, envvar="STREAMAD_WHO", help="Who is logged.  [default: your login]"
    )
    return who(click.option("--note", default="", help="Why, for the log.")(command))


def _correcting(correct: Callable[..., Correction]) -> Command:
    """Add --who and --note, pass an ``engine``, and print the correction as JSON."""

    @signed
    @with_settings("engine")
    @functools.wraps(correct)
    def call(settings: Settings, **arguments: Any) -> None:
        with open_store(settings, create=False) as store:
            print_json(describe_correction(store, correct(Engine(store, settings), **arguments)))

    return call


@command.command()
@click.argument("record")
@click.argument("position", type=int)
@click.option(
    "--to", required=True, metavar="ID|new", help="An author id, or new for a new author."
)
@_correcting
def assign(engine: Engine, record: str, position: int, to: str, who: str, note: str) -> Correction:
    """Move a mention to another author, or to a new one, and pin it there."""
    return curation.assign(engine, [(record, position)], None if to == "new" else to, who, note)


@command.command()
@click.argument("record")
@click.argument("position", type=int)
@_correcting
def confirm(engine: Engine, record: str, position: int, who: str, note: str) -> Correction:
    """Pin a mention to the author that it has."""
    return curation.confirm(engine, [(record, position)], who, note)


@command.command()
@click.argument("record")
@click.argument("position", type=int)
@click.option("--author", metavar="ID", help="The author to rule out.  [default: its present one]")
@_correcting
def reject(
    engine: Engine, record: str, position: int, author: str | None, who: str, note: str
) -> Correction:
    """Say "not this author", and let the mention find another."""
    return curation.reject(engine, [(record, position)], who, note, author)


@command.command()
@click.argument("authors", metavar="ID ID...", nargs=-1, required=True)
@_correcting
def merge(engine: Engine, authors: tuple[str, ...], who: str, note: str) -> Correction:
    """Make these authors one, under the first id."""
    return curation.merge(engine, authors, who, note)


@command.command("name")
@click.argument("author", metavar="ID")
@click.argument("name")
@_correcting
def set_name(engine: Engine, author: str, name: str, who: str, note: str) -> Correction:
    """Set an author's preferred name. An empty NAME brings back the fullest printed one."""
    return curation.set_name(engine, author, name, who, note)


@command.command()
@click.argument("number", type=int, required=False)
@_correcting
def undo(engine: Engine, number: int | None, who: str, note: str) -> Correction:
    """Undo the correction with this NUMBER, or else the latest."""
    return curation.undo(engine, number, who, note)


@command.command()
@click.option("--limit", default=20, type=click.IntRange(0), show_default=True, help="How many.")
@click.option("--name", default="", help="Only about the authors that this search finds.")
@click.option("--repository", default="", help="Only about authors with a paper from here.")
@click.option(
    "--people",
    is_flag=False,
    flag_value="all",
    default="",
    metavar="[SCHEME]",
    help="Only about your own people.",
)
@with_settings("engine")
def questions(limit: int, name: str, repository: str, people: str, settings: Settings) -> None:
    """Print the questions whose answers would remove the most error, as JSON Lines.

    A merge asks whether a and b are one person, and a split whether b is someone else's.
    """
    with open_store(settings, create=False) as store:
        with closing(Progress()) as progress:
            refresh_all(
                Engine(store, settings),
                lambda left: progress.show(f"Looking for questions: {left:,} mentions to go"),
            )
        wanted = select(store, Filter(name, repository, people))
        found = open_questions(store, wanted, "", limit + 1)
        for some in chunked((each for each, _ in islice(found, limit)), _PAGE):
            for question in describe_questions(store, some):
                click.echo(msgspec.json.encode(question))


@command.command()
@click.argument("question", metavar="ID")
@click.argument("reply", metavar="yes|no", type=click.Choice(["yes", "no"]))
@_correcting
def answer(engine: Engine, question: str, reply: str, who: str, note: str) -> Correction:
    """Answer a question. Either answer lasts, and the question is not asked again."""
    return curation.answer(engine, question, reply == "yes", who, note)


@command.command()
@with_settings()
def log(settings: Settings) -> None:
    """Print every correction as JSON Lines, oldest first."""
    with open_store(settings, create=False) as store:
        for first in range(1, store.corrections.count() + 1, _PAGE):
            for correction in store.corrections.between(first, first + _PAGE - 1):
                click.echo(msgspec.json.encode(describe_correction(store, correction)))


@command.command()
@click.option("--out", required=True, metavar="FILE", help="The .tsv file to write.")
@with_settings()
def labels(out: str, settings: Settings) -> None:
    """Write what curators decided as labels for `streamad train`."""
    if not out.endswith(".tsv"):
        raise click.UsageError("--out must end in .tsv")
    with open_store(settings, create=False) as store:
        rows = list(curated_labels(store))
    with open(out, "w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, delimiter="\t", lineterminator="\n")
        writer.writerows([("record_id", "position", "block", "person"), *rows])
    click.echo(f"Wrote {counted(len(rows), 'label')} to {out}.", err=True)
