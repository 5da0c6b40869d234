"""Reads test files through the whole input path."""

from pathlib import Path

from streamad.errors import RecordError
from streamad.formats import read_files
from streamad.records.parsing import parse_incoming

SAMPLES = Path(__file__).parents[1] / "formats" / "samples"


def outcomes(path, **options):
    """Each entry's record, or the reason why it was rejected."""
    results = []
    for incoming in read_files([str(path)], **options):
        try:
            results.append(parse_incoming(incoming))
        except RecordError as error:
            results.append(str(error))
    return results


def saved(folder, content, name="input"):
    path = folder / name
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


def sample(name):
    return (SAMPLES / name).read_text(encoding="utf-8")


def names(record):
    return [slot.name for slot in record.authors]
