"""The harvest of one endpoint: its pages are checked, named and delivered, and its point saved."""

from collections import Counter
from collections.abc import Callable, Sequence
from pathlib import Path

from streamad.errors import RecordError
from streamad.harvest import saved_point
from streamad.harvest.destinations import Deliver
from streamad.harvest.endpoint import Endpoint
from streamad.harvest.listing import pages
from streamad.harvest.naming import named
from streamad.harvest.saved_point import SavedPoint
from streamad.records import Incoming
from streamad.records.parsing import parse_incoming


def harvest(
    endpoint: Endpoint,
    point: SavedPoint,
    state: Path | None,
    others: Sequence[SavedPoint],
    deliver: Deliver,
) -> Counter[str]:
    """Deliver all that is new since ``point``, and count the records, deletions and rejections.

    ``state`` is where the point is saved, and ``others`` are the points of other harvests.
    """
    counts: Counter[str] = Counter()
    if point.token or point.since:
        endpoint.tell("resuming" if point.token else f"harvesting changes since {point.since}")
    for page in pages(endpoint, point):
        checked = [_checked(incoming, counts, endpoint.tell) for incoming in page]
        deliver([each if each.problem else named(each, point, others) for each in checked])
        if state:
            saved_point.save(state, point)
        if point.token:
            endpoint.tell(summary(counts))
    if counts["records"] and not counts["with authors"]:
        endpoint.tell("no record has an author; another --metadata-prefix may have them")
    return counts


def summary(counts: Counter[str]) -> str:
    """The counts in one line."""
    return "  ".join(f"{kind}: {counts[kind]:,}" for kind in ("records", "deletions", "rejected"))


def _checked(incoming: Incoming, counts: Counter[str], tell: Callable[[str], None]) -> Incoming:
    """Count the entry, and return it with its problem if it is not a valid record."""
    try:
        record = parse_incoming(incoming)
    except RecordError as error:
        counts["rejected"] += 1
        tell(f"rejected {incoming.source}: {error}")
        return Incoming(incoming.value, incoming.source, str(error))
    counts["deletions" if record.deleted else "records"] += 1
    counts["with authors"] += bool(record.authors)
    return incoming
