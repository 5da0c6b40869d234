"""``streamad events``"""

import os
import sys
import time
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import replace

import click

from streamad.cli.options import with_settings
from streamad.errors import UsageError
from streamad.kafka.address import brokers_for
from streamad.settings import Settings

_EVENT_TOPICS = ("assignments", "authors", "reclusters", "dead-letters", "corrections")
_OTHER_TOPICS = ("profiles", "records", "mentions", "triggers", "state")


@click.command()
@click.option(
    "--topic",
    metavar="TOPIC",
    default="assignments",
    help=f"One of {', '.join(_EVENT_TOPICS + _OTHER_TOPICS)}.  [default: assignments]",
)
@click.option("--from-start", is_flag=True, help="Begin with the oldest event, not the next.")
@click.option("--exit-at-end", is_flag=True, help="Stop at the present end; do not follow.")
@click.option("--drain", is_flag=True, help="Without a broker: remove what is printed.")
@with_settings()
def command(
    topic: str, from_start: bool, exit_at_end: bool, drain: bool, settings: Settings
) -> None:
    """Print events as JSON Lines.

    Without a broker, it prints the events that wait in the store, such as those of `streamad run`.
    """
    topic = topic.removeprefix(f"{settings.prefix}.")
    if topic not in _EVENT_TOPICS + _OTHER_TOPICS:
        raise UsageError(f"--topic must be one of {', '.join(_EVENT_TOPICS + _OTHER_TOPICS)}")
    if brokers := brokers_for(settings):
        if drain:
            raise UsageError("--drain is for a store without a broker; the workers drain this one")
        from streamad.kafka.reading import read_topic

        settings = replace(settings, brokers=brokers)
        batches = read_topic(settings, topic, from_start=from_start, exit_at_end=exit_at_end)
    elif topic in _EVENT_TOPICS:
        batches = _from_outbox(
            settings, topic, from_start or exit_at_end or drain, exit_at_end, drain
        )
    else:
        raise UsageError(f"the {topic} topic exists only on a broker: give --brokers")
    try:
        with suppress(KeyboardInterrupt):
            for batch in batches:
                _print(batch)
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def _print(values: Iterable[bytes]) -> None:
    # A harvester's JSON may span lines; outside a string, a line end is only white space.
    lines = (value.replace(b"\n", b" ").replace(b"\r", b" ") + b"\n" for value in values)
    sys.stdout.buffer.write(b"".join(lines))
    sys.stdout.buffer.flush()


def _from_outbox(
    settings: Settings, topic: str, from_start: bool, exit_at_end: bool, drain: bool
) -> Iterator[list[bytes]]:
    from streamad.store import open_store
    from streamad.store.keys import ALL_SHARDS

    with open_store(settings) as store:
        if not exit_at_end:
            click.echo("No broker: following the store's events until interrupted.", err=True)
        seen = set() if from_start else store.outbox.waiting(ALL_SHARDS)
        while True:
            waiting = store.outbox.waiting(ALL_SHARDS)
            for place in sorted(waiting - seen, key=lambda place: place[1]):
                for entry in store.outbox.read([place]):
                    yield [message.value for message in entry.messages if message.topic == topic]
                    if drain:
                        store.outbox.drop_topic(entry, topic)
            if exit_at_end:
                return
            seen = waiting
            time.sleep(0.5)
