"""A MODS description, alone or inside METS or another wrapper."""

import re
from xml.etree.ElementTree import Element

from streamad.formats.entries import find_doi, find_orcid, first, make_record, person
from streamad.formats.xml_entries import content, contents
from streamad.records import Record, Slot
from streamad.records.dates import find_year

_AUTHOR_ROLE = re.compile(
    r"(?i)(?:.*/)?(?:aut|cre|dis|(?:co-?|main |primary |first |corresponding )?authors?"
    r"|creator|dissertant|auteur|autora?|autore|verfasser(?:in)?)\.?"
)


def from_xml(mods: Element, id: str) -> Record:
    """The description's record. Without an ``id`` it is known by its URI or its content."""

    def one(*paths: str) -> str:
        return first(text for path in paths for text in contents(mods, path))

    identifiers = [(i.get("type", "").lower(), content(i)) for i in mods.iterfind("identifier")]
    uris = [value for kind, value in identifiers if kind in ("uri", "hdl", "urn") and ":" in value]
    own_id = mods.find("recordInfo/recordIdentifier[@source]")
    own = (
        "" if own_id is None or not content(own_id) else f"{own_id.get('source')}:{content(own_id)}"
    )
    titles = sorted(mods.iterfind("titleInfo"), key=lambda title: "type" in title.attrib)
    return make_record(
        id or own or first(uris),
        title=first(map(_title, titles)),
        authors=[_author(name, mods) for name in mods.iterfind("name") if _is_author(name)],
        venue=one("relatedItem[@type='host']/titleInfo/title"),
        year=find_year(
            one(
                "originInfo/dateIssued",
                "relatedItem[@type='host']/part/date",
                "relatedItem[@type='host']/originInfo/dateIssued",
                "originInfo/copyrightDate",
                "originInfo/dateCreated",
            )
        ),
        abstract=one("abstract"),
        keywords=contents(mods, "subject/topic"),
        doi=first(find_doi(value) for kind, value in identifiers if kind in ("doi", "uri", "")),
        language=one("language/languageTerm"),
        urls=uris + contents(mods, "location/url"),
    )


def _title(info: Element) -> str:
    main = f"{content(info.find('nonSort'))} {content(info.find('title'))}".strip()
    return ": ".join(filter(None, (main, content(info.find("subTitle")))))


def _is_author(name: Element) -> bool:
    """Supervisors, editors and publishers are names too, and a role tells them apart."""
    terms = name.findall("role/roleTerm")
    roles = [role for term in terms for role in (content(term), term.get("valueURI")) if role]
    if name.get("type") == "conference":
        return False
    return not roles or any(map(_AUTHOR_ROLE.fullmatch, roles))


def _author(name: Element, mods: Element) -> Slot:
    def parts(kind: str | None) -> list[str]:
        return [content(part) for part in name.iterfind("namePart") if part.get("type") == kind]

    given, family = " ".join(parts("given")), " ".join(parts("family"))
    whole = "" if given and family else ", ".join(filter(None, [family, *parts(None), given]))
    return person(
        whole or ("" if family else content(name.find("displayForm"))),
        given,
        family,
        affiliations=contents(name, "affiliation"),
        orcid=_orcid(name, mods),
        organisation=name.get("type") == "corporate",
    )


def _orcid(name: Element, mods: Element) -> str:
    """The ORCID, which repositories put in an identifier, a link, a description or an extension."""
    holders = [name, *name.iterfind("nameIdentifier"), *name.iterfind("description")]
    if key := name.get("ID"):
        holders += [found for found in mods.iterfind("extension//*") if found.get("IDref") == key]
    for holder in holders:
        marks = " ".join([holder.text or "", *holder.attrib.values()])
        if "orcid" in marks.lower() and (orcid := find_orcid(marks)):
            return orcid
    return ""
