"""Cuts a JSON document into its objects, without holding a long array in memory."""

import re
from collections.abc import Iterator

from streamad.errors import StreamadError
from streamad.formats.source import Source
from streamad.records import limits

# Everything up to the next bracket that is not inside a string.
_BETWEEN = re.compile(rb'(?:[^"\[\]{}]++|"(?:[^"\\]++|\\.)*+")*+', re.DOTALL)


def split_values(source: Source) -> Iterator[bytes]:
    """Each top-level value, or each element if the top level is an array. Nothing is validated."""
    buffer, at, start = bytearray(), 0, 0
    depth, floor = 0, 0
    while True:
        between = _BETWEEN.match(buffer, at)
        assert between
        at = between.end()
        if at == len(buffer) or buffer[at] == ord('"'):
            del buffer[:start]
            at, start = at - start, 0
            if _extend(buffer, source, len(buffer) - at):
                continue
            if depth or at < len(buffer):
                raise StreamadError(f"{source.name}: the JSON is cut short; fetch or save it again")
            yield from _stray(buffer)
            return
        opens = buffer[at] in b"[{"
        if depth == floor:
            yield from _stray(buffer[start:at])
            start = at
        if opens and depth == 0 and buffer[at] == ord("["):
            floor, start = 1, at + 1
        depth += 1 if opens else -1
        at += 1
        if depth < 0:
            raise StreamadError(f"{source.name}: not valid JSON: a bracket closes nothing")
        if depth < floor:
            floor, start = 0, at
        elif depth == floor and not opens:
            yield bytes(buffer[start:at])
            start = at


def _stray(text: bytearray) -> Iterator[bytes]:
    """Text between two values, which is passed on so that it is rejected by name."""
    if kept := bytes(text).strip(b", \t\n\x1a\0"):
        yield kept


def _extend(buffer: bytearray, source: Source, unfinished: int) -> bool:
    """Read on, if there is more. An unfinished string at least doubles, so rescans stay linear."""
    if len(buffer) > limits.MAX_PAGE_BYTES:
        raise StreamadError(
            f"{source.name}: one JSON object is larger than {limits.MAX_PAGE_BYTES:,} bytes; "
            "save its records as an array or as JSON Lines"
        )
    before = len(buffer)
    for chunk in source.chunks:
        buffer += chunk
        if len(buffer) - before > min(unfinished, limits.MAX_RECORD_BYTES):
            break
    return len(buffer) > before
