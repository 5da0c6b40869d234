"""Putting records through `streamad run`, or through Kafka and the workers."""

import gc
import sys
import tempfile
from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from functools import cache
from pathlib import Path
from unittest.mock import patch

import click
from click.testing import CliRunner

from benchmarks.accuracy.folds import HeldOut, Trial
from benchmarks.accuracy.sets import Ids
from streamad.cli import cli
from streamad.evaluation.dataset import read_column
from streamad.records import Record
from streamad.records.parsing import record_json
from streamad.settings import Settings
from tests.support import stream
from tests.support.brokers import Kafka
from tests.support.redis_servers import Redis

Input = Path | Collection[Record]
"""A file, or records to write to one."""


class Store:
    """A store in a new folder, whose runs decide each name by the model of its fold."""

    def __init__(self, folder: str, models: Sequence[Path]) -> None:
        self._folder, self._models = Path(folder), models

    def run(self, *inputs: Input, wide: bool = False) -> None:
        """With ``wide`` the rows have scores too, which takes far longer."""
        files = [_as_file(each, self._folder / f"{n}.jsonl") for n, each in enumerate(inputs)]
        flags = ["--model", self._models[0], "--out", self._folder / "rows.tsv"]
        if wide:
            flags.append("--wide")
        if sys.platform != "linux":  # Only a forked process inherits the method.
            flags += ["--processes", "1"]
        with patch("streamad.stages.engine.load_method", return_value=_held_out(*self._models)):
            self.command("run", *files, *flags)

    def column(self, name: str) -> Ids:
        """A column of the last run's rows. An empty cell gives empty text."""
        return defaultdict(str, read_column(str(self._folder / "rows.tsv"), name))

    def command(self, *arguments: object) -> bytes:
        """It runs in this process, as hundreds of start-ups would cost more than the work."""
        words = [*map(str, arguments), "--data-dir", str(self._folder / "store")]
        done = CliRunner().invoke(cli, words, catch_exceptions=False)
        # A command expects its process to end, and so leaves its garbage frozen.
        gc.unfreeze()
        gc.collect()
        if done.exit_code:
            raise click.ClickException(f"streamad {' '.join(words)} failed:\n{done.stderr}")
        return done.stdout_bytes


def run_once(models: Sequence[Path], *inputs: Input) -> Ids:
    """The author ids from one run on a fresh store."""
    with tempfile.TemporaryDirectory() as folder:
        store = Store(folder, models)
        store.run(*inputs)
        return store.column("author_id")


def through_kafka(trials: Iterable[Trial], held: Path | None = None) -> Ids:
    """The labelled mentions' ids, once published into a store that has the file ``held``."""
    ids: Ids = {}
    with (
        tempfile.TemporaryDirectory() as folder,
        Kafka(Path(folder, "kafka")) as kafka,
        Redis(Path(folder, "redis")) as redis,
    ):
        for fold, trial in enumerate(trials):
            settings = Settings(
                redis_url=redis.url,
                brokers=kafka.brokers,
                prefix=f"f{fold}",
                model=str(trial.model),
            )
            if held:
                stream.streamad("run", held, "--out", Path(folder, "held.tsv"), settings=settings)
            records = _as_file(trial.records, Path(folder, "records.jsonl"))
            with stream.running_workers(Path(folder, settings.prefix), settings):
                stream.streamad("publish", records, "--wait", settings=settings)
                rows = stream.exported(settings, folder)
            ids |= {key: rows[key][0] or "" for key in trial.people}
    return ids


@cache
def _held_out(*models: Path) -> HeldOut:
    return HeldOut(models)


def _as_file(records: Input, path: Path) -> Path:
    if isinstance(records, Path):
        return records
    path.write_bytes(b"\n".join(map(record_json, records)))
    return path
