"""The metadata formats that OAI-PMH carries. They are read inside a reply, or as files alone."""

import re
from collections.abc import Callable, Iterator
from typing import NamedTuple
from xml.etree.ElementTree import Element

from streamad.errors import RecordError
from streamad.formats import arxiv, datacite_xml, dspace_xml, mods, oai_dc
from streamad.formats.source import Source
from streamad.formats.xml_entries import split, without_prefixes
from streamad.records import Incoming, Record


class MetadataFormat(NamedTuple):
    """One format: its root element, its reader, and how an endpoint's list of formats shows it."""

    element: str
    read: Callable[[Element, str], Record]
    prefix: str
    namespace: str


METADATA_FORMATS = (
    MetadataFormat("resource", datacite_xml.from_xml, "(?:oai_)?openaire4?", "schema/oaire"),
    MetadataFormat("resource", datacite_xml.from_xml, r"(?:oai_)?datacite_?4?", "kernel-4"),
    MetadataFormat("resource", datacite_xml.from_xml, r"(?:oai_)?datacite3", "datacite.org"),
    MetadataFormat("arXiv", arxiv.from_xml, "arxiv", "arxiv.org/oai/arxiv/"),
    MetadataFormat("metadata", dspace_xml.from_xoai, "xoai", "lyncode.com/xoai"),
    MetadataFormat("dim", dspace_xml.from_dim, "dim", "xmlns/dspace/dim"),
    MetadataFormat("mods", mods.from_xml, r"(?:\w+_)?mods", "loc.gov/mods"),
    MetadataFormat("mods", mods.from_xml, "(?:oai_)?mets", "loc.gov/mets"),
    MetadataFormat("dc", oai_dc.from_xml, "oai_dc", "oai/2.0/oai_dc"),
)
"""The richest first."""

_READERS = {each.element: each.read for each in METADATA_FORMATS}
_READERS |= dict.fromkeys(("qualifieddc", "thesis", "uketddc"), oai_dc.from_xml)
_READERS["arXivRaw"] = arxiv.from_xml
_FILE_ELEMENTS = {"datacite_xml": "resource", "xoai": "metadata", "mods": "mods", "dim": "dim"}
_OTHERS = {
    "record": "MARCXML",
    "collection": "MARCXML",
    "oai_marc": "MARC",
    "rfc1807": "RFC 1807",
    "article": "JATS",
    "RDF": "RDF",
    "entry": "OAI-ORE",
    "TEI": "TEI",
    "Publication": "CERIF",
    "rioxx": "RIOXX",
}


class OtherMetadataError(RecordError):
    """A record's metadata is in a format that has a name, but no reader."""


def richest_first(offered: dict[str, str]) -> list[str]:
    """The prefixes that can be read, out of an endpoint's prefixes and their namespaces."""
    found = (
        prefix
        for each in METADATA_FORMATS
        for prefix, namespace in offered.items()
        if re.fullmatch(each.prefix, prefix.lower()) or each.namespace in namespace.lower()
    )
    return list(dict.fromkeys(found))


def from_metadata(metadata: Element, id: str) -> Record:
    """The record in an OAI-PMH ``<metadata>``, whose description may lie inside a wrapper."""
    inside = [element for element in metadata.iter() if element.tag in _READERS][1:]
    # METS and DIDL may wrap a plain description beside a rich one.
    if found := sorted(inside, key=lambda element: element.tag != "mods"):
        return _READERS[found[0].tag](found[0], id)
    if len(metadata) and (name := _OTHERS.get(metadata[0].tag)):
        raise OtherMetadataError(f"the metadata is {name}, which is not read; harvest oai_dc")
    raise RecordError("the record has no metadata of a kind that is read; harvest oai_dc")


def read(source: Source, format: str) -> Iterator[Incoming]:
    """Each description in a file without OAI-PMH's envelope."""
    element = _FILE_ELEMENTS[format]
    for entry in split(source, ["modsCollection", "mets", "resources"], [element]):
        yield entry.incoming(lambda root: _READERS[element](without_prefixes(root), ""))
