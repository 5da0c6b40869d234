"""Finds the e-mail addresses inside affiliations and correspondence notes, and their owners."""

import re
from collections import Counter

from anyascii import anyascii
from msgspec.structs import replace

from streamad.formats.byline import Byline
from streamad.records import Slot
from streamad.records.addresses import ADDRESS, addresses_in

_LABELLED = re.compile(rf"(?i)(?:(?:electronic address|e-?mail)\s?:\s?)?{ADDRESS.pattern}\.?")


def move_emails(authors: tuple[Slot, ...]) -> tuple[Slot, ...]:
    """Take addresses out of affiliations. One is kept only for an author whom it names.

    Sources repeat the corresponding author's address under other authors, and a wrong address
    would join two people.
    """
    found = [addresses_in(" ".join(author.affiliations)) for author in authors]
    if not any(found):
        return authors
    claims = [[e for e in own if _names(e, a)] for a, own in zip(authors, found, strict=True)]
    if len(authors) == 1:
        claims = [claims[0] or found[0]]
    claimants = Counter(email for own in claims for email in set(own))
    return tuple(
        replace(
            author,
            email=author.email or next((e for e in own if claimants[e] == 1), ""),
            affiliations=tuple(filter(None, map(_without_emails, author.affiliations))),
        )
        for author, own in zip(authors, claims, strict=True)
    )


def with_correspondence(authors: list[Slot], address: str) -> list[Slot]:
    """Apply Scopus's ``name; place; email: address``, which may repeat for several authors."""
    if not address:
        return authors
    byline, name = Byline(authors), ""
    for part in address.split(";")[:60]:
        if email := ADDRESS.search(part):
            byline.add(byline.position_of(name), email=email[0])
            name = ""
        else:
            name = name or part
    return byline.authors


def _words(text: str) -> list[str]:
    return re.findall(r"[a-z]+", anyascii(text).lower())


def _surname(author: Slot) -> list[str]:
    if author.family or "," in author.name:
        return _words(author.family or author.name.partition(",")[0])
    return [word for word in _words(author.name) if len(word) > 1][-1:]


def _names(email: str, author: Slot) -> bool:
    """Whether the address holds the start of this author's surname."""
    local = "".join(_words(email.partition("@")[0]))
    return any(len(word) > 1 and word[:5] in local for word in _surname(author))


def _without_emails(affiliation: str) -> str:
    return _LABELLED.sub("", affiliation).strip(" ,;") if "@" in affiliation else affiliation
