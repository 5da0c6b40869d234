"""Walks an endpoint's list of records, page by page, and moves the saved point along."""

import hashlib
from collections.abc import Iterator
from dataclasses import dataclass, field

import msgspec

from streamad.errors import StreamadError
from streamad.formats.oai import OaiError
from streamad.formats.oai_metadata import richest_first
from streamad.harvest.choosing import PLAIN, richest_page
from streamad.harvest.endpoint import Endpoint, RefusedError, Reply
from streamad.harvest.saved_point import SavedPoint
from streamad.records import Incoming

_MOST_RESTARTS = 3
# Endpoints that filter after paging send long runs of empty pages, but do not repeat themselves.
_MOST_EMPTY_PAGES = 1000
_MOST_REPEATED_PAGES = 3
_MOST_REMEMBERED = 10_000
_DAY, _SECOND = len("2024-01-31"), len("2024-01-31T12:00:00")


class _Stamp(msgspec.Struct):
    """The fields of a record that the saved point needs."""

    id: str
    updated_at: str = ""


@dataclass
class _Walk:
    """One pass over the list. ``seen`` holds the entries' fingerprints."""

    whole: bool
    seen: set[str] = field(default_factory=set)
    tokens: set[str] = field(default_factory=set)
    empty_pages: int = 0
    repeated_pages: int = 0

    def goes_in_circles(self, token: str, marks: list[str]) -> bool:
        """Note a page, and say whether the list loops. A repeated token alone is no loop."""
        repeated_token = token in self.tokens
        self.tokens.add(token)
        if not self.seen.issuperset(marks):
            self.seen.update(marks)
            self.empty_pages = self.repeated_pages = 0
            return False
        self.empty_pages += not marks
        self.repeated_pages += bool(marks)
        return bool(token) and (
            repeated_token
            or self.empty_pages > _MOST_EMPTY_PAGES
            or self.repeated_pages > _MOST_REPEATED_PAGES
        )


def pages(endpoint: Endpoint, point: SavedPoint) -> Iterator[list[Incoming]]:
    """Each page's new entries. Deliver them and then save ``point``, which is by then past them."""
    # Every endpoint must accept days, so they also serve when Identify is broken.
    width = _SECOND if "hh" in endpoint.describe("Identify").granularity else _DAY
    first = _first_request(point, width)
    if "until" in first and first.get("from", "") > first["until"]:
        return
    walk, earlier = _Walk(whole=not point.token), set[str]()
    number = restarts = 0
    while True:
        number += 1
        reply = _page(endpoint, point, first, number)
        if reply is None:
            # The order of a list is not defined, so only its beginning is a safe place to go on.
            restarts = 1 if walk.seen - earlier else restarts + 1
            if restarts > _MOST_RESTARTS:
                raise StreamadError(
                    f"{endpoint.name} keeps refusing its own resumption token; "
                    "harvest shorter spans with --from and --until"
                )
            endpoint.tell("the resumption token has expired; listing again from the start")
            walk, earlier, point.token = _Walk(whole=True), earlier | walk.seen, ""
            continue
        marks = [hashlib.sha256(entry.value).hexdigest()[:16] for entry in reply.entries]
        point.began = point.began or reply.envelope.date
        fresh = {
            mark: entry
            for mark, entry in zip(marks, reply.entries, strict=True)
            if _note(point, entry, mark) and mark not in walk.seen and mark not in earlier
        }
        looping = walk.goes_in_circles(reply.envelope.token, marks)
        complete = walk.whole and len(walk.seen) >= (reply.envelope.list_size or float("inf"))
        point.token = "" if looping else reply.envelope.token
        _advance(point, width, finished=not point.token and (complete or not looping))
        yield list(fresh.values())
        if looping and not complete:
            raise StreamadError(
                f"{endpoint.name}: the resumption token loops, so the list may be incomplete; what "
                "it gave is delivered. Harvest shorter spans with --from and --until"
            )
        if not point.token:
            return


def _first_request(point: SavedPoint, width: int) -> dict[str, str]:
    """The arguments that begin the list, with dates of at most ``width`` characters."""

    def datestamp(moment: str, time_of_day: str) -> str:
        if not moment or width == _DAY:
            return moment[:_DAY]
        return (moment + time_of_day)[:_SECOND] + "Z"

    selection = point.selection
    start = max(point.since, selection.start)
    if len(start) <= _DAY and len(selection.until) <= _DAY:
        width = _DAY
    arguments = {
        "verb": "ListRecords",
        "set": selection.set,
        "from": datestamp(start, "T00:00:00"),
        "until": datestamp(selection.until, "T23:59:59"),
    }
    return {name: value for name, value in arguments.items() if value}


def _first_page(endpoint: Endpoint, point: SavedPoint, first: dict[str, str], number: int) -> Reply:
    """The list's first page. If ``point`` has no metadata format yet, this chooses it."""
    if not point.metadata_prefix:
        point.metadata_prefix, reply = richest_page(endpoint, first)
        endpoint.tell(f"the metadata format is {point.metadata_prefix}")
        return reply
    try:
        return endpoint.ask(first | {"metadataPrefix": point.metadata_prefix}, number)
    except OaiError as error:
        if error.code != "cannotDisseminateFormat":
            raise
        offered = ", ".join(richest_first(endpoint.describe("ListMetadataFormats").formats))
        raise StreamadError(
            f"{endpoint.name} does not offer {point.metadata_prefix}; "
            f"give --metadata-prefix one of: {offered or PLAIN}"
        ) from None


def _page(
    endpoint: Endpoint, point: SavedPoint, first: dict[str, str], number: int
) -> Reply | None:
    """The next page, or None if the endpoint refuses the token, in whatever way it says so."""
    if not point.token:
        return _first_page(endpoint, point, first, number)
    try:
        return endpoint.ask({"verb": "ListRecords", "resumptionToken": point.token}, number)
    except (OaiError, RefusedError):
        return None


def _note(point: SavedPoint, entry: Incoming, mark: str) -> bool:
    """Record the entry's datestamp, and say whether it is new since the last harvest."""
    stamp = _Stamp(mark) if entry.problem else msgspec.json.decode(entry.value, type=_Stamp)
    point.newest = max(point.newest, stamp.updated_at)
    point.edge[stamp.id] = (stamp.updated_at, mark)
    return point.known.get(stamp.id) != mark


def _advance(point: SavedPoint, width: int, finished: bool) -> None:
    """Keep the records at the newest date and, if the list is finished, begin the next there."""
    # Not simply the time of this harvest: an endpoint that indexes overnight shows a record only
    # hours after its datestamp. And not past that time, for what changed while we were listing.
    since = min(point.newest, point.began or point.newest)[:width]
    edge = [(id, e) for id, e in point.edge.items() if e[0][:width] >= since or not e[0]]
    point.edge = dict(edge[-_MOST_REMEMBERED:])
    if finished:
        if point.newest:
            point.since = max(point.since, since)
            point.known = {id: mark for id, (_, mark) in point.edge.items()}
        point.began, point.newest, point.edge = "", "", {}
