"""Gives ORCIDs, addresses and affiliations, which sources list apart, to the author they name."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from anyascii import anyascii
from msgspec.structs import replace

from streamad.records import Slot
from streamad.records.addresses import addresses_in

_PARTICLES = frozenset(
    ["al", "da", "de", "del", "den", "der", "di", "dos", "du", "el", "la", "le", "van", "von"]
)
_INITIALS = re.compile(r"[A-Z]{2,4}")
_ORCID = re.compile(r"(?i)(?:(?:https?://)?orcid(?:\.org/|: ?))?((?:\d{4}-){3}\d{3}[\dX])")
# Work grows with the square of the number of namesakes on a paper, and of unowned addresses.
_MOST_NAMESAKES = 200
_MOST_ADDRESSES = 200


class _Name(NamedTuple):
    """A name as lower-case ASCII words. ``initials`` is the other reading of "Lee, KJ"."""

    family: list[str]
    given: list[str]
    initials: list[str]

    @property
    def surnames(self) -> set[str]:
        """The words by which a surname is found, with "ue" as "ü" and the like."""
        words = [w for w in self.family if w not in _PARTICLES] or self.family
        words = [*words, "".join(self.family)]
        return {re.sub("(?<=[aou])e", "", word) if len(word) > 4 else word for word in words}


class Byline:
    """A paper's authors, to whom details are added by name. A doubtful name gets nothing."""

    def __init__(self, authors: Iterable[Slot]) -> None:
        self.authors = list(authors)
        self._names = [_name_of(author) for author in self.authors]
        self._by_spelling: dict[str, list[int]] = defaultdict(list)
        self._by_surname: dict[str, list[int]] = defaultdict(list)
        for at, name in enumerate(self._names):
            self._by_spelling["".join(name.family + name.given)].append(at)
            for surname in name.surnames:
                self._by_surname[surname].append(at)

    def spelt_as(self, text: str) -> int | None:
        """The one author with this very name, apart from case, accents and punctuation."""
        for name in _readings(text):
            if found := self._by_spelling.get("".join(name.family + name.given)):
                return found[0] if len(found) == 1 else None
        return None

    def position_of(self, text: str) -> int | None:
        """The one author that a name can be, in either order and with or without full names."""
        if (at := self.spelt_as(text)) is not None:
            return at
        for name in _readings(text):
            near = {
                at for s in name.surnames for at in self._by_surname.get(s, ())[:_MOST_NAMESAKES]
            }
            fitting = [at for at in near if _given_names_fit(name, self._names[at])]
            if len(fitting) > 1 and name.given and len(name.given[0]) > 1:
                fitting = [at for at in fitting if self._names[at].given[:1] == name.given[:1]]
                return fitting[0] if len(fitting) == 1 else None
            if fitting:
                return fitting[0] if len(fitting) == 1 else None
        return None

    def add(self, at: int | None, place: str = "", email: str = "") -> None:
        """Give the author at this position, if any, one more affiliation, or an address."""
        if at is None:
            return
        author, place = self.authors[at], " ".join(place.split()).strip(" ,;")
        places = dict.fromkeys(filter(None, (*author.affiliations, place)))
        self.authors[at] = replace(author, affiliations=tuple(places), email=author.email or email)

    def add_orcids(self, pairs: Iterable[tuple[str, str]]) -> None:
        """Apply (name, ORCID) pairs, leaving out those that contradict each other."""
        claims = {
            (at, orcid) for name, orcid in pairs if (at := self.position_of(name)) is not None
        }
        claims = {(at, orcid) for at, orcid in claims if orcid}
        counts = Counter(part for claim in claims for part in claim)
        for at, orcid in claims:
            if counts[at] == counts[orcid] == 1 and not self.authors[at].orcid:
                self.authors[at] = replace(self.authors[at], orcid=orcid)

    def add_emails(self, text: str, corresponding: int | None = None) -> None:
        """Give each address in ``text`` to the one author whose name it spells.

        A lone address that spells nobody's goes to a sole author, or to ``corresponding``.
        """
        emails = addresses_in(text)[:_MOST_ADDRESSES]
        for email in emails:
            owners = self.spelled_by(email)
            if len(owners) == 1:
                self.add(owners[0], email=email)
            elif len(self.authors) == 1:
                self.add(0, email=email)
            elif len(emails) == 1 and (not owners or corresponding in owners):
                self.add(corresponding, email=email)

    def spelled_by(self, email: str) -> list[int]:
        """The authors whose surname is in the address, beside a given name or else initials."""
        local = "".join(_words(email.partition("@")[0]))
        spelled = [at for at, name in enumerate(self._names) if _spells(local, name)]
        given = {at: "".join(self._names[at].given[:1]) for at in spelled}
        return [at for at in spelled if len(given[at]) > 2 and given[at] in local] or spelled


