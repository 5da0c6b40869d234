"""A record: one paper, as the rest of the library sees it."""

from msgspec import Struct


class Slot(Struct, frozen=True, omit_defaults=True, gc=False):
    """One entry of an author list. ``name`` is the printed name, kept as the source gave it."""

    name: str
    given: str = ""
    family: str = ""
    affiliations: tuple[str, ...] = ()
    email: str = ""
    orcid: str = ""
    organisation: bool = False
    ids: tuple[str, ...] = ()


class Record(Struct, frozen=True, omit_defaults=True, gc=False):
    """A validated record. ``updated_at`` is empty or ``YYYY-MM-DDTHH:MM:SS.ffffffZ``.

    That one fixed-width UTC form makes text order the same as time order. ``alias_id`` is another
    id that a store may have the paper under; see ``aliases``. A ``lasting`` deletion without a
    date is undone only by a version later than the one that it withdrew.
    """

    id: str
    title: str = ""
    authors: tuple[Slot, ...] = ()
    venue: str = ""
    year: int | None = None
    abstract: str = ""
    keywords: tuple[str, ...] = ()
    references: tuple[str, ...] = ()
    doi: str = ""
    repository: str = ""
    language: str = ""
    fulltext: str = ""
    urls: tuple[str, ...] = ()
    updated_at: str = ""
    deleted: bool = False
    alias_id: str = ""
    lasting: bool = False


class Incoming(Struct, frozen=True, gc=False):
    """One record's JSON as it arrived, not yet validated.

    ``source`` says where from, as in ``papers.jsonl:12``. A reader that already knows the bytes to
    be unusable gives its ``problem``. ``arrival`` is the broker's (milliseconds, offset); without
    it the record arrives now.
    """

    value: bytes
    source: str
    problem: str = ""
    arrival: tuple[int, int] | None = None
