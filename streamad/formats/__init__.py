"""Reads records from files, folders and archives in any supported format."""

import importlib
import logging
import os
from collections.abc import Iterator, Sequence
from contextlib import suppress

from streamad.errors import StreamadError, UsageError
from streamad.formats.containers import File, OnBytes, files_in
from streamad.formats.detection import detect
from streamad.formats.id_prefix import with_id_prefix
from streamad.formats.misreading import MisreadingCheck
from streamad.formats.other_formats import UnknownFormatError, refuse_binary
from streamad.formats.source import Source, source_of
from streamad.records import Incoming

log = logging.getLogger(__name__)

# The module that reads each format. It has ``read(source, format)``, and is imported when needed.
_READERS = {
    format: module
    for module, formats in {
        "json_files": "jsonl json core crossref openalex datacite csl invenio arxiv doaj",
        "oai": "oai_dc oai",
        "oai_metadata": "datacite_xml mods dim xoai",
        "pubmed": "pubmed",
        "medline": "medline",
        "dblp": "dblp",
        "endnote": "endnote",
        "bibtex": "bibtex",
        "ris": "ris",
        "wos_tagged": "wos",
        "tables": "csv tsv scopus zotero dspace lens embase",
    }.items()
    for format in formats.split()
}
FORMATS = tuple(_READERS)
# A source's name also covers the other kinds of file in which that source exports.
_ALSO = {
    "wos": ("csv", "bibtex"),
    "openalex": ("csv",),
    "datacite": ("datacite_xml", "oai"),
    **dict.fromkeys(("arxiv", "datacite_xml", "mods", "dim", "xoai"), ("oai",)),
}
WORKBOOK_MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


def read_files(
    paths: Sequence[str],
    format: str = "",
    on_bytes: OnBytes | None = None,
    encoding: str = "",
    id_prefix: str = "",
) -> Iterator[Incoming]:
    """Every entry of every file, in order. ``on_bytes`` is told the size of each piece read.

    A bad entry comes with its ``problem``, and reading goes on; so does a file of no known format
    in a folder or an archive. Any other file that is missing, of no known format or cut short
    raises StreamadError; a missing one does so before anything is read.
    """
    if format and format not in _READERS:
        raise UsageError(f"no such format: {format}; choose from {', '.join(FORMATS)}")
    check_paths(paths)
    check = MisreadingCheck()
    for path in paths:
        readable = 0
        for file in files_in(path, on_bytes or (lambda size: None)):
            try:
                entries = check.watch(file.name, _read_file(file, format, encoding))
                yield from (with_id_prefix(entry, id_prefix) for entry in entries)
                readable += 1
            except UnknownFormatError as error:
                if file.name == path or (path, file.name) == ("-", "stdin"):
                    raise
                yield Incoming(file.head[:1024], file.name, error.cause)
        if not readable:
            raise StreamadError(f"{path} holds no file of records")


def _read_file(file: File, format: str, encoding: str) -> Iterator[Incoming]:
    if file.head.startswith(WORKBOOK_MARKS):
        from streamad.formats.workbooks import read_workbook

        return read_workbook(file, format)
    refuse_binary(file.name, file.head)
    return read_source(source_of(file.name, file.chunks, encoding), format)


def read_source(source: Source, format: str = "") -> Iterator[Incoming]:
    """Every entry of one text, in the given format or else the one that is detected."""
    if source.is_blank:
        log.warning("%s is empty", source.name)
        return
    with suppress(UnknownFormatError):
        if format in _ALSO and (detected := detect(source)) in _ALSO[format]:
            format = detected
    format = format or detect(source)
    yield from importlib.import_module(f"{__name__}.{_READERS[format]}").read(source, format)


def check_paths(paths: Sequence[str]) -> None:
    """Raise StreamadError for the first path that does not exist."""
    for path in paths:
        if path != "-" and not os.path.exists(path):
            raise StreamadError(f"{path}: no such file")
