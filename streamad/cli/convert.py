"""``streamad convert``: any supported format to records, as JSON Lines."""

import sys

import click

from streamad.cli import REJECTED
from streamad.cli.inputs import Inputs, input_options
from streamad.cli.options import without_store
from streamad.errors import RecordError
from streamad.records.parsing import parse_incoming, record_json


@click.command("convert")
@input_options
@without_store
def command(inputs: Inputs) -> None:
    """Print the records in FILE... as JSON Lines. "-" is standard input.

    Each rejected entry is named on standard error, and the exit code is then 3.
    """
    live = deleted = rejected = 0
    out = sys.stdout.buffer
    for incoming in inputs.read():
        try:
            record = parse_incoming(incoming)
        except RecordError as error:
            click.echo(f"rejected {incoming.source}: {error}", err=True)
            rejected += 1
            continue
        out.write(record_json(record) + b"\n")
        live += not record.deleted
        deleted += record.deleted
    out.flush()
    click.echo(f"records: {live:,}  deletions: {deleted:,}  rejected: {rejected:,}", err=True)
    if rejected:
        sys.exit(REJECTED)
