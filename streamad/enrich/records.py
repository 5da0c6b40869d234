"""Adds what a search found to a record."""

from collections.abc import Collection, Sequence

from msgspec.structs import replace

from streamad.enrich.searxng import Hit
from streamad.methods.papers.topic_web.libraries import is_digital_library
from streamad.records import Record
from streamad.records.addresses import without_addresses

_SNIPPETS = 5
_LONGEST = 2_000
_LEAST_WORDS = 3


def searchable(record: Record) -> bool:
    """Whether a title is worth a search. One such as "Editorial" is on countless other pages."""
    title = record.title
    specific = len(title.split()) >= _LEAST_WORDS or (not title.isascii() and len(title) >= 8)
    return specific and not record.deleted


def enriched(record: Record, hits: Sequence[Hit], skip: Collection[str] = ()) -> Record:
    """The record with the pages outside digital libraries, and snippets if it has no full text."""
    pages = [
        hit.url.partition("#")[0]
        for hit in hits
        if hit.url
        and hit.url.startswith(("http://", "https://"))
        and len(hit.url) <= _LONGEST
        and not is_digital_library(hit.url, skip)
    ]
    # An address in a snippet may be anyone's, and in the full text it would count as an author's.
    snippets = [
        without_addresses(hit.content[:_LONGEST]) for hit in hits[:_SNIPPETS] if hit.content
    ]
    return replace(
        record,
        urls=tuple(dict.fromkeys([*record.urls, *pages])),
        fulltext=record.fulltext or "\n".join(snippets),
    )
