"""Record ids from OAI identifiers, which are unique only within their own repository."""

import re
from urllib.parse import urlsplit

from msgspec.structs import replace

from streamad.records import Record

# What repository software calls itself until its administrator gives it a name.
_DEFAULT_NAME = re.compile(
    r"(?i)(?:.*\.)?(?:localhost|localdomain|local|pkp\.sfu\.ca)(?:\..*)?|[\d.]+"
    r"|generic\.eprints\.org|(?:dspace\.)?myu\.edu|my-site\.com|invenio(?:-rdm|software\.org)?"
)
_GLOBAL = re.compile(r"(?i)(?:doi|hdl|urn|ark|info):|10\.\d{4,9}/")


def namespace_of(identifier: str) -> str | None:
    """The repository that an identifier names, or "" for none. None if it is a DOI or the like."""
    if found := re.match(r"(?i)(?:oai:|https?://)([^:/]+)[:/]", identifier):
        return found[1]
    return None if _GLOBAL.match(identifier) else ""


def is_default(namespace: str | None) -> bool:
    """Whether many repositories are known to share this name."""
    return bool(namespace and _DEFAULT_NAME.fullmatch(namespace))


def place_of(base_url: str) -> str:
    """An endpoint's URL without its scheme, any password, or a slash at its end."""
    url = urlsplit(base_url)
    host = url.netloc.rpartition("@")[2].lower()
    return host + url.path.rstrip("/") + (f"#{url.fragment}" if url.fragment else "")


def qualified(record: Record, base_url: str) -> Record:
    """The record with its endpoint's place before its id, which becomes its alias."""
    id, host = f"{place_of(base_url)}/{record.id}", urlsplit(base_url).hostname or ""
    return replace(record, id=id, alias_id=record.id, repository=host)
