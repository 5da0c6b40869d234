"""``streamad harvest``: OAI-PMH endpoints to the records topic, or to a file."""

import hashlib
import sys
from collections import Counter
from contextlib import AbstractContextManager
from dataclasses import dataclass, field
from importlib.metadata import version
from pathlib import Path
from typing import Any, TextIO

import click
import httpx

from streamad.cli import REJECTED
from streamad.cli.options import with_settings
from streamad.cli.terminal import printable
from streamad.errors import StreamadError, UsageError
from streamad.formats.output import check_writable
from streamad.harvest import destinations, saved_point
from streamad.harvest.endpoint import Endpoint, split_url
from streamad.harvest.job import harvest, summary
from streamad.harvest.saved_point import SavedPoint, Selection
from streamad.records.dates import timestamp
from streamad.settings import Settings


@click.command("harvest")
@click.argument("urls", metavar="URL...", nargs=-1)
@click.option(
    "--endpoints",
    type=click.File(encoding="utf-8-sig", errors="replace"),
    help="A file with one URL on each line, each followed by its id prefix if it has one.",
)
@click.option(
    "--metadata-prefix",
    metavar="PREFIX",
    help="The metadata format.  [default: the saved point's, or the richest that is offered]",
)
@click.option("--id-prefix", metavar="TEXT", help="Put this before each record's id.")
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
def command(urls: tuple[str, ...], endpoints: TextIO | None, **flags: Any) -> None:
    """Harvest the OAI-PMH endpoint at each URL to the records topic, or with --out to a file.

    Run it again to resume after an interruption, or to fetch only changes and deletions. An
    endpoint that fails does not stop the others.
    """
    options = _Options(**flags)
    targets = [(url, options.id_prefix) for url in urls] + _listed(endpoints, options.id_prefix)
    if not targets:
        raise UsageError("give an endpoint's URL, or a file of them with --endpoints")
    if options.state and len(targets) > 1:
        raise UsageError("--state is for one endpoint; leave it out, and each gets its own")
    destination = _destination(options.settings, options.out)
    headers = {"User-Agent": f"streamad/{version('streamad-authors')}"}
    with httpx.Client(headers=headers, follow_redirects=True) as client:
        plan = _Plan(client, options, several=len(targets) > 1)
        for number, (url, id_prefix) in enumerate(targets, 1):
            plan.add(number, url, id_prefix)
        with destination as deliver:
            counts = plan.carry_out(deliver)
    _tell(f"done. {summary(counts)}")
    if plan.failures:
        raise StreamadError(
            f"{len(plan.failures)} of {len(targets)} endpoints failed: {', '.join(plan.failures)}; "
            "run this again to resume them"
        )
    if counts["rejected"]:
        sys.exit(REJECTED)


@dataclass(frozen=True)
class _Options:
    """The command's flags, which hold for every endpoint."""

    settings: Settings
    out: str | None
    metadata_prefix: str | None
    id_prefix: str | None
    set_spec: str | None
    start: str | None
    until: str | None
    state: Path | None
    full: bool
    timeout: float
    retries: int


@dataclass
class _Plan:
    """The endpoints to harvest, each with its saved point, and the names of those that failed."""

    client: httpx.Client
    options: _Options
    several: bool
    jobs: list[tuple[Endpoint, SavedPoint, Path | None]] = field(default_factory=list)
    failures: list[str] = field(default_factory=list)

    def add(self, number: int, url: str, id_prefix: str | None) -> None:
        """Add an endpoint, unless it is there already."""
        options = self.options
        try:
            base, given = split_url(url)
            endpoint = Endpoint(self.client, base, options.timeout, options.retries, _tell)
            selection = _selection(endpoint, given, options)
            state = options.state or _default_state(options.settings, selection, options.out)
            if _list_of(selection) not in {_list_of(point.selection) for _, point, _ in self.jobs}:
                self.jobs.append((endpoint, _point(state, selection, id_prefix, options), state))
        except StreamadError as error:
            self._fail(f"endpoint {number}", error)

    def carry_out(self, deliver: destinations.Deliver) -> Counter[str]:
        """Harvest each endpoint in turn, and return the counts of those that finished."""
        folders = {state.parent for _, _, state in self.jobs if state}
        points = [point for _, point, _ in self.jobs]
        own = {_list_of(point.selection) for point in points}
        saved = (point for folder in folders for point in saved_point.all_in(folder))
        points += [p for p in saved if _list_of(p.selection) not in own]
        counts: Counter[str] = Counter()
        for endpoint, point, state in self.jobs:
            if self.several:
                _tell(f"harvesting {endpoint.name}")
            try:
                counts += harvest(endpoint, point, state, points, deliver)
            except StreamadError as error:
                self._fail(endpoint.name, error)
        return counts

    def _fail(self, name: str, error: StreamadError) -> None:
        if not self.several:
            raise error
        self.failures.append(name)
        _tell(f"failed: {error}" if name in str(error) else f"failed: {name}: {error}")


def _list_of(selection: Selection) -> tuple[str, str]:
    """What a saved point is for: one endpoint and set."""
    return selection.url, selection.set


def _listed(file: TextIO | None, id_prefix: str | None) -> list[tuple[str, str | None]]:
    """The URL and the id prefix on each line that is neither blank nor a comment."""
    lines = [words for line in file or () if (words := line.partition(" #")[0].split())]
    return [(url, rest[0] if rest else id_prefix) for url, *rest in lines if url[0] != "#"]


def _selection(endpoint: Endpoint, given: dict[str, str], options: _Options) -> Selection:
    """What to ask for. A flag wins over an argument that was ``given`` in the URL."""
    query = endpoint.url.query.decode()
    selection = Selection(
        endpoint.name + (f"#{_digest(query)}" if query else ""),
        options.set_spec or given.get("set", ""),
        _datestamp("--from", options.start or given.get("from", "")),
        _datestamp("--until", options.until or given.get("until", "")),
    )
    if selection.until and selection.start[: len(selection.until)] > selection.until:
        raise UsageError("--from is later than --until")
    return selection


def _point(
    state: Path | None, selection: Selection, id_prefix: str | None, options: _Options
) -> SavedPoint:
    """Where the harvest begins. Another format or id prefix than the saved one starts it over."""
    out = options.out
    # A saved point says what its file already holds, so it goes when the file does.
    file_is_gone = bool(out and out != "-" and not options.state and not Path(out).exists())
    if state is None:
        point = SavedPoint(selection)
    elif options.full or file_is_gone:
        point = saved_point.load_for_full_harvest(state, selection)
    else:
        point = saved_point.load(state, selection)
    if state:
        saved_point.save(state, point)
    metadata_prefix = options.metadata_prefix or point.metadata_prefix
    id_prefix = point.id_prefix if id_prefix is None else id_prefix
    if (metadata_prefix, id_prefix) != (point.metadata_prefix, point.id_prefix):
        point = point.started_over(point.selection)
        point.metadata_prefix, point.id_prefix = metadata_prefix, id_prefix
    return point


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
    """Where the saved point is kept without --state. Standard output has none."""
    if out == "-":
        return None
    if out:
        return Path(f"{out}.{_digest(selection.url, selection.set)}.state")
    name = _digest(selection.url, selection.set, settings.prefix, settings.brokers)
    return Path(settings.data_dir, "harvests", f"{name}.state").expanduser()


def _datestamp(flag: str, text: str) -> str:
    """A flag's date or time in OAI-PMH's spelling, without the zone."""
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


def _tell(message: str) -> None:
    click.echo(printable(message), err=True)
