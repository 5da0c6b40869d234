"""Invented papers by people called J. Smith, and what the published methods make of them."""

from functools import cache

from streamad.domain.blocks import Block
from streamad.evaluation.dataset import MemoryPapers
from streamad.methods.papers import load_published
from streamad.methods.papers.adapter.citations import Library
from streamad.model import load_model
from streamad.names import parse_name
from streamad.records import Record, Slot

model = cache(load_model)


def paper(record_id, *coauthors, first="J. Smith", **fields):
    slots = (name if isinstance(name, Slot) else Slot(name) for name in (first, *coauthors))
    return Record(record_id, authors=tuple(slots), **fields)


def two_people(papers_each, first="J. Smith", prefix=""):
    """Records a0, a1... by an ecologist and b0, b1... by a linguist, each with a steady team."""
    people = {
        "a": ("Tides and sediment in salt marshes", "Estuary Ecology", 1990),
        "b": ("Parsing formal grammars with automata", "Language Computing", 2020),
    }
    teams = {
        "a": ("Ann Roberts", "Bo Tanaka", "Cy Vance", "Edda Oyelaran"),
        "b": ("Carl Williams", "Dora Quist", "Femi Lindqvist"),
    }
    return [
        paper(
            f"{prefix}{who}{i}",
            *teams[who],
            first=first,
            title=f"{title} {who}{i}",
            venue=venue,
            year=year + i % 3,
        )
        for who, (title, venue, year) in people.items()
        for i in range(papers_each)
    ]


def stored(records):
    """The look-ups over these records, and their Smiths in order."""
    papers = MemoryPapers({record.id: record for record in records}, model())
    return papers, papers.mentions([parse_name("J. Smith").focus])[0]


def block_of(mentions):
    block = Block(parse_name("J. Smith").focus)
    for mention in mentions:
        block.add(mention)
    return block


def citations(records):
    papers, mentions = stored(records)
    return Library(papers).citations(mentions)


def similarity(method, records):
    papers, mentions = stored(records)
    library = Library(papers)
    approach = load_published(method).approach
    return approach.similarity(library.citations(mentions), len(mentions), library)


def record_ids(found):
    return sorted(sorted(placed.mention.record for placed in cluster) for cluster in found)


def clusters(method, records):
    papers, mentions = stored(records)
    return record_ids(load_published(method).rebuild([block_of(mentions)], papers)[0])
