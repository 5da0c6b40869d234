"""A seeded stream of records and changes to them, with a plain model of what must result."""

import json
import random
from collections import Counter
from dataclasses import dataclass, field

from streamad.records import Incoming
from tests.support.pipeline import GROUPS, paper

SURNAMES = ["Zhang", "Okafor", "Lindqvist", "Marchetti", "Haddad", "Tanaka", "Novak", "Quispe"]
GIVEN = ["Wei", "Ada", "Bruno", "Chiara", "Dmitri", "Elif", "Farid", "Greta", "Hana", "Ivo"]
CHANGES = ("retitle", "reorder", "shorten", "rename", "delete", "repeat", "revert", "stale")


@dataclass
class Workload:
    """``live`` has each record's printed names."""

    messages: list[Incoming] = field(default_factory=list)
    live: dict[str, list[str]] = field(default_factory=dict)
    changes: Counter = field(default_factory=Counter)
    _current: dict[str, dict] = field(default_factory=dict)

    def send(self, record, takes_effect=True):
        self.messages.append(Incoming(json.dumps(record).encode(), "workload"))
        key = record["id"]
        if takes_effect and record != self._current.get(key):
            self._current[key] = record
            self.live.pop(key, None)
            if not record.get("deleted"):
                self.live[key] = [printed(author) for author in record.get("authors", ())]

    def change(self, original, kind, rng):
        self.changes[kind] += 1
        authors = list(original.get("authors", ()))
        match kind:
            case "retitle":
                self.send({**original, "title": f"{original.get('title')} (corrected)"})
            case "reorder":
                self.send({**original, "authors": rng.sample(authors, len(authors))})
            case "shorten":
                self.send({**original, "authors": authors[:-1]})
            case "rename":
                other = rng.choice([f"Ada {rng.choice(SURNAMES)}", "University of Eastmarrow"])
                self.send({**original, "authors": [*authors[:-1], other]})
            case "delete":
                self.send({"id": original["id"], "deleted": True})
            case "repeat":
                self.send(self._current[original["id"]])
            case "revert":
                self.send({**original, "authors": authors[::-1]})
                self.send(original)
            case "stale":
                self.send({**original, "updated_at": "2030-01-01"})
                self.send({**original, "authors": [], "updated_at": "2001-01-01"}, False)


def printed(author):
    return author if isinstance(author, str) else author["name"]


def mixed(records, seed, share=0.2):
    """After that ``share`` of the records comes a change: as often to a recent one as to any."""
    rng, workload = random.Random(seed), Workload()
    for count, record in enumerate(records, 1):
        workload.send(record)
        if rng.random() < share:
            earliest = rng.choice([0, max(count - 20, 0)])
            workload.change(records[rng.randrange(earliest, count)], rng.choice(CHANGES), rng)
    return workload


def invented(count, seed=0):
    """Invented papers, in which each name is borne by one person in each of three fields."""
    rng = random.Random(seed)
    names = [f"{given} {surname}" for given in GIVEN for surname in SURNAMES]
    return [
        paper(f"p{number}", rng.choice(list(GROUPS)), names[int(len(names) * rng.random() ** 2)])
        for number in range(count)
    ]
