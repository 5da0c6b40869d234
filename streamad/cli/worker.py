"""``streamad worker``"""

from dataclasses import replace

import click

from streamad.cli.options import with_settings
from streamad.kafka.address import require_brokers
from streamad.settings import Settings


@click.command()
@click.argument("kind", type=click.Choice(["blocking", "assignment", "recluster"]))
@with_settings("engine", "worker", "metrics")
def command(kind: str, settings: Settings) -> None:
    """Run one worker until it is interrupted. Start more copies to share the partitions."""
    from streamad_workers.runtime.process import run_worker

    run_worker(kind, replace(settings, brokers=require_brokers(settings)))
