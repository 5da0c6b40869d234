"""``streamad rewind``."""

from datetime import datetime

import click

from streamad.cli.options import with_settings
from streamad.cli.terminal import counted
from streamad.records.dates import timestamp
from streamad.settings import Settings


@click.command("rewind")
@click.option(
    "--since",
    metavar="TIME",
    help="Go back only to this time, as 2026-03-01T09:30 (UTC).  [default: the start]",
)
@with_settings()
def command(since: str | None, settings: Settings) -> None:
    """Have the blocking workers read the records topic again. Stop them first.

    Records that the store already has change nothing.
    """
    from streamad.kafka.rewinding import rewind

    try:
        moment = None if since is None else datetime.fromisoformat(timestamp(since)).timestamp()
    except ValueError as error:
        raise click.UsageError(f"--since {error}; write it as 2026-03-01T09:30") from None
    count = rewind(settings, moment)
    click.echo(f"Start the blocking workers to read {counted(count, 'record')} again.", err=True)
