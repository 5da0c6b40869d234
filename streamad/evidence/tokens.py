"""Turns the fields of a record into tokens, a bounded number of each."""

from collections.abc import Iterable, Sequence
from functools import lru_cache
from itertools import chain, islice

from streamad.domain.packed_evidence import FIELD_SHIFT, HASH_MASK, Field, token
from streamad.evidence.identifiers import normal_doi
from streamad.evidence.stock_titles import is_stock_title
from streamad.evidence.unspaced import UNSPACED, with_spaces
from streamad.evidence.words import hashes
from streamad.names import Name, fold
from streamad.records import Record
from streamad.records.addresses import without_addresses

MAX_COAUTHORS = 40
_MAX_TITLE_WORDS = 20
# Pairs of syllables overlap, so it takes more of them to cover a title.
_MAX_TITLE_PAIRS = 48
_USUAL_TITLE_WORDS = 7
_MAX_TEXT_WORDS = 56
_MAX_ITEMS = 24
_MAX_REFERENCES = 48
_MAX_CHARACTERS = 750

_TITLE = Field.TITLE << FIELD_SHIFT
_TEXT = Field.TEXT << FIELD_SHIFT
_KEYWORD = Field.KEYWORD << FIELD_SHIFT


def record_tokens(record: Record, names: Iterable[Name]) -> list[int]:
    """Distinct tokens, in no set order. ``names`` are those of the record's persons."""
    title_text = record.title[:_MAX_CHARACTERS]
    abstract = (record.abstract or record.fulltext)[:_MAX_CHARACTERS]
    most = _MAX_TITLE_WORDS
    if has_unspaced_text(record):
        title_text, abstract, most = (
            with_spaces(title_text),
            with_spaces(abstract),
            _MAX_TITLE_PAIRS,
        )
    title = hashes(title_text, spaced=True)[:most]
    if is_stock_title(title_text):
        # It is to match no other title. A missing one would leave the name alone to decide.
        title = [token(0, f"{record.id} {number}") for number in range(_USUAL_TITLE_WORDS)]
    keywords = [_phrase(keyword[:200]) for keyword in record.keywords[:_MAX_ITEMS]]
    text = dict.fromkeys(
        chain(
            title,
            islice(chain.from_iterable(keywords), _MAX_ITEMS),
            hashes(abstract, spaced=True),
        )
    )
    tokens = _coauthor_tokens(names)
    tokens.update([_TITLE | word for word in title])
    tokens.update(map(title_pair, title, title[1:]))
    tokens.update(_venue_tokens(record.venue[:_MAX_CHARACTERS]))
    if keywords:
        tokens.update([_KEYWORD | _whole(words) for words in keywords if words])
    if record.references:
        tokens.update(sorted(map(reference_token, record.references))[:_MAX_REFERENCES])
    if record.doi:
        # A paper counts as citing itself, so that one which cites it shares a reference with it.
        tokens.add(reference_token(record.doi))
    if record.repository:
        tokens.add(token(Field.REPOSITORY, record.repository))
    return [*tokens, *[_TEXT | word for word in islice(text, _MAX_TEXT_WORDS)]]


def title_pair(first: int, second: int) -> int:
    """The token of two words that follow each other in a title."""
    return _TITLE | (first * 31 ^ second >> 1) & HASH_MASK


def has_unspaced_text(record: Record) -> bool:
    """Whether the title, or the start of the text, is in a script that has no spaces."""
    text = record.title[:_MAX_CHARACTERS] + (record.abstract or record.fulltext)[:_MAX_CHARACTERS]
    return not text.isascii() and UNSPACED.search(text) is not None


@lru_cache(maxsize=20_000)
def name_tokens(name: Name) -> tuple[int, int]:
    """A person as others' coauthor: by focus name, and by fuller name (0 if there is none)."""
    focus, given = name.focus, name.given
    first = given[0] if given and len(given[0]) > 1 else "".join(word[:1] for word in given)
    fuller = token(Field.COAUTHOR_NAME, f"{focus} {first}") if len(first) > 1 else 0
    return token(Field.COAUTHOR, focus), fuller


def _coauthor_tokens(names: Iterable[Name]) -> set[int]:
    """Of a long list, the names that hash lowest: two papers of one team keep the same ones."""
    pairs = list(map(name_tokens, names))
    if len(pairs) > MAX_COAUTHORS:
        pairs = sorted(set(pairs))[:MAX_COAUTHORS]
    tokens = set(chain.from_iterable(pairs))
    tokens.discard(0)
    return tokens


def reference_token(reference: str) -> int:
    return token(Field.REFERENCE, normal_doi(reference) or fold(reference[:200]))


@lru_cache(maxsize=5000)
def affiliation_tokens(affiliations: tuple[str, ...]) -> tuple[int, ...]:
    words = dict.fromkeys(hashes(without_addresses(" ".join(affiliations)[:_MAX_CHARACTERS])))
    return tuple(Field.AFFILIATION << FIELD_SHIFT | word for word in islice(words, _MAX_ITEMS))


@lru_cache(maxsize=5000)
def _venue_tokens(venue: str) -> tuple[int, ...]:
    words = hashes(venue)[:12]
    return tuple(Field.VENUE << FIELD_SHIFT | w for w in (*words, _whole(words))) if words else ()


@lru_cache(maxsize=20_000)
def _phrase(keyword: str) -> tuple[int, ...]:
    return tuple(hashes(keyword))


def _whole(words: Sequence[int]) -> int:
    value = 1
    for word in words:
        value = (value * 0x9E3779B1 + word) % 0xFFFFFFFB
    return value & HASH_MASK
