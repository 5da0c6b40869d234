"""The arguments of every command that reads record files."""

import functools
import os
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import click

from streamad.cli.options import Command
from streamad.formats import FORMATS, check_paths, read_files
from streamad.formats.containers import paths_in
from streamad.formats.decoding import check_encoding
from streamad.records import Incoming


@dataclass(frozen=True)
class Inputs:
    """The files, folders and archives that a command was given, and how to read them."""

    paths: tuple[str, ...]
    format: str = ""
    encoding: str = ""
    id_prefix: str = ""

    @property
    def files(self) -> list[str]:
        """The paths, with each folder replaced by the files in it."""
        return [file for path in self.paths for file in paths_in(path)]

    @property
    def total_bytes(self) -> int | None:
        """The size on disk, or None if one input is a pipe."""
        files = self.files
        if any(path == "-" or not os.path.isfile(path) for path in files):
            return None
        return sum(map(os.path.getsize, files))

    def read(self, on_bytes: Callable[[int], None] | None = None) -> Iterator[Incoming]:
        """Every entry. ``on_bytes`` is told the size of each piece that is read from disk."""
        return read_files(self.paths, self.format, on_bytes, self.encoding, self.id_prefix)


def input_options(command: Command) -> Command:
    """Add FILE... and the flags for reading them, and pass the command ``inputs`` instead."""

    @click.argument("files", metavar="FILE...", nargs=-1, required=True)
    @click.option(
        "--format",
        type=click.Choice(FORMATS, case_sensitive=False),
        envvar="STREAMAD_FORMAT",
        help="The files' format.  [default: detected]",
    )
    @click.option(
        "--encoding",
        envvar="STREAMAD_ENCODING",
        help="The files' encoding, such as cp1251.  [default: detected]",
    )
    @click.option(
        "--id-prefix",
        default="",
        metavar="TEXT",
        help="Put this before each record's id, to keep apart sources that number papers alike.",
    )
    @functools.wraps(command)
    def call(
        files: tuple[str, ...],
        format: str | None,
        encoding: str | None,
        id_prefix: str,
        **rest: Any,
    ) -> None:
        check_paths(files)
        inputs = Inputs(
            files, format or "", check_encoding(encoding) if encoding else "", id_prefix
        )
        command(inputs=inputs, **rest)

    return call
