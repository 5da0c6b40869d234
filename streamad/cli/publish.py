"""``streamad publish``"""

import sys
import time
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path

import click

from streamad.cli import REJECTED
from streamad.cli.inputs import Inputs, input_options
from streamad.cli.options import with_settings
from streamad.cli.terminal import Progress, counted, printable
from streamad.errors import UsageError
from streamad.kafka.address import require_brokers
from streamad.settings import Settings


@click.command()
@input_options
@click.option("--wait", is_flag=True, help="Return only when every mention is settled.")
@with_settings()
def command(inputs: Inputs, wait: bool, settings: Settings) -> None:
    """Send files to the records topic. Use - for standard input."""
    from streamad.kafka.drain import wait_until_settled
    from streamad.kafka.publishing import Publisher
    from streamad.store import open_store

    settings = replace(settings, brokers=require_brokers(settings))
    if wait and not (settings.redis_url or Path(settings.data_dir, "valkey").expanduser().is_dir()):
        raise UsageError("--wait watches the workers' store: give their --redis-url or --data-dir")
    started, progress = time.monotonic(), Progress()
    with ExitStack() as stack:
        stack.callback(progress.close)
        store = stack.enter_context(open_store(settings)) if wait else None
        with Publisher(settings, _name_rejected) as publisher:
            for count, incoming in enumerate(inputs.read(), 1):
                publisher.add(incoming)
                if not count % 1000:
                    progress.show(f"{count:,} records read")
        if store:
            wait_until_settled(settings, store, lambda what: progress.show(f"waiting: {what}"))
    published = publisher.published
    summary = f"Published{' and settled' if wait else ''} {counted(published.records, 'record')}"
    summary += f" in {time.monotonic() - started:.1f} s."
    if published.rejected:
        summary += f" Rejected {published.rejected:,}; see `streamad dead-letters`."
    click.echo(summary, err=True)
    if published.rejected:
        sys.exit(REJECTED)


def _name_rejected(source: str, reason: str) -> None:
    click.echo(printable(f"rejected {source}: {reason}"), err=True)
