"""``streamad dead-letters``."""

import sys
from collections.abc import Iterable

import click
import msgspec

from streamad.cli import REJECTED
from streamad.cli.options import with_settings
from streamad.cli.terminal import counted, name_rejected, printable
from streamad.domain.events import DeadLetter
from streamad.errors import NotFoundError
from streamad.settings import Settings
from streamad.store import Store, open_store


@click.group("dead-letters")
def command() -> None:
    """List, replay or discard rejected input."""


@command.command("list")
@click.argument("ids", metavar="[ID]...", nargs=-1)
@click.option("--json", "as_json", is_flag=True, help="Print the events, as JSON Lines.")
@click.option(
    "--originals", is_flag=True, help="Print the rejected bytes, to mend and to send again."
)
@with_settings()
def list_(ids: tuple[str, ...], as_json: bool, originals: bool, settings: Settings) -> None:
    """Print each letter's id, time, source and reason, oldest first."""
    if as_json and originals:
        raise click.UsageError("give --json or --originals, not both")
    with open_store(settings, create=False) as store:
        letters = _chosen(store, ids)
    for letter in letters:
        if as_json:
            click.echo(msgspec.json.encode(letter))
        elif not originals:
            fields = (letter.event_id, letter.time, letter.source, letter.reason)
            click.echo("\t".join(map(printable, fields)))
        elif sys.stdout.isatty():
            click.echo(printable(letter.original.decode(errors="backslashreplace").rstrip("\r\n")))
        else:
            click.echo(letter.original.rstrip(b"\r\n"))
    click.echo(f"{counted(len(letters), 'dead letter')}.", err=True)


@command.command("replay")
@click.argument("ids", metavar="[ID]...", nargs=-1)
@with_settings("engine")
def replay(ids: tuple[str, ...], settings: Settings) -> None:
    """Try these letters again, or all. Those that pass are removed.

    This helps once the cause has gone, as after an upgrade or with more memory. A record that is
    itself wrong must be mended and sent again.
    """
    from streamad.operations import repairs
    from streamad.stages import Engine

    with open_store(settings, create=False) as store:
        letters = _chosen(store, ids)
        failed = repairs.replay(Engine(store, settings), letters) if letters else []
    name_rejected(failed)
    click.echo(
        f"Replayed {counted(len(letters), 'dead letter')}: {len(failed):,} rejected again.",
        err=True,
    )
    if failed:
        sys.exit(REJECTED)


@command.command("discard")
@click.argument("ids", metavar="[ID]...", nargs=-1)
@click.option("--all", "everything", is_flag=True, help="Discard every letter.")
@with_settings()
def discard(ids: tuple[str, ...], everything: bool, settings: Settings) -> None:
    """Remove letters from the store for good. The dead-letters topic keeps its copies."""
    if bool(ids) == everything:
        raise click.UsageError("give the ids to discard, or --all")
    with open_store(settings, create=False) as store:
        letters = _chosen(store, ids)
        store.dead_letters.remove(letter.event_id for letter in letters)
    click.echo(f"Discarded {counted(len(letters), 'dead letter')}.", err=True)


def _chosen(store: Store, ids: Iterable[str]) -> list[DeadLetter]:
    wanted = set(ids)
    letters = [letter for letter in store.dead_letters if not wanted or letter.event_id in wanted]
    if missing := wanted - {letter.event_id for letter in letters}:
        raise NotFoundError(
            f"there is no dead letter {min(missing)!r}; see `streamad dead-letters list`"
        )
    # Shorter sources first, so that line 9 of a file comes before line 10.
    return sorted(letters, key=lambda letter: (letter.time, len(letter.source), letter.source))
