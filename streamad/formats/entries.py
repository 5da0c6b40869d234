"""What every reader does with an entry: tidy its values, give it an id, and wrap it."""

import hashlib
import html
import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any, TypeVar
from urllib.parse import unquote

from msgspec.structs import replace

from streamad.errors import RecordError
from streamad.formats.author_lists import people_in
from streamad.formats.contacts import move_emails
from streamad.formats.decoding import UNKNOWN_ENCODING, is_utf8
from streamad.records import Incoming, Record, Slot, limits
from streamad.records.dates import timestamp
from streamad.records.parsing import record_json, too_large

T = TypeVar("T")

_DOI = re.compile(r"\b10\.\d{4,9}/\S+")
_ORCID = re.compile(r"(?<!\d)(\d{4})[- ]?(\d{4})[- ]?(\d{4})[- ]?(\d{3}[\dXx])(?!\d)")
_CONTROL = re.compile("[\x00-\x08\x0e-\x1b\x7f\ufeff]")
_INLINE_TAG = re.compile(r"</?(?:jats:|mml:)?(?:i|b|u|em|italic|bold|sub|sup|inf|sc|scp)>")
_TAG = re.compile(r"</?[A-Za-z][\w:.-]*(?:\s+[\w:-]+=[^<>]*)?\s?/?>")


def converted(where: str, raw: bytes, convert: Callable[[T], Record], entry: T) -> Incoming:
    """The entry's record, or its original bytes with the reason why there is none."""
    if not is_utf8(raw):
        return Incoming(raw, where, UNKNOWN_ENCODING)
    try:
        value = record_json(convert(entry))
    except RecordError as error:
        return Incoming(raw, where, str(error))
    if len(value) > limits.MAX_RECORD_BYTES:
        return oversized(where, value, len(value), limits.MAX_RECORD_BYTES)
    return Incoming(value, where)


def oversized(where: str, start: bytes, size: int, limit: int = 0) -> Incoming:
    """A rejected entry that was too large, with only its start kept."""
    return Incoming(
        start[: limits.KEPT_BYTES], where, too_large(size, limit or limits.MAX_ENTRY_BYTES)
    )


def make_record(
    id: str,
    *,
    title: str = "",
    authors: Iterable[Slot] = (),
    venue: str = "",
    year: int | None = None,
    abstract: str = "",
    keywords: Iterable[str] = (),
    references: Iterable[str] = (),
    doi: str = "",
    repository: str = "",
    language: str = "",
    fulltext: str = "",
    urls: Iterable[str] = (),
    updated_at: str = "",
    locator: Sequence[str] = (),
    alias_id: str = "",
    was_unidentified: bool = False,
) -> Record:
    """A tidy record. Without an ``id`` it gets one made from its content.

    ``locator``, such as volume and page, tells apart two editorials of one author in one year.
    ``alias_id`` is the id that an earlier release gave the entry. ``was_unidentified`` says that,
    failing one, it was made from the content.
    """
    record = Record(
        id=id.strip(),
        title=without_markup(title),
        authors=tuple(authors),
        venue=without_markup(venue),
        year=year,
        abstract=without_markup(abstract),
        keywords=distinct(keywords),
        references=distinct(references),
        doi=find_doi(doi),
        repository=tidy(repository),
        language=tidy(language),
        fulltext=fulltext,
        urls=tuple(url for url in distinct(urls) if url.startswith(("http://", "https://"))),
        updated_at=updated_at,
    )
    if was_unidentified and not alias_id and (record.doi or record.title):
        alias_id = _content_id(record, ())
    id = record.id or _content_id(record, locator)
    people = tuple(each for slot in record.authors for each in _one_person_each(slot))
    return replace(
        record, id=id, authors=move_emails(people), alias_id="" if alias_id == id else alias_id
    )


def _one_person_each(slot: Slot) -> list[Slot]:
    """The slot or, if it lists several people, one for each. Whose its details are is not known."""
    names = [] if slot.organisation else people_in(slot.name)
    return [Slot(name) for name in names] or [slot]


def citation_id(scheme: str, key: str, title: str, year: int | None) -> str:
    """An id from a citation key, which is unique only in its own file."""
    return f"{scheme}:{key}#{digest([title, str(year)])[:8]}" if key else ""


def _content_id(record: Record, locator: Sequence[str]) -> str:
    # These ids are permanent: any change here turns every re-imported record into a new one.
    names = [slot.name for slot in record.authors]
    if not (record.doi or record.title or any(names)):
        raise RecordError("the entry has no id, DOI, title or author")
    if record.doi:  # The chapters of a book may share its DOI.
        return f"doi:{record.doi}#{digest([record.title])[:8]}"
    return "hash:" + digest([record.title, str(record.year), record.venue, *names, *locator])


