"""DSpace's own XML formats, dim and xoai, which hold the same fields as its CSV export."""

import re
from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple
from xml.etree.ElementTree import Element

from msgspec.structs import replace

from streamad.formats import dspace
from streamad.formats.byline import Byline, named_orcids
from streamad.formats.entries import find_orcid, first
from streamad.formats.table_rows import Row, column_name
from streamad.formats.xml_entries import content
from streamad.records import Record, Slot

# DSpace-CRIS fills the gaps in a field that runs parallel to the authors with this.
_PLACEHOLDER = "#PLACEHOLDER_PARENT_METADATA_VALUE#"
_ORCIDS = re.compile(r"\w*orcid\w*")
_PLACES = re.compile(r"(?:oairecerif(?:author|person)|person)affiliation(?:name)?")


class _Value(NamedTuple):
    """One value of a field. ``authority`` names the person or other entity that it comes from."""

    field: str
    text: str
    authority: str = ""
    orcid: str = ""


def from_dim(dim: Element, id: str) -> Record:
    """The record in a ``<dim>`` element."""
    values = [
        _Value(
            column_name("".join(field.get(p, "") for p in ("mdschema", "element", "qualifier"))),
            content(field),
            field.get("authority", ""),
            first(value for name, value in field.attrib.items() if "orcid" in name.lower()),
        )
        for field in dim.iter("field")
    ]
    return _record(values, id)


def from_xoai(metadata: Element, id: str) -> Record:
    """The record in xoai's ``<metadata>`` element."""
    return _record(list(_xoai_values(metadata, [])), id)


def _xoai_values(parent: Element, path: list[str]) -> Iterator[_Value]:
    """Elements nest as schema, element, any qualifier, and language. Details follow a value."""
    values: list[_Value] = []
    for field in parent.iterfind("field"):
        kind = field.get("name", "")
        if kind == "value":
            values.append(_Value(column_name("".join(path[:-1])), content(field)))
        elif values and kind == "authority":
            values[-1] = values[-1]._replace(authority=content(field))
        elif values and "orcid" in kind.lower():
            values[-1] = values[-1]._replace(orcid=content(field))
    yield from values
    for child in parent.iterfind("element") if len(path) < 4 else ():
        yield from _xoai_values(child, [*path, child.get("name", "")])


def _record(values: list[_Value], id: str) -> Record:
    filled = [value for value in values if value.text != _PLACEHOLDER]
    row = Row([value.field for value in filled], [value.text for value in filled])
    record = dspace.paper(row, id or row.get("dcidentifieruri"), _authors(values))
    return replace(record, venue=row.get("oairecitationtitle") or record.venue)


def _authors(values: list[_Value]) -> list[Slot]:
    named = [value for value in values if value.field == "dccontributorauthor"]
    named = named or [value for value in values if re.fullmatch("dc(?:terms)?creator", value.field)]
    byline = Byline(dspace.author(f"{each.text}::{each.authority}::{each.orcid}") for each in named)
    # Some sites give one authority to all the authors of an item, and it then names none of them.
    uses = Counter(each.authority for each in named)
    linked = {
        e.authority: at for at, e in enumerate(named) if e.authority and uses[e.authority] == 1
    }
    for field in dict.fromkeys(value.field for value in values):
        is_orcid = bool(_ORCIDS.fullmatch(field)) and not re.search("advis|editor|superv", field)
        if not (is_orcid or _PLACES.fullmatch(field)):
            continue
        own = [value for value in values if value.field == field]
        parallel = len(own) == len(named) and field.startswith(("oairecerif", "crisvirtual"))
        alone = len(own) == len(named) == 1 and not own[0].authority and not _has_others(values)
        for index, value in enumerate(own):
            at = index if parallel or alone else linked.get(value.authority)
            if is_orcid and (pairs := named_orcids(value.text)):
                byline.add_orcids(pairs)
            elif is_orcid and at is not None and (orcid := find_orcid(value.text)):
                byline.authors[at] = replace(byline.authors[at], orcid=orcid)
            elif not is_orcid and value.text != _PLACEHOLDER:
                byline.add(at, value.text)
    return byline.authors


def _has_others(values: list[_Value]) -> bool:
    """Whether the item names a supervisor or an editor, whose ORCID a lone one could be."""
    return any(re.match("dccontributor(?:advisor|editor|superv)", value.field) for value in values)
