"""``streamad check``."""

import sys

import click

from streamad.cli.options import with_settings
from streamad.cli.terminal import counted, printable
from streamad.operations.check import Check
from streamad.settings import Settings
from streamad.store import open_store


@click.command("check")
@with_settings()
def command(settings: Settings) -> None:
    """Verify the store; print each broken invariant, and exit with 1 if there is one."""
    with open_store(settings, create=False) as store:
        before = store.counts()
        check = Check(store)
        problems = 0
        for problem in check:
            click.echo(printable(problem))
            problems += 1
        busy = before["routed"] or store.counts() != before
    seen = check.seen
    verdict = counted(problems, "problem") if problems else "no problems"
    click.echo(
        f"Checked {counted(seen['records'], 'record')}, {counted(seen['mentions'], 'mention')} and "
        f"{counted(seen['authors'], 'author')}: {verdict}.",
        err=True,
    )
    if problems and busy:
        click.echo(
            "Work was in flight, which shows as problems: check again when it is done.", err=True
        )
    sys.exit(bool(problems))
