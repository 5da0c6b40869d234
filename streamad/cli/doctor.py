"""``streamad doctor``."""

import sys
from collections.abc import Iterator
from contextlib import ExitStack, closing
from dataclasses import replace

import click

from streamad.cli.options import with_settings
from streamad.cli.terminal import counted, printable
from streamad.errors import StreamadError, UsageError
from streamad.kafka.address import brokers_for
from streamad.kafka.client import open_admin
from streamad.kafka.durable import DurableTopics
from streamad.kafka.topics import DURABLE, BrokerInfo, describe_topics
from streamad.operations.diagnosis import Finding, check_redis, check_topics
from streamad.settings import Settings
from streamad.store import Store, open_store
from streamad.store.keys import ALL_SHARDS
from streamad.views.status import describe_worker, worker_warnings

_UNSENT_SECONDS = 10

_Section = tuple[str, list[Finding], str]
"""What was checked, what needs attention, and what to say if nothing does."""


@click.command("doctor")
@with_settings()
def command(settings: Settings) -> None:
    """Check Kafka, the topics, Redis and the workers. Exit with 1 if something needs attention."""
    problems = 0
    for name, findings, well in _sections(replace(settings, brokers=brokers_for(settings))):
        problems += len(findings)
        for text, fatal in findings:
            click.echo(f"{'error' if fatal else 'warning':8} {printable(text)}")
        if not findings:
            click.echo(f"{'ok':8} {name}: {well}")
    click.echo(
        f"{counted(problems, 'thing')} to attend to." if problems else "All is well.", err=True
    )
    sys.exit(bool(problems))


def _sections(settings: Settings) -> Iterator[_Section]:
    info = None
    if not settings.brokers:
        yield "Kafka", [], "none is set, so only a backup protects this store"
    else:
        try:
            with open_admin(settings) as admin:
                info = describe_topics(admin, settings)
        except UsageError:
            raise
        except StreamadError as error:
            yield "Kafka", [Finding(str(error), fatal=True)], ""
        else:
            trial = "the trial broker, which keeps nothing to restore from"
            yield "Kafka", [], trial if info.is_tansu else counted(info.brokers, "broker")
            yield "Topics", check_topics(settings, info), f"all {len(info.partitions)} are set well"
    with ExitStack() as stack:
        try:
            store = stack.enter_context(open_store(settings, create=False))
            servers = store.connection.servers()
        except UsageError:
            raise
        except StreamadError as error:
            yield "Redis", [Finding(str(error), fatal=True)], ""
            return
        megabytes = sum(server["used_memory"] for server in servers) / 2**20
        yield "Redis", check_redis(servers), f"{megabytes:,.0f} MB in use"
        if info and not info.is_tansu and info.partitions.keys() >= set(DURABLE):
            yield "Recovery", list(_coverage(settings, store, info)), "the topics cover the store"
        workers = [describe_worker(beat) for beat in store.health.workers()]
        if workers or settings.brokers:
            running = sum(worker.state == "running" for worker in workers)
            yield "Workers", list(map(Finding, worker_warnings(workers))), f"{running} running"


def _coverage(settings: Settings, store: Store, info: BrokerInfo) -> Iterator[Finding]:
    """Whether the store could be rebuilt from the topics as they are now."""
    with closing(DurableTopics(settings)) as topics:
        extent = topics.extent()
    standing, counts = store.checkpoints.standing(info.origin), store.counts()
    if standing.repairing:
        yield Finding("a repair is under way; if it was cut short, run `streamad restore`")
    elif not counts["revisions"] and any(extent.ends["authors"]):
        yield Finding("the store is empty, but the topics have ids: run `streamad restore`", True)
    elif standing.unsaved and counts["revisions"]:
        yield Finding("the store is not yet saved to the topics; the workers do that as they start")
    elif late := len(store.outbox.places(ALL_SHARDS, _UNSENT_SECONDS)):
        yield Finding(f"{counted(late, 'commit')} in the outbox, not yet on the topics")
