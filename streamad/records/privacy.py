"""Removing e-mail addresses from a record. They count as evidence, but only as hashes."""

from msgspec import structs

from streamad.records.addresses import addresses_in, may_hold_address, without_addresses
from streamad.records.record import Record, Slot

_KEPT_FULLTEXT = 4000


def with_clean_names(record: Record) -> Record:
    """The record, with any address inside a printed name moved to that slot's ``email``."""
    if not any(may_hold_address(slot.name + slot.given + slot.family) for slot in record.authors):
        return record
    return structs.replace(record, authors=tuple(map(_with_clean_name, record.authors)))


def _with_clean_name(slot: Slot) -> Slot:
    found = addresses_in(f"{slot.name} {slot.given} {slot.family}")
    return structs.replace(
        slot,
        name=without_addresses(slot.name),
        given=without_addresses(slot.given),
        family=without_addresses(slot.family),
        email=slot.email or " ".join(found),
    )


def fit_to_keep(record: Record) -> Record:
    """The record as it is stored: without addresses, and with only the start of its full text."""
    authors = tuple(
        structs.replace(
            slot,
            email="",
            orcid=without_addresses(slot.orcid),
            affiliations=_each(slot.affiliations),
        )
        if slot.email or slot.orcid or slot.affiliations
        else slot
        for slot in record.authors
    )
    return structs.replace(
        record,
        authors=authors,
        title=without_addresses(record.title),
        venue=without_addresses(record.venue),
        abstract=without_addresses(record.abstract),
        repository=without_addresses(record.repository),
        doi=without_addresses(record.doi),
        language=without_addresses(record.language),
        urls=tuple(url for url in record.urls if without_addresses(url) == url),
        keywords=_each(record.keywords),
        references=_each(record.references),
        fulltext=without_addresses(record.fulltext[: 2 * _KEPT_FULLTEXT])[:_KEPT_FULLTEXT],
    )


def _each(texts: tuple[str, ...]) -> tuple[str, ...]:
    return tuple(map(without_addresses, texts))
