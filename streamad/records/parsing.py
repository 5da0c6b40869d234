"""Bytes to a validated record. Whatever the bytes, the only failure is a RecordError.

A reason never quotes the record's text, since reasons are logged and the text may hold an e-mail.
"""

import json
from itertools import accumulate
from typing import Any

import msgspec
from msgspec.structs import replace

from streamad.errors import RecordError
from streamad.records import limits
from streamad.records.coercion import coerce_record, printed_name
from streamad.records.dates import timestamp
from streamad.records.record import Incoming, Record, Slot

_decode_exact = msgspec.json.Decoder(Record).decode
_decode_any = msgspec.json.Decoder().decode
_encode = msgspec.json.Encoder().encode
_NOT_STRUCTURE = bytes(set(range(256)) - set(b'[]{}"'))
_STEP = {ord("["): 1, ord("{"): 1, ord("]"): -1, ord("}"): -1}


def parse_record(value: bytes) -> Record:
    """Validate one record's JSON. Wrong types that have one clear meaning are accepted."""
    if len(value) > limits.MAX_RECORD_BYTES:
        raise RecordError(too_large(len(value)))
    _check_nesting(value)
    try:
        record = _decode_exact(value)
    except (msgspec.MsgspecError, ValueError):
        record = coerce_record(load_json(value))
    else:
        record = _normalised(record)
    if not record.id.strip():
        raise RecordError('the record has no "id"; give it one that stays the same')
    if "\0" in record.id:
        raise RecordError('"id" holds a NUL character')
    _check_length("id", record.id, limits.MAX_ID_CHARS)
    if len(value) > limits.MAX_NAME_CHARS:
        _check_sizes(record)
    return record


def parse_incoming(incoming: Incoming) -> Record:
    """As ``parse_record``, but a problem that the reader found is raised too."""
    if incoming.problem:
        raise RecordError(incoming.problem)
    return parse_record(incoming.value)


def record_json(record: Record) -> bytes:
    """The record as one line of JSON, without its empty fields."""
    return _encode(record)


def too_large(size: int, limit: int = limits.MAX_RECORD_BYTES) -> str:
    return f"the record has {size:,} bytes, and the limit is {limit:,}; shorten its full text"


def load_json(value: bytes) -> Any:
    """Any JSON value, or a RecordError. NaN, which pandas writes for a missing value, is null."""
    _check_nesting(value)
    try:
        return _decode_any(value)
    except (msgspec.MsgspecError, ValueError):
        pass
    try:
        loaded = json.loads(value.decode("utf-8-sig"), parse_constant=_constant)
        _encode(loaded)
    except UnicodeDecodeError as error:
        raise RecordError(f"not UTF-8 at byte {error.start}; save it as UTF-8") from None
    except UnicodeEncodeError:
        raise RecordError("a \\u escape is half of a surrogate pair, so is not text") from None
    except json.JSONDecodeError as error:
        cause = error.msg.removesuffix(" at").removesuffix(" starting")
        raise RecordError(f"not valid JSON: {cause} at character {error.pos + 1}") from None
    except (ValueError, OverflowError):
        raise RecordError("a number is too large") from None
    return loaded


def _constant(name: str) -> None:
    if name != "NaN":
        raise OverflowError


def _normalised(record: Record) -> Record:
    if record.year is not None and not 1000 <= record.year <= 2199:
        return coerce_record(_decode_any(_encode(record)))
    if record.updated_at:
        try:
            record = replace(record, updated_at=timestamp(record.updated_at))
        except ValueError:
            return coerce_record(_decode_any(_encode(record)))
    for slot in record.authors:
        if not slot.name or slot.name.isspace():
            return replace(record, authors=tuple(map(_named, record.authors)))
    return record


def _named(slot: Slot) -> Slot:
    return replace(slot, name=printed_name(slot.name, slot.given, slot.family))


def _check_nesting(value: bytes) -> None:
    if value.count(b"{") + value.count(b"[") <= limits.MAX_NESTING:
        return
    marks = value.replace(b"\\\\", b"").replace(b'\\"', b"").translate(None, _NOT_STRUCTURE)
    outside_strings = b"".join(marks.replace(b'""', b"").split(b'"')[::2])
    if any(map(limits.MAX_NESTING.__lt__, accumulate(map(_STEP.__getitem__, outside_strings)))):
        raise RecordError(
            f"the JSON is nested deeper than the limit of {limits.MAX_NESTING} levels"
        )


def _check_sizes(record: Record) -> None:
    _check_count("authors", len(record.authors), limits.MAX_AUTHORS)
    _check_length("abstract", record.abstract, limits.MAX_ABSTRACT_CHARS)
    for field in ("title", "venue", "doi", "repository", "language"):
        _check_length(field, getattr(record, field), limits.MAX_FIELD_CHARS)
    for field in ("keywords", "references", "urls"):
        _check_list(field, getattr(record, field))
    for position, slot in enumerate(record.authors):
        longest = max(slot.name, slot.given, slot.family, slot.email, slot.orcid, key=len)
        if len(longest) > limits.MAX_NAME_CHARS:
            _check_length(f"authors[{position}]", longest, limits.MAX_NAME_CHARS)
        if slot.affiliations:
            _check_list(f"authors[{position}].affiliations", slot.affiliations)


def _check_list(field: str, items: tuple[str, ...]) -> None:
    _check_count(field, len(items), limits.MAX_LIST_ITEMS)
    _check_length(field, max(items, key=len, default=""), limits.MAX_FIELD_CHARS)


def _check_count(field: str, count: int, limit: int) -> None:
    if count > limit:
        raise RecordError(f'"{field}" has {count:,} entries, and the limit is {limit:,}')


def _check_length(field: str, text: str, limit: int) -> None:
    if len(text) > limit:
        raise RecordError(f'"{field}" has {len(text):,} characters, and the limit is {limit:,}')
