"""EndNote XML, as EndNote, Mendeley and Zotero write it."""

import re
from collections.abc import Iterator
from xml.etree.ElementTree import Element

from streamad.formats.byline import Byline
from streamad.formats.entries import find_doi, first, make_record, managed_name
from streamad.formats.named_addresses import add_addresses
from streamad.formats.source import Source
from streamad.formats.xml_entries import content, contents, split
from streamad.records import Incoming, Record
from streamad.records.dates import find_year

_VENUES = ("periodical/full-title", "titles/secondary-title", "alt-periodical/full-title")


def read(source: Source, format: str) -> Iterator[Incoming]:
    """Each reference of a library."""
    return (entry.incoming(_to_record) for entry in split(source, ["records"], ["record"]))


def _to_record(entry: Element) -> Record:
    def one(*paths: str) -> str:
        return first(content(entry.find(path)) for path in paths)

    def lines(path: str) -> str:
        return "\n".join("".join(found.itertext()) for found in entry.iterfind(path))

    byline = Byline(map(managed_name, contents(entry, "contributors/authors/author")))
    addresses = lines("auth-address")
    byline.add_emails(addresses, add_addresses(byline, addresses))
    links = contents(entry, "urls/related-urls/url") + contents(entry, "urls/web-urls/url")
    return make_record(
        _id(entry),
        title=one("titles/title"),
        authors=byline.authors,
        venue=one(*_VENUES),
        year=find_year(one("dates/year", "dates/pub-dates/date")),
        abstract=one("abstract"),
        keywords=[word.strip("* ") for word in re.split("[\n;]", lines("keywords/keyword"))],
        doi=find_doi(one("electronic-resource-num")) or first(u for u in links if "doi.org/" in u),
        repository=one("remote-database-name"),
        language=one("language"),
        urls=links,
        locator=[one("volume"), one("number"), one("pages")],
    )


def _id(entry: Element) -> str:
    """A reference's number is unique only in its library, which only EndNote itself names."""
    key = entry.find("foreign-keys/key[@db-id]")
    return "" if key is None or not content(key) else f"endnote:{key.get('db-id')}:{content(key)}"
