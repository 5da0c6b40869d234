"""``streamad enrich``: search the web for each record's title."""

import sys
from collections import Counter
from contextlib import nullcontext

import click

from streamad.cli import REJECTED
from streamad.cli.inputs import Inputs, input_options
from streamad.cli.options import without_store
from streamad.enrich.records import enriched, searchable
from streamad.enrich.searxng import open_searxng
from streamad.errors import RecordError
from streamad.formats.output import check_writable, replacing
from streamad.records.parsing import parse_incoming, record_json


@click.command()
@input_options
@click.option(
    "--searxng",
    required=True,
    metavar="URL",
    envvar="STREAMAD_SEARXNG",
    help="A SearXNG server that you may use, with its JSON format on. It is sent every title.",
)
@click.option("--out", default="-", help="A JSON Lines file.  [default: standard output]")
@click.option(
    "--cache",
    default="streamad-enrich.sqlite",
    show_default=True,
    envvar="STREAMAD_ENRICH_CACHE",
    help="Where answers are kept, so that no title is searched twice.",
)
@click.option(
    "--delay",
    type=click.FloatRange(0, 300),
    default=2.0,
    show_default=True,
    envvar="STREAMAD_ENRICH_DELAY",
    help="Seconds between requests.",
)
@click.option("--skip-host", multiple=True, help="One more digital library to leave out.")
@without_store
def command(
    inputs: Inputs, searxng: str, out: str, cache: str, delay: float, skip_host: tuple[str, ...]
) -> None:
    """Fill in records' urls from a SearXNG server, and an empty full text from its snippets."""
    if out != "-":
        check_writable(out)
    skip, tally = {host.lower() for host in skip_host}, Counter[str]()
    with (
        open_searxng(searxng, cache, delay) as server,
        nullcontext(sys.stdout.buffer) if out == "-" else replacing(out) as file,
    ):
        for incoming in inputs.read():
            try:
                record = parse_incoming(incoming)
            except RecordError as error:
                click.echo(f"{incoming.source}: {error}", err=True)
                tally["rejected"] += 1
                continue
            found = (
                enriched(record, server.search(record.title), skip)
                if searchable(record)
                else record
            )
            file.write(record_json(found) + b"\n")
            tally.update(records=1, gained=found.urls != record.urls)
            if tally["records"] % 100 == 0:
                click.echo(f"{tally['records']:,} records so far", err=True)
    click.echo(
        f"{tally['records']:,} records, {tally['gained']:,} with new pages; "
        f"{server.requests:,} requests; {tally['rejected']:,} rejected",
        err=True,
    )
    if tally["rejected"]:
        sys.exit(REJECTED)