def named_orcids(text: str) -> list[tuple[str, str]]:
    """The pairs in a list such as "Ito, Mei/0000-0002-1825-0097; Berg, Tom [0000-...]"."""
    pairs, start = [], 0
    for found in _ORCID.finditer(text):
        name = re.split(r"[;|\n]", text[start : found.start()].rstrip(" /[(:"))[-1]
        name, start = name.strip(" ,])"), found.end()
        if name and not re.match(r"(?i)https?:|orcid", name):
            pairs.append((name, found[1].upper()))
    return pairs


def _words(text: str) -> list[str]:
    return re.findall(r"[a-z]+", anyascii(text).lower().replace("'", ""))


def _name(family: str, given: str) -> _Name:
    given = re.sub(r"\b(?:Jr|Sr|II|III)\b", "", given)
    together = _INITIALS.fullmatch(anyascii(given).strip(" ,."))
    return _Name(_words(family), _words(given), list(together[0].lower()) if together else [])


def _name_of(author: Slot) -> _Name:
    if author.family:
        return _name(author.family, author.given)
    return next(iter(_readings(author.name)), _Name([], [], []))


def _readings(text: str) -> list[_Name]:
    """The ways to part a printed name into family and given names, the likeliest first."""
    family, comma, given = text.strip().partition(",")
    words = family.split()
    if not _words(family):
        return []
    if comma or len(words) < 2:
        return [_name(family, given)]
    initials = [at for at, w in enumerate(words) if at and w.isupper() and ("." in w or len(w) < 4)]
    if initials and initials[-1] == len(words) - 1 and not words[0].endswith("."):
        return [_name(" ".join(words[: initials[0]]), " ".join(words[initials[0] :]))]
    return [_name(words[-1], " ".join(words[:-1])), _name(words[0], " ".join(words[1:]))]


def _given_names_fit(one: _Name, other: _Name) -> bool:
    """Whether each given name is the other's, its initial or its start."""
    if "".join(one.given) == "".join(other.given):
        return True
    return any(
        all(_abbreviates(*sorted(pair, key=len)) for pair in zip(ours, theirs, strict=False))
        for ours in _given_readings(one)
        for theirs in _given_readings(other)
    )


def _given_readings(name: _Name) -> Sequence[list[str]]:
    return (name.given, name.initials) if name.initials else (name.given,)


def _abbreviates(short: str, long: str) -> bool:
    # Yi and Ying are two names, but Tim is Timothy.
    return short == long or (long.startswith(short) and (len(short) == 1 or len(long) > 5))


def _spells(local: str, name: _Name) -> bool:
    """Whether an address's local part is this surname with its given name or initials."""
    given = name.initials or name.given
    for surname in {*name.family, "".join(name.family), *name.surnames} - _PARTICLES:
        if len(surname) < 2 or surname not in local:
            continue
        rest = local.replace(surname, "", 1)
        if not rest or not given:
            return len(surname) > 3 or not rest
        if "".join(given).startswith(rest) or (len(given[0]) > 2 and rest.startswith(given[0])):
            return True
        if rest[0] == given[0][0] and (len(rest) < 4 or len(surname) > 4):
            return True
    return False
