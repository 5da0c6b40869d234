"""``streamad people``."""

import sys
from collections import Counter

import click

from streamad.cli import REJECTED
from streamad.cli.curate import signed
from streamad.cli.options import with_settings
from streamad.cli.terminal import counted, printable
from streamad.curation.people import import_people
from streamad.formats.output import check_output, write_rows
from streamad.formats.staff_list import read_staff_list
from streamad.settings import Settings
from streamad.stages import Engine
from streamad.store import open_store
from streamad.views.people import PAPER_COLUMNS, Standing, papers_of_people, standing_of, standings

_MOST_SHOWN = 20

_scheme = click.option("--scheme", default="", help="Only the people of this scheme.")
_out = click.option(
    "--out",
    metavar="FILE",
    default="-",
    help="A .tsv, .csv or .jsonl file.  [default: TSV on standard output]",
)


@click.group("people")
def command() -> None:
    """Keep your own ids for people, such as staff numbers."""


@command.command("import")
@click.argument("file")
@click.option("--scheme", required=True, help="A name for this kind of id, such as staff.")
@click.option("--prune", is_flag=True, help="Drop the scheme's people that FILE no longer lists.")
@signed
@with_settings("engine")
def import_(file: str, scheme: str, prune: bool, who: str, note: str, settings: Settings) -> None:
    """Import a table of people, and match each with an author where that is sure.

    FILE has the columns id and name, and may have orcid, email, affiliation and records.
    """
    members, unread = read_staff_list(file)
    if prune and unread:
        raise click.UsageError(f"--prune needs every row; {unread[0][0]}: {unread[0][1]}")
    with open_store(settings) as store:
        done = import_people(Engine(store, settings), members, scheme, who, note, prune=prune)
    for source, reason in (*unread, *done.refused):
        click.echo(printable(f"rejected {source}: {reason}"), err=True)
    found = [standing_of(person) for person in done.people]
    remarks = [remark for each in found for remark in _remarks(each)]
    for remark in remarks[:_MOST_SHOWN]:
        click.echo(printable(remark), err=True)
    if remarks[_MOST_SHOWN:]:
        click.echo(f"`streamad people list` has {len(remarks) - _MOST_SHOWN:,} more.", err=True)
    counts = Counter(each.status for each in found)
    click.echo(
        f"Read {counted(len(found), 'id')}: {counts['matched']:,} matched, "
        f"{counts['doubtful']:,} doubtful, and {counts['waiting']:,} waiting for a paper.",
        err=True,
    )
    if entry := done.correction:
        click.echo(
            f"Correction {entry.number} changed {counted(len(entry.people), 'id')}.", err=True
        )
    else:
        click.echo("Nothing has changed since the last import.", err=True)
    if unread or done.refused:
        sys.exit(REJECTED)


def _remarks(each: Standing) -> list[str]:
    doubt = f"doubtful {each.id} ({each.name}): may be {' or '.join(each.candidates[:3])}"
    return [doubt] * bool(each.candidates) + [f"{each.id}: {text}" for text in each.problems]


@command.command("list")
@_scheme
@_out
@with_settings()
def list_(scheme: str, out: str, settings: Settings) -> None:
    """Write each person with their author, or with the candidates for that."""
    check_output(out)
    with open_store(settings, create=False) as store:
        write_rows(out, standings(store, scheme), Standing._fields)


@command.command()
@_scheme
@_out
@with_settings()
def papers(scheme: str, out: str, settings: Settings) -> None:
    """Write each person's publication list."""
    check_output(out)
    with open_store(settings, create=False) as store:
        written = write_rows(out, papers_of_people(store, scheme), PAPER_COLUMNS)
    click.echo(f"Wrote {counted(written, 'row')}.", err=True)
