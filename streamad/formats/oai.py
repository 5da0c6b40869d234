"""OAI-PMH replies: the envelope, and the header of each record."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from urllib.parse import urlsplit
from xml.etree.ElementTree import Element

from msgspec.structs import replace

from streamad.errors import RecordError, StreamadError
from streamad.formats.entries import known_time
from streamad.formats.oai_ids import is_default, namespace_of, qualified
from streamad.formats.oai_metadata import OtherMetadataError, from_metadata
from streamad.formats.other_formats import UnknownFormatError
from streamad.formats.source import Source
from streamad.formats.xml_entries import XmlEntry, content, parse, split, without_prefixes
from streamad.records import Incoming, Record

_ENVELOPE = ("responseDate", "request", "error", "resumptionToken", "granularity", "metadataFormat")
_OTHER_VERBS = re.compile(rb"<(?:\w+:)?(ListIdentifiers|ListSets|ListMetadataFormats|Identify)>")


class OaiError(StreamadError):
    """The endpoint answered with an error, whose OAI-PMH name is ``code``."""

    def __init__(self, name: str, code: str) -> None:
        super().__init__(f"{name}: the endpoint answered {code}, so the harvest failed; repeat it")
        self.code = code


@dataclass
class Envelope:
    """What a reply says around its records. It is complete once they have all been read.

    ``formats`` has the namespace of each metadata prefix that the reply lists.
    """

    date: str = ""
    base_url: str = ""
    token: str = ""
    list_size: int | None = None
    granularity: str = ""
    formats: dict[str, str] = field(default_factory=dict)


def read(source: Source, format: str) -> Iterator[Incoming]:
    """Each record of a saved reply. One with a default identifier is named after its endpoint."""
    if verb := _OTHER_VERBS.search(source.head[:4096]):
        cause = f"this reply answers {verb[1].decode()}; ask for ListRecords"
        raise UnknownFormatError(source.name, cause)
    return read_reply(source, Envelope(), qualify_defaults=True)


def read_reply(
    source: Source, envelope: Envelope, qualify_defaults: bool = False
) -> Iterator[Incoming]:
    """Each record of a reply, while ``envelope`` is filled in. Raises OaiError for an error."""
    has_metadata = False

    def convert(element: Element) -> Record:
        nonlocal has_metadata
        try:
            record = _to_record(without_prefixes(element), envelope.base_url)
        except OtherMetadataError as error:
            if has_metadata:
                raise
            raise UnknownFormatError(source.name, str(error)) from None
        has_metadata |= not record.deleted
        if qualify_defaults and envelope.base_url and is_default(namespace_of(record.id)):
            return qualified(record, envelope.base_url)
        return record

    for entry in split(source, ["OAI-PMH", "records"], ["record", *_ENVELOPE]):
        if entry.tag == "record":
            yield entry.incoming(convert)
        else:
            _note(entry, envelope)


def _note(entry: XmlEntry, envelope: Envelope) -> None:
    """Add one part of the envelope. Only a broken error or token is worth stopping for."""
    try:
        element = without_prefixes(parse(entry.raw))
        if entry.tag == "request":
            envelope.base_url = content(element) if urlsplit(content(element)).hostname else ""
    except (RecordError, ValueError) as error:
        if entry.tag in ("error", "resumptionToken"):
            raise StreamadError(f"{entry.where}: <{entry.tag}> is broken: {error}") from None
        return
    if entry.tag == "responseDate":
        envelope.date = known_time(content(element))
    elif entry.tag == "granularity":
        envelope.granularity = content(element)
    elif entry.tag == "metadataFormat":
        prefix = content(element.find("metadataPrefix"))
        envelope.formats[prefix] = content(element.find("metadataNamespace"))
    elif entry.tag == "resumptionToken":
        size = element.get("completeListSize", "")
        envelope.token = (element.text or "").strip()
        envelope.list_size = int(size) if re.fullmatch("[0-9]{1,12}", size) else None
    elif entry.tag == "error" and element.get("code") != "noRecordsMatch":
        code = re.sub(r"\W", "", element.get("code", ""))[:40]
        raise OaiError(entry.where, code or "an error")


def _to_record(element: Element, base_url: str) -> Record:
    header = element.find("header")
    id = content(element.find("header/identifier"))
    updated_at = known_time(content(element.find("header/datestamp")))
    if id and header is not None and header.get("status", "").lower() == "deleted":
        return Record(id, updated_at=updated_at, deleted=True)
    if (metadata := element.find("metadata")) is None:
        raise RecordError("the record has no metadata, and is not marked as deleted")
    host = id.split(":")[1] if re.match("oai:[^:]+:", id) else urlsplit(base_url).hostname
    return replace(from_metadata(metadata, id), repository=host or "", updated_at=updated_at)