def digest(parts: Iterable[str]) -> str:
    """A fingerprint that ignores case, spacing and punctuation."""
    words = (re.sub(r"\W+", "", unicodedata.normalize("NFKC", part).casefold()) for part in parts)
    return hashlib.sha256("|".join(words).encode()).hexdigest()[:24]


def person(
    name: str = "",
    given: str = "",
    family: str = "",
    suffix: str = "",
    *,
    affiliations: Iterable[str] = (),
    orcid: str = "",
    email: str = "",
    organisation: bool = False,
) -> Slot:
    """A tidy author. Without a ``name`` it is made from the parts."""
    given, family = tidy(given), tidy(family)
    name = tidy(name) or tidy(f"{given} {family} {suffix}")
    # A family name that stands alone is, as a rule, a whole name in the wrong field.
    if organisation or not (given and family):
        given = family = ""
    return Slot(
        name, given, family, distinct(affiliations), email.strip(), find_orcid(orcid), organisation
    )


def managed_name(name: str) -> Slot:
    """An author as reference managers write one: a comma at the end marks an organisation."""
    return person(name.rstrip(","), organisation=name.find(",") == len(name) - 1 > 0)


def tidy(text: str) -> str:
    """The text in one line and one Unicode form, without control characters."""
    text = " ".join((text if text.isprintable() else _CONTROL.sub("", text)).split())
    return text if text.isascii() else unicodedata.normalize("NFC", text)


def distinct(texts: Iterable[str]) -> tuple[str, ...]:
    """The tidy texts that are not empty, each once, in order."""
    return tuple(dict.fromkeys(filter(None, map(tidy, texts))))


def without_markup(text: str) -> str:
    """The tidy text without HTML or JATS tags and entities."""
    if "<" in text:
        text = _TAG.sub(" ", _INLINE_TAG.sub("", text))
    if "&" in text:
        text = re.sub(r"&#?\w{1,8};", lambda entity: html.unescape(entity[0]), text)
    return tidy(text)


def prefixed(scheme: str, key: str) -> str:
    """An id of the form ``scheme:key``, or an empty string if there is no key."""
    return f"{scheme}:{key.strip()}" if key.strip() else ""


def find_doi(text: str) -> str:
    """The bare, lower-case DOI in a URL, a ``doi:`` form or a citation."""
    found = _DOI.search(unquote(text) if text.startswith("http") else text)
    return found[0].rstrip(".,;>").lower() if found else ""


def find_orcid(text: str) -> str:
    """The first ORCID in a text, bare and with its hyphens."""
    found = _ORCID.search(text)
    return "-".join(found.groups()).upper() if found else ""


def first(texts: Iterable[str]) -> str:
    """The first text that is not blank, or an empty string."""
    return next((text for text in texts if text.strip()), "")


def known_time(text: str) -> str:
    """A source's own change date. Where it is unreadable, the order of arrival decides."""
    try:
        return timestamp(text) if text else ""
    except ValueError:
        return ""


def values(data: Any, *path: str) -> Iterator[Any]:
    """Everything at ``path`` in loose JSON, where any level may be a list, one value or null."""
    for item in data if isinstance(data, list) else (data,):
        if not path:
            if item is not None:
                yield item
        elif isinstance(item, dict):
            yield from values(item.get(path[0]), *path[1:])


def texts(data: Any, *path: str) -> list[str]:
    """The texts and numbers at ``path``, as text."""
    found = (value for value in values(data, *path) if type(value) in (str, int, float))
    return [value if type(value) is str else str(value).removesuffix(".0") for value in found]


def text(data: Any, *path: str) -> str:
    """The first text or number at ``path``, or an empty string."""
    return first(texts(data, *path))


def labels(data: Any, field: str, *keys: str) -> list[str]:
    """The items of a list that holds either strings, or objects named by one of ``keys``."""
    return [text(item) or first(text(item, k) for k in keys) for item in values(data, field)]


def having(data: Any, field: str, key: str, *wanted: str) -> list[Any]:
    """The objects in a list whose ``key`` is one of these lower-case words, in any case."""
    return [item for item in values(data, field) if text(item, key).lower() in wanted]


def slots(data: Any, field: str) -> list[dict[str, Any]]:
    """An author list, with an object for every position."""
    found = data.get(field)
    listed = found if isinstance(found, list) else [found] if found else []
    return [item if isinstance(item, dict) else {"name": item} for item in listed]
