"""The Python API: what ``streamad run`` does, as one call."""

import os
import tempfile
from collections.abc import Iterable, Iterator, Mapping
from contextlib import ExitStack, closing
from typing import Any, NamedTuple, TypeAlias

from streamad.errors import UsageError

Source: TypeAlias = str | os.PathLike[str] | Mapping[str, Any]


class Assignment(NamedTuple):
    """One mention. ``author_id`` is None if the status is ``not_person``."""

    record_id: str
    position: int
    name: str
    author_id: str | None
    status: str


class Result(NamedTuple):
    """What ``run`` gives. ``rejected`` has the source of each unusable record, and the reason."""

    assignments: list[Assignment]
    rejected: list[tuple[str, str]]


def run(records: Source | Iterable[Source], **settings: Any) -> Result:
    """Give every author on these records an id.

    ``records`` are dictionaries or paths of files, folders or archives. ``settings`` are those
    of the command line, with underscores. With ``data_dir`` or ``redis_url`` the records add to
    that store, and ids last from call to call; with neither, the store is thrown away afterwards.

    Raises ``StreamadError`` for a wrong setting, an unreadable file or an unreachable store.
    """
    # Imported here so that ``import streamad`` stays instant.
    from streamad.batch.run import Run
    from streamad.batch.shard_pool import ShardPool
    from streamad.settings import Settings, variable
    from streamad.stages import Engine
    from streamad.store import open_store

    sources = [records] if isinstance(records, str | os.PathLike | Mapping) else records
    given = {k: os.fspath(v) if isinstance(v, os.PathLike) else v for k, v in settings.items()}
    with ExitStack() as stack:
        if not (given.get("data_dir") or os.environ.get(variable("data_dir"))):
            given["data_dir"] = stack.enter_context(tempfile.TemporaryDirectory(prefix="streamad-"))
        chosen = Settings.from_environment(**given)
        engine = Engine(stack.enter_context(open_store(chosen)), chosen)
        work = Run(engine, stack.enter_context(closing(ShardPool(engine))))
        work.all_of(_incoming(sources))
        rejected = [(letter.source, letter.reason) for letter in work.rejected]
        return Result([Assignment(*row) for row in work.rows()], rejected)


def _incoming(sources: Iterable[Source]) -> Iterator[Any]:
    """The entries of these files and dictionaries, in order."""
    from streamad.formats import read_files
    from streamad.records import Incoming
    from streamad.records.parsing import dump_json

    for index, source in enumerate(sources):
        if isinstance(source, str | os.PathLike):
            yield from read_files([os.fspath(source)])
        elif isinstance(source, Mapping):
            try:
                value, problem = dump_json(dict(source), _plain), ""
            except (TypeError, ValueError, RecursionError) as error:
                value, problem = ascii(source).encode(), f"it cannot be written as JSON: {error}"
            yield Incoming(value, f"records[{index}]", problem)
        else:
            kind = type(source).__name__
            raise UsageError(f"records[{index}] must be a dictionary or a path, not {kind}")


def _plain(value: Any) -> Any:
    """Numbers and arrays as they come out of a data frame."""
    if hasattr(value, "tolist"):
        return value.tolist()
    raise TypeError(f"{type(value).__name__} is no JSON type")
