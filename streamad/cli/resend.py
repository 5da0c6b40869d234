"""``streamad resend``."""

from collections.abc import Iterable
from contextlib import closing

import click

from streamad.batch.process_tuning import collect_rarely
from streamad.cli.options import with_settings
from streamad.cli.terminal import Progress, counted
from streamad.errors import StreamadError
from streamad.kafka.address import brokers_for
from streamad.operations import repairs
from streamad.settings import Settings
from streamad.stages import Engine
from streamad.store import open_store


@click.command("resend")
@with_settings("engine")
def command(settings: Settings) -> None:
    """Announce every author and mention again, as for new topics or a new consumer.

    Ids and pins stay as they are, and each mention gets a higher seq. Given --brokers, it reads the
    assignments topic first, and announces as deleted whatever is there but not in the store.
    """
    with open_store(settings, create=False) as store, closing(Progress()) as progress:
        if not store.counts()["revisions"]:
            raise StreamadError(
                "this store is empty, so every mention would be announced as deleted; check "
                "--redis-url and --prefix, or fill it first with `streamad restore`"
            )
        announced: Iterable[list[bytes]] = ()
        if brokers_for(settings):
            from streamad.kafka.reading import read_topic

            announced = read_topic(settings, "assignments", from_start=True, exit_at_end=True)
        collect_rarely()
        done = repairs.resend(
            Engine(store, settings), announced, lambda count: progress.show(f"{count:,} records")
        )
    click.echo(
        f"Announced {counted(done, 'record')} again. The events wait in the store until the "
        "workers send them, or `streamad events --drain` prints them.",
        err=True,
    )
