"""Reads a record's tokens back as words, for explanations."""

from streamad.domain.packed_evidence import FIELD_SHIFT, Field, token
from streamad.evidence.extraction import persons
from streamad.evidence.tokens import name_tokens, reference_token
from streamad.evidence.unspaced import with_spaces
from streamad.evidence.words import split, word_hash
from streamad.records import Record
from streamad.records.addresses import without_addresses


def spelled_tokens(record: Record, position: int) -> dict[int, str]:
    """The word or name behind each token of one mention. No part of an e-mail address is given."""
    affiliations = record.authors[position].affiliations if position < len(record.authors) else ()
    texts = {
        Field.TEXT: (record.title, *record.keywords, record.abstract or record.fulltext[:2000]),
        Field.VENUE: (record.venue,),
        Field.AFFILIATION: affiliations,
    }
    words = {
        field << FIELD_SHIFT | word_hash(word): word.decode()
        for field, parts in texts.items()
        for word in reversed(split(without_addresses(" ".join(parts))))
    }
    for word in reversed(
        split(with_spaces(without_addresses(" ".join(texts[Field.TEXT]))), spaced=True)
    ):
        words[Field.TEXT << FIELD_SHIFT | word_hash(word)] = word.decode()
    for other, name in persons(record).items():
        if other != position:
            words |= dict.fromkeys(name_tokens(name), without_addresses(record.authors[other].name))
    for reference in filter(None, (*record.references, record.doi)):
        words[reference_token(reference)] = without_addresses(reference)
    words[token(Field.REPOSITORY, record.repository)] = without_addresses(record.repository)
    return words
