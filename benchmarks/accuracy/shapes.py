"""Shapes: a labelled set as users' sources would give it. All added text is invented.

A shape alters each record, and knows no less about who is who than its plain counterpart does. The
labels stay valid, and a copy that a shape adds has none.
"""

import re
from collections.abc import Callable, Iterator, Mapping
from random import Random
from typing import NamedTuple
from zlib import crc32

from msgspec import structs

from streamad.domain.mentions import Key
from streamad.evidence.extraction import persons
from streamad.evidence.identifiers import orcid_identifier
from streamad.records import Record, Slot

_REPOSITORIES, _YEARS_IN_A_POST, _AT_OWN_REPOSITORY = 300, 8, 0.7
_ADDRESS = "Varnholt Technical University, 4 Kiln Lane, Varnholt, Ireland"
_NOTICE = (
    "Archived here by permission of the rights holder. It may differ from the printed version, "
    "and must not be sold or passed on. Ask the library for other terms of use."
)


def _with_affiliations(record: Record, *affiliations: str) -> Record:
    authors = tuple(structs.replace(slot, affiliations=affiliations) for slot in record.authors)
    return structs.replace(record, authors=authors)


def _in_unknown_language(record: Record) -> Record:
    def translated(text: str) -> str:
        return re.sub(r"\b(?=\w)", "ko", text)

    return structs.replace(
        record,
        title=translated(record.title),
        abstract=translated(record.abstract),
        venue=translated(record.venue),
        keywords=tuple(map(translated, record.keywords)),
        authors=tuple(
            structs.replace(slot, affiliations=tuple(map(translated, slot.affiliations)))
            for slot in record.authors
        ),
    )


def _in_dublin_core(record: Record) -> Record:
    authors = tuple(
        Slot(name=slot.name, given=slot.given, family=slot.family) for slot in record.authors
    )
    return Record(
        record.id, title=record.title, authors=authors, year=record.year, abstract=record.abstract
    )


def _in_a_repository(record: Record, people: Mapping[Key, str]) -> Record:
    """Most papers of a person's years in one post are in one repository, and the rest anywhere."""
    person = next(filter(None, (people.get((record.id, at)) for at in persons(record))), "")
    post = f"{person}, {(record.year or 0) // _YEARS_IN_A_POST}"
    home = post if Random(record.id).random() < _AT_OWN_REPOSITORY else record.id
    repository = f"eprints.{crc32(home.encode()) % _REPOSITORIES}.example"
    return structs.replace(_in_dublin_core(record), repository=repository)


def _stamped_by_one_source(record: Record) -> Record:
    """Ten repositories, of which one puts its notice before every abstract."""
    source = Random(record.id).randrange(10)
    abstract = record.abstract if source else f"{_NOTICE} {record.abstract}"
    return structs.replace(record, repository=f"eprints.{source}.example", abstract=abstract)


def _with_careless_orcids(record: Record, people: Mapping[Key, str]) -> Record:
    """Three labelled mentions in ten have their ORCID. One in 25 of those lands on any author."""
    random, authors = Random(record.id), list(record.authors)
    for position in range(len(authors)):
        if (person := people.get((record.id, position))) and random.random() < 0.3:
            at = random.randrange(len(authors)) if random.random() < 0.04 else position
            authors[at] = structs.replace(authors[at], orcid=_invented_orcid(person))
    return structs.replace(record, authors=tuple(authors))


def _invented_orcid(person: str) -> str:
    number = crc32(person.encode()) % 10**7
    stem = f"0000-0003-{number // 1000:04}-{number % 1000:03}"
    return next(stem + check for check in "0123456789X" if orcid_identifier(stem + check))


def _with_poor_copy(record: Record) -> list[Record]:
    return [record, structs.replace(_in_dublin_core(record), id=f"{record.id} again", abstract="")]


class Shape(NamedTuple):
    """What a record becomes, given the labels; and the name of the plain counterpart, if any."""

    alter: Callable[[Record, Mapping[Key, str]], Record | list[Record]]
    plain: str = ""

    def of(self, records: Mapping[str, Record], people: Mapping[Key, str]) -> Iterator[Record]:
        for record in records.values():
            altered = self.alter(record, people)
            yield from altered if isinstance(altered, list) else [altered]


SHAPES = {
    "as it is": Shape(lambda r, _: r),
    "no affiliations": Shape(lambda r, _: _with_affiliations(r)),
    "no venues": Shape(lambda r, _: structs.replace(r, venue="")),
    "no abstracts": Shape(lambda r, _: structs.replace(r, abstract="", keywords=())),
    "Dublin Core": Shape(lambda r, _: _in_dublin_core(r)),
    "one university": Shape(lambda r, _: _with_affiliations(r, _ADDRESS), "no affiliations"),
    "one journal": Shape(lambda r, _: structs.replace(r, venue="Varnholt Papers"), "no venues"),
    "licence notice": Shape(
        lambda r, _: structs.replace(r, abstract=_NOTICE, keywords=("Postprint", "Refereed")),
        "no abstracts",
    ),
    "one source's notice": Shape(lambda r, _: _stamped_by_one_source(r), "as it is"),
    "unknown language": Shape(lambda r, _: _in_unknown_language(r), "as it is"),
    "careless ORCIDs": Shape(_with_careless_orcids, "as it is"),
    "harvested twice": Shape(lambda r, _: _with_poor_copy(r), "as it is"),
    "repositories": Shape(_in_a_repository, "Dublin Core"),
}
