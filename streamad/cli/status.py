"""``streamad status``."""

import time
from collections.abc import Sequence

import click
from msgspec import structs

from streamad.cli.options import with_settings
from streamad.cli.terminal import counted, print_json, printable
from streamad.settings import Settings
from streamad.store import open_store
from streamad.views.lag import measure_lag
from streamad.views.reclusters import Timeline, folded_timeline, outcome, timeline
from streamad.views.status import (
    Rejected,
    Status,
    describe_status,
    latest_rejected,
    sample,
    throughput,
)

_ROWS = 5
_RATE_SECONDS = 1.0


@click.command("status")
@click.option("--json", "as_json", is_flag=True, help="Print JSON, for programs.")
@with_settings()
def command(as_json: bool, settings: Settings) -> None:
    """Say whether all is well; then show counts, lag, workers, reclusters and dead letters."""
    with open_store(settings, create=False) as store:
        first, rate = sample(store), None
        lag = measure_lag(settings)
        if store.health.living_kinds():
            time.sleep(max(first.time + _RATE_SECONDS - time.time(), 0))
            rate = throughput(first, sample(store))
        status = describe_status(store, rate, lag)
        rejected = latest_rejected(store, _ROWS)
        if as_json:
            latest = {"latest_reclusters": timeline(store, _ROWS), "latest_dead_letters": rejected}
            print_json(structs.asdict(status) | latest)
            return
        reclusters = folded_timeline(store, _ROWS)
    click.secho(printable(status.summary), fg="yellow" if status.warnings else "green")
    for warning in status.warnings[1:]:
        click.secho(f"Also: {printable(warning)}", fg="yellow")
    click.echo()
    _table("", _counts(status))
    _details(status, reclusters, rejected)


def _counts(status: Status) -> list[tuple[str, str]]:
    rate, lag = status.throughput, status.lag
    lags = ", ".join(f"{kind} {count:,}" for kind, count in lag.messages.items()) if lag else ""
    reasons = ", ".join(f"{reason} {count:,}" for reason, count in status.completed.items())
    return [
        ("Records", f"{status.records:,}"),
        ("Mentions", f"{status.mentions:,} of persons, {status.not_person:,} others"),
        ("Authors", f"{status.authors:,} in {counted(status.blocks, 'block')}"),
        ("Parked", f"{status.parked:,} ({counted(status.blocks_waiting, 'block')} waiting)"),
        ("Reclusters", reasons),
        ("To review", f"{status.to_review:,} ({counted(status.corrections, 'correction')} made)"),
        ("Dead letters", f"{status.dead_letters:,}"),
        ("Outbox", f"{counted(status.unsent, 'commit')} with events not yet sent to a broker"),
        ("Redis memory", f"{status.memory_bytes / 2**20:,.1f} MB"),
        ("Throughput", f"{rate.records:,} records a second" if rate else "no workers running"),
        ("Consumer lag", (lags or "unknown") if lag else "no broker"),
    ]


def _details(status: Status, reclusters: Timeline, rejected: list[Rejected]) -> None:
    _table(
        "Lag by partition, the furthest behind first",
        [
            (kind, ", ".join(f"partition {number}: {count:,}" for count, number in behind[:_ROWS]))
            for kind, lags in (status.lag.partitions if status.lag else {}).items()
            if (behind := sorted(((c, n) for n, c in enumerate(lags) if c), reverse=True))
        ],
    )
    _table(
        "Workers",
        [
            (
                w.worker,
                f"silent for {w.silent_seconds:.0f} s" if w.state == "silent" else w.state,
                counted(len(w.partitions), "partition"),
                f"{w.messages_in:,} in, {w.messages_out:,} out",
                w.url,
            )
            for w in status.workers
        ],
    )
    _table(
        "Blocks nearest their threshold",
        [
            (b.block, f"{b.parked:,} parked of {b.threshold:,g}", counted(b.mentions, "mention"))
            for b in status.nearest_threshold[:_ROWS]
        ],
    )
    _table(
        "Latest reclusters (UTC)",
        [
            (
                r.time[:19].replace("T", " "),
                r.block,
                f"{r.reason}: {r.why}",
                f"{outcome(done)} in {done.duration_ms} ms" if (done := r.completed) else "waiting",
            )
            for r in reclusters.rows
        ],
    )
    if reclusters.folded:
        click.echo(f"  Not listed: {counted(reclusters.folded, 'age trigger')} for one mention.")
    _table("Dead letters", [(letter.source, letter.reason) for letter in rejected])


def _table(title: str, rows: Sequence[Sequence[str]]) -> None:
    if title and rows:
        click.secho(f"\n{title}", bold=True)
    cells = [[printable(cell) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    for row in cells:
        click.echo("  " * bool(title) + "  ".join(map(str.ljust, row, widths)).rstrip())
