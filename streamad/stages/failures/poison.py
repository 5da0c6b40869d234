"""One item that kills the whole process, or hangs it, must not stop the others.

A worker notes each batch in the store while it works on it. Where two workers have died, the next
takes the batch in small groups, and after a death in a group, its items one by one. An item is set
aside when three more have died on it alone, which kills that fall at random do not bring about.
"""

import hashlib
import logging
import os
from collections.abc import Callable, Container, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from itertools import groupby, islice
from typing import NamedTuple, TypeVar

import msgspec

from streamad.errors import StoreUnavailableError, StreamadError
from streamad.store import Store
from streamad.store.in_flight import InFlight
from streamad.store.keys import by_shard

T = TypeVar("T")

BATCH_DEATHS = 2
ITEM_DEATHS = 3
REASON = f"it killed {ITEM_DEATHS} workers that tried it alone, by lack of memory or by hanging"

_GROUP = 200
_PROCESS = os.urandom(6).hex()
_log = logging.getLogger(__name__)


class Span(NamedTuple):
    """The part of a partition that a batch covers. Batches are cut anew after a restart."""

    partition: int
    first: int
    last: int


def shard_spans(focus_names: Iterable[str]) -> list[Span]:
    """For work on blocks, which has no offsets: each shard counts as one place."""
    return [Span(shard, 0, 0) for shard in by_shard(focus_names)]


def with_crash_guard(
    store: Store,
    stage: str,
    spans: Sequence[Span],
    items: Sequence[T],
    work: Callable[[Sequence[T]], None],
    pieces: Callable[[Sequence[T]], Iterable[T]] = list,
) -> list[T]:
    """Do the work, which must be safe to repeat; return the items that were set aside.

    ``pieces`` cuts the items into the smallest ones that can be set aside. Without ``spans``
    nothing is noted.
    """
    if not spans:
        work(items)
        return []
    in_flight = InFlight(store.connection, stage)
    ours = [f"{_PROCESS} {partition} {first} {last}" for partition, first, last in spans]
    covered = {span.partition: span for span in spans}
    dead, passed = set(), []
    for note in in_flight.begin(ours):
        process, *numbers = note.split()
        theirs = Span(*map(int, numbers))
        if (span := covered.get(theirs.partition)) is None:
            continue
        if theirs.last <= span.last:
            passed.append(note)
        if process != _PROCESS and theirs.first <= span.last and span.first <= theirs.last:
            dead.add(process)
    poison = []
    with _blameless(in_flight, ours):
        if len(dead) < BATCH_DEATHS:
            work(items)
        else:
            _log.warning("%d workers died on this batch; taking it in small groups", len(dead))
            poison = _carefully(InFlight(store.connection, f"{stage}:items"), pieces(items), work)
    in_flight.end(passed)
    return poison


def _carefully(
    in_flight: InFlight, items: Iterable[T], work: Callable[[Sequence[T]], None]
) -> list[T]:
    strikes: dict[str, list[str]] = {}
    for note in in_flight.notes():
        process, name = note.split()
        if process != _PROCESS:
            strikes.setdefault(name, []).append(note)
    poison = []
    for group in _groups(items, strikes):
        earlier = strikes.get(group[0][0], [])
        if len(earlier) > ITEM_DEATHS:
            _log.error("set one item aside, because %s", REASON)
            poison.append(group[0][1])
            continue
        ours = [f"{_PROCESS} {name}" for name, _ in group]
        in_flight.begin(ours)
        with _blameless(in_flight, ours):
            work([item for _, item in group])
        in_flight.end(ours + earlier)
    return poison


def _groups(items: Iterable[T], suspects: Container[str]) -> Iterator[list[tuple[str, T]]]:
    """The items in order, each with a name from its content. A suspect is a group of its own."""
    named = (
        (hashlib.blake2b(msgspec.msgpack.encode(item), digest_size=10).hexdigest(), item)
        for item in items
    )
    for suspect, run in groupby(named, lambda pair: pair[0] in suspects):
        while group := list(islice(run, 1 if suspect else _GROUP)):
            yield group


@contextmanager
def _blameless(in_flight: InFlight, notes: list[str]) -> Iterator[None]:
    """A full store, a wrong setting or a bad disk is no item's fault, even if the worker ends."""
    try:
        yield
    except (StreamadError, OSError):
        with suppress(StoreUnavailableError):
            in_flight.end(notes)
        raise
