"""A ``<resource>`` of DataCite's XML, or of OpenAIRE's, which is built on it."""

from xml.etree.ElementTree import Element

from streamad.formats.entries import find_doi, first, make_record, person, prefixed
from streamad.formats.xml_entries import content, contents
from streamad.records import Record, Slot
from streamad.records.dates import find_year


def from_xml(resource: Element, id: str) -> Record:
    """The resource's record. Without an ``id`` it is known by its own DOI, handle or URL."""

    def one(*paths: str) -> str:
        return first(text for path in paths for text in contents(resource, path))

    def related(*relations: str) -> list[str]:
        found = resource.iterfind("relatedIdentifiers/relatedIdentifier")
        return [content(each) for each in found if each.get("relationType") in relations]

    own = one("identifier")
    others = contents(resource, "alternateIdentifiers/alternateIdentifier")
    titles = sorted(
        resource.iterfind("titles/title"), key=lambda title: "titleType" in title.attrib
    )
    return make_record(
        id or prefixed("doi", find_doi(own)) or (own if ":" in own else ""),
        title=first(map(content, titles)),
        authors=map(_creator, resource.iterfind("creators/creator")),
        venue=one(
            "citationTitle",
            "relatedItems/relatedItem[@relationType='IsPublishedIn']/titles/title",
            "publisher",
        ),
        year=find_year(one("publicationYear", "dates/date[@dateType='Issued']", "dates/date")),
        abstract=one(
            "descriptions/description[@descriptionType='Abstract']",
            "descriptions/description",
            "description",
        ),
        keywords=contents(resource, "subjects/subject"),
        references=[find_doi(cited) or cited for cited in related("References", "Cites")],
        doi=first(map(find_doi, [own, *others, *related("IsIdenticalTo")])),
        language=one("language"),
        urls=[own, *others],
    )


def _creator(creator: Element) -> Slot:
    # An ISNI looks just like an ORCID, so the scheme has to say which it is.
    orcids = (
        content(found)
        for found in creator.iterfind("nameIdentifier")
        if "orcid" in f"{found.get('nameIdentifierScheme') or found.attrib}{content(found)}".lower()
    )
    return person(
        content(creator.find("creatorName")),
        content(creator.find("givenName")),
        content(creator.find("familyName")),
        affiliations=contents(creator, "affiliation"),
        orcid=first(orcids),
        organisation=creator.find("creatorName[@nameType='Organizational']") is not None,
    )
