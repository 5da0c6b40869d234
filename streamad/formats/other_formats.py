"""Names the formats that are recognised but not read, and says what to do instead."""

import re
from typing import Any

from streamad.errors import StreamadError

_AS_RIS = "export RIS instead"
_BINARY = {
    rb"%PDF": "a PDF; give its metadata in a supported format",
    rb"PAR1": "a Parquet file; save it as JSON Lines or CSV",
    rb"7z\xbc\xaf": "a 7-Zip archive; unpack it, or use zip or tar",
    rb"Rar!\x1a": "a RAR archive; unpack it, or use zip or tar",
    rb"SQLite format 3": "an SQLite database, such as a reference manager's own; export from it",
    rb"RD[XA]\d\n|X\n\0\0\0": "an R data file; save it as CSV",
    rb"\d{5}[acdnp][a-z][a-z ].{2}22\d{5}.{3}45": "binary MARC; convert it to MODS",
    rb"\{\\rtf": f"an RTF document; {_AS_RIS}",
}
_XML = {
    rb"(?i)^<!doctype html|^<html": "a web page, not records; the download may have failed",
    rb"<responseWrapper\b": f"Europe PMC's XML; {_AS_RIS}, or fetch PubMed's XML",
    rb"<result>\s*<query\b": "the XML of DBLP's search API; export DBLP's own XML, or BibTeX",
    rb"<pmc-articleset\b|<article-meta\b|//DTD JATS": "JATS XML; use PubMed's or Crossref's record",
    rb"MARC21/slim|<(?:\w+:)?datafield\b": "MARCXML; convert it to MODS",
    rb"<(?:\w+:)?TEI\b": "TEI XML; export BibTeX instead",
    rb"<(?:doi_batch|crossref_result|doi_records)\b": "Crossref's XML; use its JSON API",
    rb"<feed\b[^>]*Atom": "an Atom feed; for arXiv, use streamad harvest",
    rb"<rdf:RDF\b": f"RDF; {_AS_RIS}",
    rb"urn:schemas-microsoft-com:office:spreadsheet": "Excel 2003 XML; save it as .xlsx",
    rb"<(?:\w+:)?Sources\b": f"a Word bibliography; {_AS_RIS}",
    rb"orcid\.org/ns/": "ORCID's XML; export BibTeX instead",
}
_TEXT = {
    rb"(?m)^%0 \w[\s\S]*^%[AT] |^%[AT] [\s\S]{0,4000}^%0 \w": "EndNote's tagged format (.enw); "
    "export EndNote XML or RIS instead",
    rb"(?m)^RT \w[\s\S]{0,4000}^A1 ": f"RefWorks's tagged format; {_AS_RIS}",
    rb"^Reference Type[\t,].{0,40}Authors, Primary": f"a RefWorks table; {_AS_RIS}",
    rb"^OWN - ERIC": f"ERIC's .nbib, which has no PMID; {_AS_RIS}",
    rb"^Scopus\nEXPORT DATE": "Scopus's plain text; export CSV, RIS or BibTeX instead",
}
_JSON = {
    "authorString": f"Europe PMC's JSON; {_AS_RIS}, or fetch PubMed's XML",
    "resultList": f"Europe PMC's JSON; {_AS_RIS}, or fetch PubMed's XML",
    "paperId": "Semantic Scholar's JSON; rename paperId to id, and it is read as records",
    "search-results": "the JSON of Scopus's search API; export CSV instead",
    "lens_id": "Lens's JSON; export CSV instead",
    "orcid-identifier": "ORCID's JSON; export BibTeX instead",
    "itemType": "Zotero's own JSON; export CSL-JSON instead",
    "@context": "JSON-LD; convert it to records or CSL-JSON",
}


class UnknownFormatError(StreamadError):
    """A file is in no format that is read."""

    def __init__(self, name: str, cause: str) -> None:
        super().__init__(f"{name}: {cause}")
        self.cause = cause


def refuse_binary(name: str, head: bytes) -> None:
    """Raise UnknownFormatError if a file's first bytes, not yet decoded, are of a known kind."""
    for pattern, advice in _BINARY.items():
        if re.match(pattern, head):
            raise UnknownFormatError(name, f"this is {advice}")


def refuse_text(name: str, head: bytes) -> None:
    """Raise UnknownFormatError if this XML or tagged text is of a known kind."""
    for pattern, advice in (_XML if head.startswith(b"<") else _TEXT).items():
        if re.search(pattern, head[:16384]):
            raise UnknownFormatError(name, f"this is {advice}")


def other_json(item: dict[str, Any]) -> str:
    """What to say of a JSON item of a known other kind, or an empty string."""
    return next((f"this is {advice}" for key, advice in _JSON.items() if key in item), "")
