"""E-mail addresses count as evidence, but only as hashes: their text is never kept or shown."""

import re

from msgspec import structs

from streamad.records.record import Record, Slot

# Harvested text has the sign as an entity too, at times escaped twice, and in full width.
_AT = re.compile(r"[@\uff20]|&(?:amp;)?(?:#0{0,4}64|#[xX]0{0,4}40|commat);")
# Bounded parts keep the search linear on hostile text. Braces cover "{ann,bo}@example.org".
_ADDRESS = re.compile(
    r"(?:\{[^{}@]{1,200}\}|[\w.%+'-]{1,64})"
    rf"(?:{_AT.pattern})"
    r"[\w-]{1,63}(?:\.[\w-]{1,63}){1,8}"
)
_LEFTOVERS = re.compile(r"[<(\[]\s*(?:mailto:)?\s*[>)\]]")
_KEPT_FULLTEXT = 4000


def _has_at(text: str) -> bool:
    # The plain tests are far quicker than the search, and nearly all text fails them.
    return "@" in text or "\uff20" in text or ("&" in text and _AT.search(text) is not None)


def without_addresses(text: str) -> str:
    if not _has_at(text):
        return text
    cleaned, found = _ADDRESS.subn("", text)
    return _LEFTOVERS.sub("", cleaned).strip(" ,;") if found else text


def with_clean_names(record: Record) -> Record:
    """The record, with any address inside a printed name moved to that slot's ``email``."""
    if not any(_has_at(slot.name + slot.given + slot.family) for slot in record.authors):
        return record
    return structs.replace(record, authors=tuple(map(_with_clean_name, record.authors)))


def _with_clean_name(slot: Slot) -> Slot:
    found = _ADDRESS.search(f"{slot.name} {slot.given} {slot.family}")
    return structs.replace(
        slot,
        name=without_addresses(slot.name),
        given=without_addresses(slot.given),
        family=without_addresses(slot.family),
        email=slot.email or (_AT.sub("@", found[0]) if found else ""),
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
