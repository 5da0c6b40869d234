"""Identifiers that join two mentions outright: ORCID, personal e-mail, and the paper itself."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from functools import lru_cache
from urllib.parse import unquote

from streamad.domain.mentions import Mention
from streamad.domain.packed_evidence import (
    EMAIL,
    ORCID,
    SAME_PAPER,
    hashed_identifier,
    identifier,
    own_orcid,
    value_of,
)
from streamad.evidence.stock_titles import is_stock_title
from streamad.evidence.words import split
from streamad.names import Name, fold
from streamad.records import Record
from streamad.records.addresses import addresses_in

REASONS = {ORCID: "orcid", EMAIL: "email", SAME_PAPER: "same_paper"}

_ORCID = re.compile(r"(?<!\d)(\d{4})[-‐-― ]?(\d{4})[-‐-― ]?(\d{4})[-‐-― ]?(\d{3})([\dXx])(?!\d)")
# ORCID's documentation uses these, and forms get filled in with them.
_SAMPLE_ORCIDS = frozenset({"000000000000000", "000000012345678"})
_DOI = re.compile(r"10\.\d{4,9}/\S+")
_ROLE = re.compile(
    r"(?:^|[._+-])(?:admin|administrator|anonymous|authors?|contact|correspond\w*|department|dept"
    r"|editor\w*|e?mail|enquiries|group|help\w*|info\w*|journals?|lab|library|none|no-?reply|office"
    r"|permissions|press|publications?|repository|reprints?|research|se[ck]retar\w*|service"
    r"|submissions?|support|team|test|unknown|webmaster"
    r"|dummy|example|fake|no-?e?mail|nobody|null|placeholder|user|x{3,})\d*(?:$|[._+-])"
)
_FIRST_PAGE = 6000
_MAX_EMAILS = 3
_MAX_OWNERS = 100
_LONG_TITLE = 30


def orcid_identifier(text: str) -> int:
    """0 unless the text holds an ORCID with a valid checksum."""
    found = _ORCID.search(text)
    if not found:
        return 0
    digits = "".join(found.groups()[:4])
    if digits in _SAMPLE_ORCIDS or _check_digit(digits) != found[5].upper():
        return 0
    return identifier(ORCID, int(digits))


def orcid_of(mention: Mention) -> str:
    """The mention's ORCID as ``0000-0000-0000-0000``, or "" if it has no valid one."""
    return _printed_orcid(orcid) if (orcid := own_orcid(mention.own)) else ""


@lru_cache(maxsize=20_000)
def _printed_orcid(orcid: int) -> str:
    digits = f"{value_of(orcid):015}"
    digits += _check_digit(digits)
    return "-".join(digits[i : i + 4] for i in range(0, 16, 4))


def _check_digit(digits: str) -> str:
    total = 0
    for digit in digits:
        total = (total + int(digit)) * 2
    return "0123456789X"[(12 - total % 11) % 11]


def normal_doi(text: str) -> str:
    found = _DOI.search(unquote(text))
    return found[0].lower().rstrip(".,;/") if found else ""


def paper_identifiers(record: Record, names: Sequence[Name]) -> list[int]:
    """What another repository's copy would share: the DOI; a long title with year and authors."""
    found = []
    if record.doi and (doi := normal_doi(record.doi)):
        found.append(hashed_identifier(SAME_PAPER, doi))
    if record.year and len(record.title) >= _LONG_TITLE and not is_stock_title(record.title):
        title = b"".join(split(record.title)).decode().lower()
        families = " ".join(sorted([name.family for name in names]))
        found.append(hashed_identifier(SAME_PAPER, f"{title} {record.year} {families}"))
    return found


def email_identifiers(record: Record, names: Mapping[int, Name]) -> dict[int, list[int]]:
    """The personal addresses of each position.

    An address given for one author alone is theirs, unless it spells a coauthor's name. One given
    for several, or found in the full text, belongs to the one author whose name it spells.
    """
    holders: dict[str, list[int]] = defaultdict(list)
    for position in names:
        slot = record.authors[position]
        if slot.email or slot.affiliations:
            for address in _addresses(" ".join((slot.email, *slot.affiliations))):
                holders[address].append(position)
    for address in _addresses(record.fulltext[:_FIRST_PAGE]):
        holders.setdefault(address, [])
    owned: dict[int, list[int]] = defaultdict(list)
    for address, positions in holders.items():
        rivals = list(names) if len(names) <= _MAX_OWNERS else positions[:_MAX_OWNERS]
        for owner in _owners(address, positions, {p: names[p] for p in rivals}):
            if len(owned[owner]) < _MAX_EMAILS:
                owned[owner].append(hashed_identifier(EMAIL, address))
    return owned


def _owners(address: str, holders: list[int], names: Mapping[int, Name]) -> list[int]:
    local = address.partition("@")[0]
    letters = re.sub("[^a-z]", "", fold(local))
    fits = {position: _spelling(letters, name) for position, name in names.items()}
    best = max(fits.values(), default=0)
    if best < 3 and _ROLE.search(local):
        return []
    if len(holders) == 1 and (fits[holders[0]] or best < 2):
        return holders
    owners = [position for position, fit in fits.items() if fit == best]
    return owners if best and len(owners) == 1 else []


def _spelling(letters: str, name: Name) -> int:
    """How well the part before the @ spells a name: 0 for not at all, up to 4."""
    family = name.family.replace(" ", "")
    first = name.given[0] if name.given else ""
    initials = "".join(word[:1] for word in name.given)
    has_first = len(first) > 2 and first in letters
    if family in letters:
        rest = letters.replace(family, "", 1)
        if has_first or (rest and rest == first):
            return 4
        if rest and rest in (initials, initials[:1]):
            return 3
        if not rest or len(family) > 3:
            return 2
    if has_first or (len(family) > 5 and family[:5] in letters):
        return 1
    return int(letters in (initials + family[:1], initials[:1] + family[:1]))


def _addresses(text: str) -> list[str]:
    # Stored evidence has hashed an address such as o'brien@ from after its last apostrophe.
    return list(dict.fromkeys(re.split("[%']", one.lower())[-1] for one in addresses_in(text)))
