"""The user's own ids for people, written as ``scheme:value``."""

import re
from collections.abc import Iterable

from streamad.records.addresses import without_addresses

SCHEME = re.compile(r"[A-Za-z][A-Za-z0-9_.-]{0,63}")
MAX_VALUE_CHARS = 256
_MOST_IDS = 20


def person_id(text: str) -> str:
    """The id with its scheme in lower case, or "" if the text is none.

    Ids are exported in lists, so one may hold neither a semicolon nor an e-mail address.
    """
    scheme, _, value = (part.strip() for part in text.partition(":"))
    usable = 0 < len(value) <= MAX_VALUE_CHARS and value.isprintable() and ";" not in value
    if usable and SCHEME.fullmatch(scheme) and without_addresses(value) == value:
        return f"{scheme.lower()}:{value}"
    return ""


def person_ids(texts: Iterable[str]) -> tuple[str, ...]:
    """The distinct ids among these texts. Sources use the field's name for other things too."""
    return tuple(dict.fromkeys(filter(None, map(person_id, texts))))[:_MOST_IDS]


def scheme_of(id: str) -> str:
    return id.partition(":")[0]
