"""Invented scholars and papers, and the profile method run on them in memory."""

from functools import cache
from random import Random

from msgspec.structs import replace

from streamad.domain.blocks import Block
from streamad.evidence import extract_evidence
from streamad.methods.profile import ProfileMethod
from streamad.model import load_model
from streamad.model.background import CollectionCounts
from streamad.names import parse_name
from streamad.records import Record, Slot

model = cache(load_model)
NO_COUNTS = CollectionCounts()
ORCIDS = ("0000-0002-1825-0097", "0000-0001-5109-3700", "0000-0002-1694-233X")


def word(random):
    return "".join(random.choice("bdfgklmprstv") + random.choice("aeiou") for _ in range(4))


def person(random):
    return f"{word(random).title()} {word(random).title()}"


def career(label, name, papers, *, team=5, **slot):
    """Papers with a team, a vocabulary and a venue that no other label has."""
    random = Random(label)
    colleagues, terms = [person(random) for _ in range(team)], [word(random) for _ in range(14)]
    venue = f"Journal of {word(random)} {word(random)}"
    return [
        Record(
            f"{label}-{number}",
            " ".join(random.sample(terms, 6)),
            (Slot(name, **slot), *map(Slot, random.sample(colleagues, min(team, 3)))),
            venue,
            2012 + random.randrange(8),
        )
        for number in range(papers)
    ]


class Shelf:
    """A ``RecordLookup`` over some records, which counts the evidence that is fetched."""

    def __init__(self, records):
        self.by_id = {record.id: record for record in records}
        self.readings = dict(
            zip(self.by_id, extract_evidence(records, model().background.is_common), strict=True)
        )
        self.fetched = 0

    def evidence(self, record_ids):
        self.fetched += len(record_ids)
        return [self.readings[record].packed for record in record_ids]

    def collection(self):
        return NO_COUNTS

    def holders(self, identifiers):
        return {}

    def records(self, record_ids):
        return [self.by_id[record] for record in record_ids]

    def first_authors(self, records):
        return [self.readings[record.id].mentions[0] for record in records]

    def named(self, name):
        focus = parse_name(name).focus
        return [m for r in self.readings.values() for m in r.mentions if m.parsed.focus == focus]


def method(threshold=0.5):
    return ProfileMethod(model(), threshold)


def label_of(mention):
    return mention.record.partition("-")[0]


def block_of(mentions, *, placed=False):
    """If ``placed``, each mention's author is its career's label."""
    block = Block(mentions[0].parsed.focus)
    for mention in mentions:
        block.add(replace(mention, author=label_of(mention)) if placed else mention)
    return block


def keys(clusters):
    return sorted(sorted(placed.mention.key for placed in cluster) for cluster in clusters)


def rebuilt(records, threshold=0.5):
    """The first author's block, as each cluster's careers."""
    shelf = Shelf(records)
    block = block_of(shelf.named(records[0].authors[0].name))
    (clusters,) = method(threshold).rebuild([block], shelf)
    return sorted("".join(sorted({label_of(p.mention) for p in cluster})) for cluster in clusters)
