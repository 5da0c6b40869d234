"""The stored form of evidence. Any change here, or in what is hashed, is a new FEATURE_VERSION.

A token is 32 bits: its field in the top four, a hash below. No weight is stored, so a new model
reads old evidence. A record's evidence is its year and author count (16 bits each), then tokens.
A mention's own evidence is a count of identifiers (8 bits), those (64 bits each), then tokens.
An identifier has its kind in the top eight bits, and an ORCID's digits or a hash below.
All is little-endian, and empty bytes mean that nothing is known.
"""

import struct
from collections.abc import Collection
from enum import IntEnum
from hashlib import blake2b
from typing import TYPE_CHECKING, Any
from zlib import crc32

if TYPE_CHECKING:
    from numpy.typing import NDArray

FEATURE_VERSION = 2
FIELD_SHIFT = 28
HASH_MASK = (1 << FIELD_SHIFT) - 1
NO_EVIDENCE = bytes(4)

ORCID, EMAIL, SAME_PAPER, FORMER_NAME = 1, 2, 3, 4
"""The kinds of identifier, in the order in which a mention has them."""
_KIND_SHIFT = 56


class Field(IntEnum):
    """The part of a record that a token comes from."""

    COAUTHOR = 0
    COAUTHOR_NAME = 1
    TITLE = 2
    TEXT = 3
    VENUE = 4
    AFFILIATION = 5
    KEYWORD = 6
    REFERENCE = 7
    REPOSITORY = 8


def token(field: int, text: str) -> int:
    return field << FIELD_SHIFT | crc32(text.encode(errors="replace")) & HASH_MASK


def pack_record(year: int | None, authors: int, tokens: Collection[int]) -> bytes:
    known_year = year if year is not None and 1000 < year < 3000 else 0
    return struct.pack(f"<HH{len(tokens)}I", known_year, min(authors, 0xFFFF), *tokens)


def pack_own(identifiers: Collection[int], tokens: Collection[int]) -> bytes:
    if not identifiers and not tokens:
        return b""
    count = len(identifiers)
    return struct.pack(f"<B{count}Q{len(tokens)}I", count, *identifiers, *tokens)


def record_token_bytes(packed: bytes) -> bytes:
    """The tokens of a record's evidence, still packed."""
    return packed[len(NO_EVIDENCE) :]


def with_record_tokens(packed: bytes, tokens: bytes) -> bytes:
    """A record's evidence, with these packed tokens in place of its own."""
    return packed[: len(NO_EVIDENCE)] + tokens


def unpack_header(packed: bytes) -> tuple[int, ...]:
    """The year (or 0) and the author count in a record's evidence."""
    return struct.unpack_from("<HH", packed)


def split_header(headers: "NDArray[Any]") -> "tuple[NDArray[Any], NDArray[Any]]":
    """The years and the author counts in the first 32 bits of some records' evidence."""
    return headers & 0xFFFF, headers >> 16


def own_identifiers(own: bytes) -> tuple[int, ...]:
    """The identifiers in a mention's own evidence. An ORCID comes first."""
    return struct.unpack_from(f"<{own[0]}Q", own, 1) if own else ()


def personal_identifiers(own: bytes) -> list[int]:
    """The ORCID and the e-mail addresses in a mention's own evidence."""
    if not (own and own[0] and own[8] <= EMAIL):  # Most have none, as the first one's kind shows.
        return []
    return [each for each in own_identifiers(own) if kind_of(each) <= EMAIL]


def own_identifier_bytes(own: bytes) -> bytes:
    """The identifiers in a mention's own evidence, still packed."""
    return own[1 : 1 + 8 * own[0]] if own else b""


def own_orcid(own: bytes) -> int:
    """The ORCID in a mention's own evidence, or 0."""
    return int.from_bytes(own[1:9], "little") if own and own[0] and own[8] == ORCID else 0


def own_tokens(own: bytes) -> bytes:
    """The tokens in a mention's own evidence, still packed."""
    return own[1 + 8 * own[0] :] if own else b""


def with_identifiers(own: bytes, identifiers: Collection[int]) -> bytes:
    """A mention's own evidence, with these identifiers in place of its own."""
    return bytes((len(identifiers),)) + pack_identifiers(identifiers) + own_tokens(own)


def with_own_tokens(own: bytes, tokens: bytes) -> bytes:
    """A mention's own evidence, with these packed tokens in place of its own."""
    return (own[:1] or b"\0") + own_identifier_bytes(own) + tokens


def identifier(kind: int, value: int) -> int:
    return kind << _KIND_SHIFT | value


def hashed_identifier(kind: int, text: str) -> int:
    digest = blake2b(text.encode(errors="replace"), digest_size=7).digest()
    return identifier(kind, int.from_bytes(digest, "little"))


def kind_of(identifier: int) -> int:
    return identifier >> _KIND_SHIFT


def value_of(identifier: int) -> int:
    return identifier & (1 << _KIND_SHIFT) - 1


def pack_tokens(tokens: Collection[int]) -> bytes:
    return struct.pack(f"<{len(tokens)}I", *tokens)


def unpack_tokens(packed: bytes) -> tuple[int, ...]:
    return struct.unpack(f"<{len(packed) // 4}I", packed)


def pack_identifiers(identifiers: Collection[int]) -> bytes:
    return struct.pack(f"<{len(identifiers)}Q", *identifiers)


def unpack_identifiers(packed: bytes) -> tuple[int, ...]:
    return struct.unpack(f"<{len(packed) // 8}Q", packed)


def holds_identifier(packed: bytes, identifier: int) -> bool:
    return identifier.to_bytes(8, "little") in packed


def orcids_among(packed: bytes) -> set[int]:
    """The ORCIDs among packed identifiers."""
    if ORCID not in packed[7::8]:  # An identifier's last byte is its kind.
        return set()
    return {each for each in set(unpack_identifiers(packed)) if kind_of(each) == ORCID}
