"""A set that is fed in parts: whether ids last, and how mentions fare on arrival."""

import json
import tempfile
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from itertools import pairwise
from pathlib import Path

from benchmarks.accuracy.running import Store
from benchmarks.accuracy.sets import Figures, Ids
from streamad.domain.mentions import Key
from streamad.records import Record

# Instalments start this small. Ids are expected to last once the store holds the last of these.
_FIRST_CUTS = (10, 30, 100, 300, 1000)


def run_in_parts(
    models: Sequence[Path], records: Sequence[Record], people: Mapping[Key, str], parts: int
) -> tuple[Ids, Figures]:
    """The labelled mentions' final ids, and shares of what happened between the instalments."""
    size, small = len(records), _FIRST_CUTS[-1]
    cuts = [0, *_FIRST_CUTS, *(small + n * (size - small) // parts for n in range(1, parts + 1))]
    ids: Ids = {}
    forwards: dict[str, str] = {}
    steps = []
    with tempfile.TemporaryDirectory() as folder:
        store = Store(folder, models)
        for start, end in pairwise(cuts):
            store.run(records[start:end])
            ids, counts = _follow_events(store, people, ids, forwards)
            if start >= small:
                steps.append(counts)
    total = sum(steps, Counter[str]())
    return ids, {
        "ids kept, at worst": min(counts["kept"] / counts["had"] for counts in steps),
        "linked on arrival": total["linked"] / max(total["known"], 1),
        "rightly": total["right"] / max(total["linked"], 1),
    }


def _follow_events(
    store: Store, people: Mapping[Key, str], before: Ids, forwards: dict[str, str]
) -> tuple[Ids, Counter[str]]:
    """The labelled mentions' ids after an instalment, and its counts. Adds to ``forwards``."""
    drain = ("events", "--exit-at-end", "--drain", "--topic")
    for event in map(json.loads, store.command(*drain, "authors").splitlines()):
        if event["type"] == "merged":
            forwards[event["author_id"]] = event["successors"][0]
    history = defaultdict(list)
    for event in map(json.loads, store.command(*drain, "assignments").splitlines()):
        if (key := (event["record_id"], event["position"])) in people:
            history[key].append((event["seq"], event["author_id"] or ""))
    after = before | {key: max(events)[1] for key, events in history.items()}

    def resolved(author: str) -> str:
        return resolved(forwards[author]) if author in forwards else author

    counts = Counter[str]()
    members: dict[str, Counter[str]] = defaultdict(Counter)
    for key, author in before.items():
        members[author][people[key]] += 1
        counts["had"] += bool(author)
        counts["kept"] += bool(author) and resolved(author) == resolved(after[key])
    known = {people[key] for key in before}
    for key in history.keys() - before.keys():
        person, first = people[key], min(history[key])[1]
        # An author with no labelled mention yet can be called neither right nor wrong.
        if person in known and (not first or first in members):
            counts["known"] += 1
            if first:
                counts["linked"] += 1
                counts["right"] += members[first][person] == max(members[first].values())
    return after, counts
