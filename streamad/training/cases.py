"""Cases: the blocks that training clusters, each with what is known of its people."""

import dataclasses
from collections import Counter
from collections.abc import Container, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass

from msgspec.structs import replace

from streamad.domain.mentions import Key, Mention
from streamad.domain.packed_evidence import (
    EMAIL,
    ORCID,
    SAME_PAPER,
    kind_of,
    own_identifiers,
    with_identifiers,
)
from streamad.evidence import RecordEvidence, extract_evidence
from streamad.evidence.extraction import persons
from streamad.model import Model
from streamad.model.background import CollectionCounts
from streamad.model.collection import Sample, sample_records
from streamad.records import Record
from streamad.training.corpus import Corpus

_NOT_COUNTED = CollectionCounts()


@dataclass(frozen=True)
class Case:
    """One block to cluster. ``people`` has a person for some of the ``mentions``.

    Each ``source`` gets its own share of the training, and ``weight`` stresses one case. ``counts``
    are those of the collection that the block is in, made from ``sample``. ``neighbours`` is the
    block that the other corpora have under this name, with the counts of all corpora together.
    ``institutions`` has those of the labelled mentions.
    """

    source: str
    focus: str
    mentions: list[Mention]
    evidence: dict[str, bytes]
    people: dict[Key, str]
    counts: CollectionCounts = _NOT_COUNTED
    sample: Sample | None = None
    neighbours: "Case | None" = None
    institutions: Mapping[Key, str] = dataclasses.field(default_factory=dict)
    weight: float = 1.0


def read_cases(corpus: Corpus, model: Model) -> list[Case]:
    """A case for each block with two known mentions, and for each labelled pair."""
    sample = read_sample(corpus.records, model)
    counts = sample.count()
    cases = _cases(corpus, model)
    institutions = {key: corpus.institution(key) for case in cases for key in case.people}
    return [
        dataclasses.replace(case, counts=counts, sample=sample, institutions=institutions)
        for case in cases
    ]


def read_blocks(
    records: Iterable[Record], focuses: Container[str | None], model: Model
) -> tuple[dict[str, list[Mention]], dict[str, bytes]]:
    """The mentions under each of these focus names, and the evidence of their records."""
    wanted = [
        record
        for record in records
        if any(name.focus in focuses for name in persons(record).values())
    ]
    blocks: dict[str, list[Mention]] = {}
    evidence = {}
    readings = extract_evidence(wanted, model.background.is_common)
    for record, reading in zip(wanted, readings, strict=True):
        evidence[record.id] = reading.packed
        for mention in reading.mentions:
            if (focus := mention.parsed.focus) in focuses:
                blocks.setdefault(focus, []).append(mention)
    return blocks, evidence


def read_sample(records: Mapping[str, Record], model: Model) -> Sample:
    """The sample that a store of these records would have."""

    def extract(record_ids: Sequence[str]) -> list[RecordEvidence]:
        return extract_evidence([records[i] for i in record_ids], model.background.is_common)

    return sample_records(records, extract)


def _cases(corpus: Corpus, model: Model) -> list[Case]:
    labelled = Counter(map(corpus.focus, corpus.people))
    focuses = {focus for focus, count in labelled.items() if count > 1}
    focuses |= {corpus.focus(key) for pair in corpus.pairs for key in pair[:2]}
    if not corpus.pairs:
        focuses |= _identified(corpus)
    focuses.discard(None)
    blocks, evidence = read_blocks(corpus.records.values(), focuses, model)
    if corpus.pairs:
        return list(_pair_cases(corpus, blocks, evidence))
    cases = []
    for focus, mentions in sorted(blocks.items()):
        people = {m.key: corpus.people[m.key] for m in mentions if m.key in corpus.people}
        source = corpus.name
        if len(people) < 2:
            source, people = f"{corpus.name} (ORCID)", _by_identifier(mentions, ORCID)
        if len(people) < 2:
            source, people = f"{corpus.name} (e-mail)", _by_email(mentions)
        if len(people) > 1:
            if source != corpus.name:
                mentions = [_anonymous(mention) for mention in mentions]
            cases.append(Case(source, focus, mentions, _of(mentions, evidence), people))
    return cases


def _identified(corpus: Corpus) -> set[str]:
    """The focus names that have two mentions with what may be an ORCID or an e-mail address."""
    counts = Counter(
        corpus.focus((record.id, position))
        for record in corpus.records.values()
        for position, slot in enumerate(record.authors)
        if slot.orcid or slot.email or any("@" in text for text in slot.affiliations)
    )
    return {focus for focus, count in counts.items() if focus and count > 1}


def _by_identifier(mentions: Iterable[Mention], kind: int) -> dict[Key, str]:
    return {
        mention.key: str(identifier)
        for mention in mentions
        for identifier in own_identifiers(mention.own)
        if kind_of(identifier) == kind
    }


def _by_email(mentions: Iterable[Mention]) -> dict[Key, str]:
    """Only the commonest address, as two addresses need not be two people."""
    found = _by_identifier(mentions, EMAIL)
    commonest = [address for address, _ in Counter(found.values()).most_common(1)]
    return {key: address for key, address in found.items() if address in commonest}


def _anonymous(mention: Mention) -> Mention:
    """Without the identifiers that are now its label."""
    kept = [one for one in own_identifiers(mention.own) if kind_of(one) == SAME_PAPER]
    return replace(mention, own=with_identifiers(mention.own, kept))


def _pair_cases(
    corpus: Corpus, blocks: dict[str, list[Mention]], evidence: dict[str, bytes]
) -> Iterator[Case]:
    by_key = {mention.key: mention for mentions in blocks.values() for mention in mentions}
    for a, b, same in corpus.pairs:
        if a != b and a in by_key and b in by_key:
            mentions = [by_key[a], by_key[b]]
            people = {a: "first", b: "first" if same else "second"}
            focus = mentions[0].parsed.focus
            yield Case(f"{corpus.name} (pairs)", focus, mentions, _of(mentions, evidence), people)


def _of(mentions: Iterable[Mention], evidence: dict[str, bytes]) -> dict[str, bytes]:
    return {mention.record: evidence[mention.record] for mention in mentions}
