"""``streamad run``."""

import sys
import time
from collections import Counter
from collections.abc import Iterator
from contextlib import closing

import click

from streamad.batch.process_tuning import collect_rarely, leave_to_exit
from streamad.batch.run import Run
from streamad.batch.shard_pool import ShardPool
from streamad.cli import REJECTED
from streamad.cli.export import WIDE_HELP
from streamad.cli.inputs import Inputs, input_options
from streamad.cli.options import with_settings
from streamad.cli.terminal import Progress, counted, name_rejected
from streamad.formats.output import COLUMNS, check_output, write_rows
from streamad.records import Incoming
from streamad.settings import Settings
from streamad.stages import Engine
from streamad.store import open_store
from streamad.views.tables import WIDE_COLUMNS, wide_rows


@click.command("run")
@input_options
@click.option(
    "--out", metavar="FILE", help="Write these records' mentions (.tsv, .csv, .jsonl or -)."
)
@click.option("--wide", is_flag=True, help=WIDE_HELP)
@with_settings("engine", "run")
def command(inputs: Inputs, out: str | None, wide: bool, settings: Settings) -> None:
    """Give the authors in FILE... their ids, without a broker.

    The records add to the store, and nothing is left parked. FILE may be a folder, an archive, or -
    for standard input.
    """
    if out:
        check_output(out, inputs.files)
    elif wide:
        raise click.UsageError("--wide needs --out")
    started = time.monotonic()
    progress, reading = Progress(), _Reading(inputs)

    def report(phase: str, done: int, total: int) -> None:
        progress.show(
            f"{phase}: {done / total:.0%}" if total else f"{phase}: {reading.state(done)}"
        )

    with open_store(settings) as store, closing(progress):
        engine = Engine(store, settings)
        engine.prepare()
        collect_rarely()
        with closing(ShardPool(engine)) as pool:
            run = Run(engine, pool, report)
            try:
                run.all_of(reading.entries())
            finally:
                progress.close()
                name_rejected(run.rejected)
            written = _write(run, out, wide) if out else None
        counts = store.counts()
    leave_to_exit(run)
    click.echo(_summary(run, counts, time.monotonic() - started), err=True)
    if out and out != "-" and written is not None:
        click.echo(f"Wrote {counted(written, 'mention')} to {out}.", err=True)
    if run.rejected:
        sys.exit(REJECTED)


def _write(run: Run, out: str, wide: bool) -> int:
    if not wide:
        return write_rows(out, run.rows())
    return write_rows(out, wide_rows(run.engine.store, run.record_ids), (*COLUMNS, *WIDE_COLUMNS))


class _Reading:
    """Counts the input as it is read, which is well ahead of the records that are stored."""

    def __init__(self, inputs: Inputs) -> None:
        self._inputs, self._size = inputs, inputs.total_bytes
        self._bytes = self._entries = 0
        self._finished = False

    def entries(self) -> Iterator[Incoming]:
        """Every entry of the input."""
        for entry in self._inputs.read(self._count_bytes):
            self._entries += 1
            yield entry
        self._finished = True

    def state(self, stored: int) -> str:
        """How far ``stored`` records go. Until the input ends, its size gives an estimate."""
        if self._finished:
            return f"{stored:,} of {counted(self._entries, 'record')}"
        if not (self._size and self._entries) or not 0 < self._bytes < self._size:
            return f"{counted(stored, 'record')} so far"
        share = stored / self._entries * self._bytes / self._size
        return f"{counted(stored, 'record')}, about {share:.0%} of the input"

    def _count_bytes(self, count: int) -> None:
        self._bytes += count


def _summary(run: Run, counts: Counter[str], seconds: float) -> str:
    total = len(run.record_ids)
    known = max(total - run.changed, 0)
    lines = [
        f"Read {counted(total, 'record')} in {seconds:.1f} s: "
        f"{run.changed:,} new, changed or deleted, and {known:,} already known.",
        f"The store has {counted(counts['authors'], 'author')}, from "
        f"{counted(counts['mentions'], 'mention')} on {counted(counts['records'], 'record')}.",
    ]
    if run.rejected:
        lines.append(
            f"Rejected {counted(len(run.rejected), 'record')}; see `streamad dead-letters list`."
        )
    return "\n".join(lines)
