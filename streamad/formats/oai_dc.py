"""OAI-PMH replies in Dublin Core."""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from urllib.parse import urlsplit
from xml.etree.ElementTree import Element

from streamad.errors import RecordError, StreamadError
from streamad.formats.entries import first, known_time, make_record, person
from streamad.formats.source import Source
from streamad.formats.xml_entries import XmlEntry, content, parse, split
from streamad.records import Incoming, Record
from streamad.records.dates import find_year

_ENVELOPE = ("responseDate", "request", "error", "resumptionToken", "granularity")
_OTHER_VERBS = re.compile(rb"<(?:\w+:)?(ListIdentifiers|ListSets|ListMetadataFormats|Identify)>")
_BARE_DOI = re.compile(r"(?i)(?:doi:\s*|https?://(?:dx\.)?doi\.org/|info:\S*/doi/)?10\.\d{4,9}/")
_ORCID = re.compile(r"[\s;,(\[]{0,4}(?:https?://)?orcid(?:\.org/|:\s?)([\dX-]{19})[)\]]?", re.I)


class OaiError(StreamadError):
    """The endpoint answered with an error, whose OAI-PMH name is ``code``."""

    def __init__(self, name: str, code: str) -> None:
        super().__init__(f"{name}: the endpoint answered {code}, so the harvest failed; repeat it")
        self.code = code


@dataclass
class Envelope:
    """What a reply says around its records. It is complete once they have all been read."""

    date: str = ""
    host: str = ""
    token: str = ""
    list_size: int | None = None
    granularity: str = ""


def read(source: Source, format: str) -> Iterator[Incoming]:
    if verb := _OTHER_VERBS.search(source.head[:4096]):
        raise StreamadError(f"{source.name} answers {verb[1].decode()}; ask for ListRecords")
    return read_reply(source, Envelope())


def read_reply(source: Source, envelope: Envelope) -> Iterator[Incoming]:
    for entry in split(source, ["OAI-PMH"], ["record", *_ENVELOPE]):
        if entry.tag == "record":
            yield entry.incoming(partial(_to_record, envelope.host))
        else:
            _note(entry, envelope)


def _note(entry: XmlEntry, envelope: Envelope) -> None:
    try:
        element = parse(entry.raw)
        if entry.tag == "request":
            envelope.host = urlsplit(content(element)).hostname or ""
    except (RecordError, ValueError) as error:
        if entry.tag in ("error", "resumptionToken"):
            raise StreamadError(f"{entry.where}: <{entry.tag}> is broken: {error}") from None
        return
    if entry.tag == "responseDate":
        envelope.date = known_time(content(element))
    elif entry.tag == "granularity":
        envelope.granularity = content(element)
    elif entry.tag == "resumptionToken":
        size = element.get("completeListSize", "")
        envelope.token = (element.text or "").strip()
        envelope.list_size = int(size) if re.fullmatch("[0-9]{1,12}", size) else None
    elif entry.tag == "error" and element.get("code") != "noRecordsMatch":
        code = re.sub(r"\W", "", element.get("code", ""))[:40]
        raise OaiError(entry.where, code or "an error")


def _child(element: Element | None, name: str) -> Element | None:
    children = () if element is None else element
    return next((child for child in children if child.tag.rpartition(":")[2] == name), None)


def _to_record(host: str, element: Element) -> Record:
    header = _child(element, "header")
    id = content(_child(header, "identifier"))
    updated_at = known_time(content(_child(header, "datestamp")))
    if id and header is not None and header.get("status", "").lower() == "deleted":
        return Record(id, updated_at=updated_at, deleted=True)
    dc = _child(_child(element, "metadata"), "dc")
    if dc is None:
        raise RecordError("the record has no Dublin Core; harvest with metadataPrefix=oai_dc")
    fields: dict[str, list[str]] = defaultdict(list)
    authors = []
    for child in dc:
        name = child.tag.rpartition(":")[2]
        fields[name].append(content(child))
        if name == "creator":
            printed = fields[name][-1]
            marks = " ".join([printed, *child.attrib.values()])
            orcid = found[1] if (found := _ORCID.search(marks)) else ""
            authors.append(person(_ORCID.sub("", printed), orcid=orcid))
    links = fields["identifier"] + fields["relation"]
    return make_record(
        id,
        title=first(fields["title"]),
        authors=authors,
        venue=_venue(fields["source"] + fields["bibliographicCitation"]),
        year=_year(fields["issued"] or fields["date"]),
        abstract=max(fields["description"] + fields["abstract"], key=len, default=""),
        keywords=[part for subject in fields["subject"] for part in subject.split(";")],
        references=fields["references"],
        doi=first(filter(_BARE_DOI.match, links)),
        repository=id.split(":")[1] if re.match("oai:[^:]+:", id) else host,
        language=first(fields["language"]),
        urls=fields["identifier"],
        updated_at=updated_at,
    )


def _venue(sources: list[str]) -> str:
    # Open Journal Systems writes "Journal; Vol 3 (2019); 1-10", and an ISSN as a further source.
    named = (s for s in sources if re.search(r"[^\W\d]{3}", s) and not re.match(r"\w+:\S", s))
    return first(named).partition(";")[0]


def _year(dates: list[str]) -> int | None:
    # DSpace lists the moments of deposit, with a time of day, beside the date of publication.
    plain = [date for date in dates if not re.search(r"T\d\d:", date)]
    return min(filter(None, map(find_year, plain or dates)), default=None)
