"""Extracting a record's evidence and its mentions."""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

from streamad.domain.mentions import Mention
from streamad.domain.packed_evidence import pack_own, pack_record
from streamad.evidence.identifiers import email_identifiers, orcid_identifier, paper_identifiers
from streamad.evidence.repeats import repeated_slots
from streamad.evidence.tokens import affiliation_tokens, record_tokens
from streamad.names import Name, parse_name, people_in
from streamad.records import Record


class RecordEvidence(NamedTuple):
    """A record's packed evidence, its mentions, and their parsed names by position."""

    packed: bytes
    mentions: list[Mention]
    names: dict[int, Name]


def extract_evidence(
    records: Sequence[Record], is_common: Callable[[Name], bool]
) -> list[RecordEvidence]:
    """Each record's evidence, and a mention for each of its slots that names a person."""
    return [_read(record, is_common) for record in records]


def persons(record: Record) -> dict[int, Name]:
    """The parsed names of the record's persons, by position."""
    return {
        position: name
        for position, slot in enumerate(record.authors)
        if not slot.organisation and (name := parse_name(slot.name, slot.given, slot.family))
    }


def slots_with_several_people(record: Record) -> list[int]:
    """The positions that list several people. Only the first person of each gets a mention."""
    return [
        position
        for position, slot in enumerate(record.authors)
        if len(people_in(slot.name)) > 1
        and not slot.organisation
        and parse_name(slot.name, slot.given, slot.family)
    ]


def _read(record: Record, is_common: Callable[[Name], bool]) -> RecordEvidence:
    """Extract one record's evidence and mentions."""
    names = persons(record)
    paper = paper_identifiers(record, list(names.values()))
    emails = email_identifiers(record, names)
    repeats = repeated_slots(record, names, is_common)
    orcids = _orcids(record, names, repeats)
    plain = pack_own(paper, ())
    mentions = []
    for position in names:
        slot, own = record.authors[position], plain
        if slot.affiliations or position in orcids or position in emails:
            identifiers = [*orcids.get(position, ()), *emails.get(position, ()), *paper]
            own = pack_own(identifiers, affiliation_tokens(slot.affiliations))
        first = repeats.get(position, position)
        mentions.append(
            Mention(record.id, position, slot.name, slot.given, slot.family, first, own)
        )
    tokens = record_tokens(record, names.values())
    return RecordEvidence(
        pack_record(record.year, len(names) - len(repeats), tokens), mentions, names
    )


def _orcids(
    record: Record, names: Mapping[int, Name], repeats: Mapping[int, int]
) -> dict[int, list[int]]:
    """The ORCID of each position. One that the source copied onto different people is nobody's."""
    found = {
        position: orcid
        for position in names
        if (text := record.authors[position].orcid) and (orcid := orcid_identifier(text))
    }
    if not found:
        return {}
    claims = {(orcid, names[repeats.get(at, at)].focus) for at, orcid in found.items()}
    holders = Counter(orcid for orcid, _ in claims)
    return {position: [orcid] for position, orcid in found.items() if holders[orcid] == 1}
