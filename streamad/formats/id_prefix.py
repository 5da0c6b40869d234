"""Puts a prefix before a record's id, to keep apart sources that number their papers alike."""

from msgspec.structs import replace

from streamad.errors import RecordError
from streamad.records import Incoming
from streamad.records.parsing import parse_incoming, record_json


def with_id_prefix(incoming: Incoming, prefix: str) -> Incoming:
    """The entry with ``prefix`` before its id. The former id becomes its alias."""
    if not prefix:
        return incoming
    try:
        record = parse_incoming(incoming)
    except RecordError as error:
        return replace(incoming, problem=str(error))
    renamed = replace(record, id=prefix + record.id, alias_id=record.alias_id or record.id)
    return replace(incoming, value=record_json(renamed))
