"""A description in Dublin Core, plain or qualified."""

import re
from collections import defaultdict
from xml.etree.ElementTree import Element

from streamad.formats.entries import first, make_record, person
from streamad.formats.xml_entries import content
from streamad.records import Record
from streamad.records.dates import find_year

_BARE_DOI = re.compile(r"(?i)(?:doi:\s*|https?://(?:dx\.)?doi\.org/|info:\S*/doi/)?10\.\d{4,9}/")
_ORCID = re.compile(r"[\s;,(\[]{0,4}(?:https?://)?orcid(?:\.org/|:\s?)([\dX-]{19})[)\]]?", re.I)


def from_xml(dc: Element, id: str) -> Record:
    """The description's record."""
    fields: dict[str, list[str]] = defaultdict(list)
    authors = []
    for child in dc:
        name = child.tag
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
        language=first(fields["language"]),
        urls=fields["identifier"],
    )


def _venue(sources: list[str]) -> str:
    # Open Journal Systems writes "Journal; Vol 3 (2019); 1-10", and an ISSN as a further source.
    named = (s for s in sources if re.search(r"[^\W\d]{3}", s) and not re.match(r"\w+:\S", s))
    return first(named).partition(";")[0]


def _year(dates: list[str]) -> int | None:
    # DSpace lists the moments of deposit, with a time of day, beside the date of publication.
    plain = [date for date in dates if not re.search(r"T\d\d:", date)]
    return min(filter(None, map(find_year, plain or dates)), default=None)
