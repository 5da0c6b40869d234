"""Web of Science's plain text export, which it also saves as ``.ciw``."""

import re
from collections.abc import Iterator

from streamad.errors import StreamadError
from streamad.formats import wos
from streamad.formats.source import Source
from streamad.formats.tagged import Field, split_entries
from streamad.records import Incoming, Record

_OPENS = re.compile(rb"(?:EF)?PT[ \t]")
_FIELD = re.compile(rb"(?:AU|AF|TI) (?! -)")
_CLOSES = re.compile(rb"ER\s*$")
_TAG = re.compile(r"([A-Z][A-Z0-9])(?:\s(.*))?$")
_ONE_ITEM_A_LINE = ("AU", "AF", "BA", "BF", "CA", "GP", "CR")


def read(source: Source, format: str) -> Iterator[Incoming]:
    """Each entry, from its PT line to its ER line."""
    seen = False
    for entry in split_entries(source, _OPENS, _FIELD, _CLOSES):
        if not entry.closed:
            raise StreamadError(
                f"{entry.where}: the last record has no ER line, so the file is cut short"
            )
        seen = True
        yield entry.incoming(_TAG, _to_record)
    if not seen and re.search(rb"(?m)^(?!FN |VR |EF)\S", source.head):
        raise StreamadError(f"{source.name} has no line that begins 'PT '; check --format")


def _to_record(fields: list[Field]) -> Record:
    values: dict[str, str] = {}
    for tag, lines in fields:
        value = "\n".join(lines)
        if tag in ("C1", "RP"):
            # An address ends with a full stop. Some databases wrap a long one.
            value = re.sub(r"(?<!\.)\n(?!\[)", " ", value)
        elif tag not in _ONE_ITEM_A_LINE:
            value = " ".join(lines)
        values[tag] = f"{values[tag]}\n{value}" if tag in values else value
    return wos.from_fields(values)
