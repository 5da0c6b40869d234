"""The stored form of a block entry. Everything here is part of the store's format.

An entry is the value of a hash field that is named by its record id, so the id is not repeated.
Format 1 stored ``BlockEntry`` as it is. Such an entry is still read, until it next changes.
"""

import msgspec
from msgspec import Struct

from streamad.domain.block_state import BlockEntry
from streamad.domain.mentions import Mention

_FORMAT_1 = 0x94
"""The first byte of an array of four items. Today's entry has three."""

_REASONS = ("rebuilt", "settled", "score", "linked")
_REASON_NUMBERS = {reason: number for number, reason in enumerate(_REASONS)}
_THOUSAND = 1000


class _Mention(Struct, array_like=True, gc=False):
    """A ``Mention`` without what can be worked out.

    ``name`` is None if it is the given name and the surname, and ``slot`` if it is the position.
    A whole number is, in ``score``, thousandths, and in ``reason``, a place in ``_REASONS``.
    """

    position: int
    name: str | None
    given: str
    family: str
    own: bytes
    author: str | None
    score: int | float | None
    reason: int | str
    seq: int
    subblock_keys: str
    slot: int | None
    pinned: bool
    barred: tuple[str, ...]
    held: str


class _Entry(Struct, array_like=True, gc=False):
    revision: int
    mentions: list[_Mention]
    dormant: list[_Mention]


_encode = msgspec.msgpack.Encoder().encode
_decode = msgspec.msgpack.Decoder(_Entry).decode
_decode_format_1 = msgspec.msgpack.Decoder(BlockEntry).decode


def encode_entry(entry: BlockEntry) -> bytes:
    mentions, dormant = list(map(_stored, entry.mentions)), list(map(_stored, entry.dormant))
    return _encode(_Entry(entry.revision, mentions, dormant))


def decode_entry(record: str, value: bytes) -> BlockEntry:
    if value[0] == _FORMAT_1:
        return _decode_format_1(value)
    entry = _decode(value)
    if len(entry.mentions) == 1 and not entry.dormant:  # As nearly all are.
        return BlockEntry(record, entry.revision, (_mention(record, entry.mentions[0]),))
    mentions = tuple(_mention(record, each) for each in entry.mentions)
    dormant = tuple(_mention(record, each) for each in entry.dormant)
    return BlockEntry(record, entry.revision, mentions, dormant)


def _stored(m: Mention) -> _Mention:
    score: int | float | None = m.score
    if m.score is not None and (thousandths := round(m.score * _THOUSAND)) / _THOUSAND == m.score:
        score = thousandths
    return _Mention(
        m.position,
        None if m.name == f"{m.given} {m.family}" else m.name,
        m.given,
        m.family,
        m.own,
        m.author,
        score,
        _REASON_NUMBERS.get(m.reason, m.reason),
        m.seq,
        m.subblock_keys,
        None if m.slot == m.position else m.slot,
        m.pinned,
        m.barred,
        m.held,
    )


def _mention(record: str, m: _Mention) -> Mention:
    score, reason = m.score, m.reason
    return Mention(
        record,
        m.position,
        f"{m.given} {m.family}" if m.name is None else m.name,
        m.given,
        m.family,
        m.position if m.slot is None else m.slot,
        m.own,
        m.author,
        m.pinned,
        m.barred,
        score / _THOUSAND if isinstance(score, int) else score,
        _REASONS[reason] if isinstance(reason, int) else reason,
        m.seq,
        m.subblock_keys,
        m.held,
    )
