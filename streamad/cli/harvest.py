"""``streamad harvest``: an OAI-PMH endpoint to the records topic, or to a file."""

import hashlib
import sys
from collections import Counter
from contextlib import AbstractContextManager
from importlib.metadata import version
from pathlib import Path

import click
import httpx

from streamad.cli import REJECTED
from streamad.cli.options import with_settings
from streamad.errors import RecordError, UsageError
from streamad.formats.output import check_writable
from streamad.harvest import destinations, saved_point
from streamad.harvest.endpoint import Endpoint, split_url
from streamad.harvest.listing import pages
from streamad.harvest.saved_point import SavedPoint, Selection
from streamad.records import Incoming
from streamad.records.dates import timestamp
from streamad.records.parsing import parse_incoming
from streamad.settings import Settings


@click.command("harvest")
@click.argument("url")
@click.option("--out", metavar="FILE", help='Add to this JSON Lines file; "-" is standard output.')
@click.option("--set", "set_spec", metavar="SET", help="Only this set.")
@click.option("--from", "start", metavar="DATE", help="Only records changed on or after this.")
@click.option("--until", metavar="DATE", help="Only records changed on or before this.")
@click.option(
    "--state",
    type=click.Path(dir_okay=False, path_type=Path),
    help="The saved point.  [default: beside --out, or in the data folder]",
)
@click.option("--full", is_flag=True, help="Ignore the saved point, and harvest everything again.")
@click.option(
    "--timeout",
    type=click.FloatRange(0, 86400, min_open=True),
    default=60.0,
    envvar="STREAMAD_HARVEST_TIMEOUT",
    help="Seconds to wait for a silent endpoint.  [default: 60]",
)
@click.option(
    "--retries",
    type=click.IntRange(0),
    default=5,
    envvar="STREAMAD_HARVEST_RETRIES",
    help="Repeats of a failed request.  [default: 5]",
)
@with_settings()
def command(
    settings: Settings,
    url: str,
    out: str | None,
    set_spec: str | None,
    start: str | None,
    until: str | None,
    state: Path | None,
    full: bool,
    timeout: float,
    retries: int,
) -> None:
    """Harvest the OAI-PMH endpoint at URL to the records topic, or with --out to a file.

    Run it again to resume after an interruption, or to fetch only changes and deletions.
    """
    base, given = split_url(url)
    headers = {"User-Agent": f"streamad/{version('streamad-authors')}"}
    with httpx.Client(headers=headers, follow_redirects=True) as client:
        endpoint = Endpoint(client, base, timeout, retries, _tell)
        selection = Selection(
            endpoint.name + (f"#{_digest(base.query.decode())}" if base.query else ""),
            set_spec or given.get("set", ""),
            _datestamp("--from", start or given.get("from", "")),
            _datestamp("--until", until or given.get("until", "")),
        )
        if selection.until and selection.start[: len(selection.until)] > selection.until:
            raise UsageError("--from is later than --until")
        # A saved point says what its file already holds, so it goes when the file does.
        full = full or bool(out and out != "-" and not state and not Path(out).exists())
        state = state or _default_state(settings, selection, out)
        point = saved_point.load(state, selection) if state and not full else SavedPoint(selection)
        counts = _harvest(endpoint, point, state, _destination(settings, out))
    _tell(f"done. {_summary(counts)}")
    if counts["rejected"]:
        sys.exit(REJECTED)


def _harvest(
    endpoint: Endpoint,
    point: SavedPoint,
    state: Path | None,
    destination: AbstractContextManager[destinations.Deliver],
) -> Counter[str]:
    counts: Counter[str] = Counter()
    if point.token or point.since:
        _tell("resuming" if point.token else f"harvesting changes since {point.since}")
    with destination as deliver:
        if state:
            saved_point.save(state, point)
        for page in pages(endpoint, point):
            deliver([_checked(incoming, counts) for incoming in page])
            if state:
                saved_point.save(state, point)
            if point.token:
                _tell(_summary(counts))
    return counts


def _checked(incoming: Incoming, counts: Counter[str]) -> Incoming:
    try:
        counts["deletions" if parse_incoming(incoming).deleted else "records"] += 1
    except RecordError as error:
        counts["rejected"] += 1
        _tell(f"rejected {incoming.source}: {error}")
        return Incoming(incoming.value, incoming.source, str(error))
    return incoming


def _destination(
    settings: Settings, out: str | None
) -> AbstractContextManager[destinations.Deliver]:
    if out is None:
        return destinations.to_topic(settings)
    if out == "-":
        return destinations.to_stdout()
    if Path(out).suffix.lower() in (".gz", ".csv", ".tsv", ".xml"):
        raise UsageError(f"{out}: a harvest is written as plain JSON Lines; end the name in .jsonl")
    check_writable(out)
    return destinations.to_file(out)


def _default_state(settings: Settings, selection: Selection, out: str | None) -> Path | None:
    if out == "-":
        return None
    if out:
        return Path(f"{out}.{_digest(selection.url, selection.set)}.state")
    name = _digest(selection.url, selection.set, settings.prefix, settings.brokers)
    return Path(settings.data_dir, "harvests", f"{name}.state").expanduser()


def _datestamp(flag: str, text: str) -> str:
    if not text:
        return ""
    if len(text) < len("20240131"):
        raise UsageError(f"{flag} needs a whole date, such as 2024-01-31")
    try:
        moment = timestamp(text)
    except ValueError as error:
        raise UsageError(f"{flag} {text} {error}; write it as 2024-01-31") from None
    return moment.partition("." if ":" in text else "T")[0]


def _digest(*parts: str) -> str:
    return hashlib.sha256("\n".join(parts).encode(errors="replace")).hexdigest()[:12]


def _summary(counts: Counter[str]) -> str:
    return "  ".join(f"{kind}: {counts[kind]:,}" for kind in ("records", "deletions", "rejected"))


def _tell(message: str) -> None:
    click.echo(message, err=True)
