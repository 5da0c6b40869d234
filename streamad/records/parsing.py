"""Bytes to a validated record. Whatever the bytes, the only failure is a RecordError.

A reason never quotes the record's text, since reasons are logged and the text may hold an e-mail.
"""

import json
from collections.abc import Callable
from contextlib import suppress
from itertools import accumulate
from typing import Any

import msgspec
import orjson
from msgspec.structs import replace

from streamad.errors import RecordError
from streamad.records import limits
from streamad.records.coercion import coerce_record, coerce_updated_at, coerce_year, printed_name
from streamad.records.person_ids import person_ids
from streamad.records.record import Incoming, Record, Slot

_decode_exact = msgspec.json.Decoder(Record).decode
_encode = msgspec.json.Encoder().encode
_NOT_STRUCTURE = bytes(set(range(256)) - set(b'[]{}"'))
_DIGITS_AS_ZEROS = bytes.maketrans(b"123456789", b"000000000")
_LONG_NUMBER = b"0" * 19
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
    """The reason given for a record or an entry of this size."""
    return f"the record has {size:,} bytes, and the limit is {limit:,}; shorten its full text"


def load_json(value: bytes) -> Any:
    """Any JSON value, or a RecordError. NaN, which pandas writes for a missing value, is null."""
    _check_nesting(value)
    # orjson would round a whole number past 64 bits, and two ids could become one.
    if _LONG_NUMBER not in value.translate(_DIGITS_AS_ZEROS):
        with suppress(orjson.JSONDecodeError):
            return orjson.loads(value)
    return _load_unusual(value)


def dump_json(value: Any, convert: Callable[[Any], Any] | None = None) -> bytes:
    """Any value as JSON. ``convert`` gives a JSON type for others, or raises TypeError."""
    try:
        return orjson.dumps(value, default=convert)
    except orjson.JSONEncodeError:
        # Whole numbers past 64 bits, sets, decimals and keys that are not text.
        return msgspec.json.encode(value, enc_hook=convert)


def _load_unusual(value: bytes) -> Any:
    """What orjson does not read: NaN, long numbers, a byte-order mark. Else says what is wrong."""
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
    """Read NaN as null, and refuse Infinity."""
    if name != "NaN":
        raise OverflowError


def _normalised(record: Record) -> Record:
    """A record of the right types, with its year, date and slots as coercion would leave them."""
    if record.year is not None and not 1000 <= record.year <= 2199:
        record = replace(record, year=coerce_year(record.year))
    if record.updated_at:
        record = replace(record, updated_at=coerce_updated_at(record.updated_at))
    for slot in record.authors:
        if not slot.name or slot.name.isspace() or slot.ids:
            return replace(record, authors=tuple(map(_normalised_slot, record.authors)))
    return record


def _normalised_slot(slot: Slot) -> Slot:
    name = printed_name(slot.name, slot.given, slot.family)
    return replace(slot, name=name, ids=person_ids(slot.ids))


def _check_nesting(value: bytes) -> None:
    """Refuse JSON that is nested past the limit, without parsing it."""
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
