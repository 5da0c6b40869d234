"""Gives harvested records ids that no other endpoint's records have."""

from collections.abc import Iterable
from urllib.parse import urlsplit

from streamad.formats.id_prefix import with_id_prefix
from streamad.formats.oai_ids import is_default, namespace_of, place_of, qualified
from streamad.harvest.saved_point import SavedPoint
from streamad.records import Incoming
from streamad.records.parsing import parse_record, record_json


def named(incoming: Incoming, point: SavedPoint, others: Iterable[SavedPoint]) -> Incoming:
    """A valid entry under its final id. ``others`` are the saved points of other harvests.

    The choice for each namespace is made once and kept in ``point``, so that ids never change.
    """
    record = parse_record(incoming.value)
    namespace = namespace_of(record.id)
    if namespace is not None and namespace not in point.qualifies:
        shared = is_default(namespace) and not (point.id_prefix or point.from_version_1)
        point.qualifies[namespace] = shared or any(_holds(o, namespace, point) for o in others)
    if namespace is not None and point.qualifies[namespace]:
        incoming = Incoming(record_json(qualified(record, point.selection.url)), incoming.source)
    return with_id_prefix(incoming, point.id_prefix)


def _holds(other: SavedPoint, namespace: str, point: SavedPoint) -> bool:
    """Whether ``other`` is another repository that keeps this namespace's ids unchanged."""
    ours, theirs = point.selection.url, other.selection.url
    # One site may have an endpoint for each journal, all under its own name.
    one_site = urlsplit(ours).netloc == urlsplit(theirs).netloc == namespace
    if other.id_prefix != point.id_prefix or place_of(ours) == place_of(theirs) or one_site:
        return False
    if namespace in other.qualifies:
        return not other.qualifies[namespace]
    # Of two points from version 1, the first that is run again keeps its ids.
    undecided = other.from_version_1 and not point.from_version_1
    return undecided and any(namespace_of(id) == namespace for id in (*other.known, *other.edge))
