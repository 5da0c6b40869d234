"""The Python API: ``run`` gives records their ids, and ``open`` reads and corrects a store."""

import os
import tempfile
from collections.abc import Iterable, Iterator, Mapping
from contextlib import ExitStack, closing
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias

from streamad.errors import UsageError

if TYPE_CHECKING:
    from streamad.api.session import Session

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

    ``records`` are dictionaries, pandas or polars tables, or paths of files, folders or archives.
    ``settings`` are those of the command line, with underscores. With ``data_dir`` or
    ``redis_url`` the records add to that store, and ids last from call to call; with neither, the
    store is thrown away afterwards.

    Raises ``StreamadError`` for a wrong setting, an unreadable file or an unreachable store.
    """
    # Imported here so that ``import streamad`` stays instant.
    from streamad.batch.run import Run
    from streamad.batch.shard_pool import ShardPool
    from streamad.formats.frames import is_frame
    from streamad.settings import Settings, variable
    from streamad.stages import Engine
    from streamad.store import open_store

    single = isinstance(records, str | os.PathLike | Mapping) or is_frame(records)
    sources: Any = [records] if single else records
    given = _plain_paths(settings)
    with ExitStack() as stack:
        if not (given.get("data_dir") or os.environ.get(variable("data_dir"))):
            given["data_dir"] = stack.enter_context(tempfile.TemporaryDirectory(prefix="streamad-"))
        chosen = Settings.from_environment(**given)
        engine = Engine(stack.enter_context(open_store(chosen)), chosen)
        work = Run(engine, stack.enter_context(closing(ShardPool(engine))))
        work.all_of(_incoming(sources))
        rejected = [(letter.source, letter.reason) for letter in work.rejected]
        return Result([Assignment(*row) for row in work.rows()], rejected)


def open(data_dir: str | os.PathLike[str] | None = None, **settings: Any) -> "Session":
    """Open the store that ``run`` filled. Close it, or use it in a ``with`` statement.

    Raises ``StreamadError`` if there is no store in ``data_dir``, or none at ``redis_url``.
    """
    from streamad.api.session import Session
    from streamad.settings import Settings

    return Session(Settings.from_environment(**_plain_paths({"data_dir": data_dir, **settings})))


def _plain_paths(settings: Mapping[str, Any]) -> dict[str, Any]:
    return {k: os.fspath(v) if isinstance(v, os.PathLike) else v for k, v in settings.items()}


def _incoming(sources: Iterable[Source]) -> Iterator[Any]:
    """The entries of these files and dictionaries, in order."""
    from streamad.formats import read_files
    from streamad.formats.frames import is_frame, read_frame, read_mapping

    for index, source in enumerate(sources):
        if isinstance(source, str | os.PathLike):
            yield from read_files([os.fspath(source)])
        elif isinstance(source, Mapping):
            yield read_mapping(source, f"records[{index}]")
        elif is_frame(source):
            yield from read_frame(source)
        else:
            kind = type(source).__name__
            raise UsageError(f"records[{index}] must be a dictionary or a path, not {kind}")
