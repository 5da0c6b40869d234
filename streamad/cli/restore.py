"""``streamad restore``."""

import time
from collections import Counter
from contextlib import closing
from dataclasses import replace

import click

from streamad.batch.process_tuning import collect_rarely
from streamad.cli.options import with_settings
from streamad.cli.terminal import Progress, counted
from streamad.errors import StoreInDoubtError, StreamadError
from streamad.kafka.address import require_brokers
from streamad.kafka.client import open_admin
from streamad.kafka.durable import DurableTopics
from streamad.kafka.topics import ensure_topics, read_broker_info, topic_name
from streamad.operations.recovery.audit import Auditor
from streamad.settings import Settings
from streamad.stages import Engine
from streamad.store import open_store

# What is restored is written once, and read again only in passing.
_CACHE_SHARE = 4


@click.command("restore")
@click.option(
    "--accept-loss",
    is_flag=True,
    help="Go on even if the topics lack some records; their mentions are announced as deleted.",
)
@with_settings("engine")
def command(accept_loss: bool, settings: Settings) -> None:
    """Rebuild a lost store from the topics, with the ids, pins and corrections that it had.

    Stop the workers first. It can be interrupted and run again. On a store from a backup, it adds
    what has happened since.
    """
    brokers, started = require_brokers(settings), time.monotonic()
    settings = replace(settings, brokers=brokers, cache_mb=settings.cache_mb // _CACHE_SHARE)
    _require_topics(settings)
    with (
        open_store(settings) as store,
        closing(DurableTopics(settings)) as topics,
        closing(Progress()) as progress,
    ):
        click.echo(f"Restoring from the topics {topic_name(settings, '*')}.", err=True)
        engine = Engine(store, settings)
        engine.prepare()
        collect_rarely()
        auditor = Auditor(engine, topics, lambda phase, done: progress.show(f"{phase}: {done:.0%}"))
        restored = _restore(auditor, accept_loss, progress)
        counts = store.counts()
    done = ", ".join(counted(count, what.removesuffix("s")) for what, count in restored.items())
    click.echo(
        f"{f'Restored {done}' if done else 'Found nothing missing'} in "
        f"{time.monotonic() - started:.1f} s.\n"
        f"The store has {counted(counts['authors'], 'author')}, "
        f"from {counted(counts['mentions'], 'mention')} on {counted(counts['records'], 'record')}. "
        "Start the workers.",
        err=True,
    )


def _require_topics(settings: Settings) -> None:
    with open_admin(settings) as admin:
        info = read_broker_info(admin, settings)
    if info.is_tansu:
        raise StreamadError("the trial broker keeps no history to restore from; use Apache Kafka")
    for topic in ("records", "assignments", "authors"):
        if topic not in info.partitions:
            raise StreamadError(
                f"there is no topic {topic_name(settings, topic)}; check --brokers and --prefix"
            )
    ensure_topics(settings)


def _restore(auditor: Auditor, accept_loss: bool, progress: Progress) -> Counter[str]:
    """An earlier restore that was killed keeps its turn for a few seconds, so this one waits."""
    while True:
        try:
            return auditor.restore(accept_loss=accept_loss)
        except StoreInDoubtError as error:
            progress.show(f"Waiting: {error}")
            time.sleep(0.5)
