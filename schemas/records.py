"""The schema of the records topic: the fields of ``Record``, in the forms that the parser takes."""

from typing import Any

from msgspec import structs

from streamad.records import Record, Slot, limits


def _text(description: str, longest: int | None = limits.MAX_FIELD_CHARS) -> dict[str, Any]:
    schema = {"description": description, "type": ["string", "number", "array", "null"]}
    return {**schema, "items": {"type": "string"}, **({"maxLength": longest} if longest else {})}


def _list(description: str) -> dict[str, Any]:
    return {
        "description": f"{description} One item may stand alone. An object stands for its doi, "
        "name, title, url or id.",
        "type": ["array", "string", "number", "object", "null"],
        "maxItems": limits.MAX_LIST_ITEMS,
        "items": {"maxLength": limits.MAX_FIELD_CHARS},
    }


def _flag(description: str) -> dict[str, Any]:
    return {
        "description": f'{description} Also 1 or 0, "true" or "false", "yes" or "no".',
        "type": ["boolean", "integer", "string", "null"],
    }


def _properties(kind: type[Any], known: dict[str, Any]) -> dict[str, Any]:
    """Fails for a field that has no description here."""
    return {field.name: known[field.name] for field in structs.fields(kind)}


def record_schema() -> dict[str, Any]:
    name = limits.MAX_NAME_CHARS
    author = {
        "name": _text("The name as printed. Without it, given and family make it.", name),
        "given": _text("Given names.", name),
        "family": _text("Family name.", name),
        "affiliations": _list("The author's institutions."),
        "email": _text("Used as evidence, and never emitted.", name),
        "orcid": _text("An ORCID iD, bare or as a URL.", name),
        "organisation": _flag("This author is not a person."),
        "ids": {
            "description": "Your own ids for this person, as a list of scheme:value. Anything "
            "else is ignored."
        },
    }
    record = {
        "id": {
            "description": "The same for every version of the record.",
            "type": ["string", "integer"],
            "pattern": r"\S",
            "maxLength": limits.MAX_ID_CHARS,
        },
        "title": _text("The title."),
        "authors": {
            "description": "In order: an index here is a mention's position. One string is "
            "split at semicolons.",
            "type": ["array", "string", "object", "null"],
            "maxItems": limits.MAX_AUTHORS,
            "items": {
                "type": ["string", "object", "null"],
                "maxLength": name,
                "properties": _properties(Slot, author),
            },
        },
        "venue": _text("The journal or conference."),
        "year": {"description": "A year, or a date.", "type": ["number", "string", "null"]},
        "abstract": _text("The abstract.", limits.MAX_ABSTRACT_CHARS),
        "keywords": _list("Keywords or subjects."),
        "references": _list("The ids, DOIs or titles of cited works."),
        "doi": _text("The DOI, bare or as a URL."),
        "repository": _text("Where the record was harvested."),
        "language": _text("The language of the text."),
        "fulltext": _text("The full text.", None),
        "urls": _list("Pages that list the paper."),
        "updated_at": {
            "description": "A date or time. Of two versions, the later one wins.",
            "type": ["string", "number", "null"],
        },
        "deleted": _flag("Withdraws the record."),
        "alias_id": {
            "description": "Another id of this paper, as text. A store that has the same paper "
            "under that id keeps it there."
        },
        "lasting": {
            "description": "If true on a deletion without a date, only a version later than the "
            "one withdrawn brings the record back."
        },
    }
    return {
        "title": "Record",
        "description": f"One paper, as UTF-8 JSON of at most {limits.MAX_RECORD_BYTES:,} bytes. "
        "Unknown fields are ignored, and null means absent.",
        "type": "object",
        "required": ["id"],
        "properties": _properties(Record, record),
    }
