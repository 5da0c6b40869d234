"""Messages that are too large for their topic. None may stop a worker."""

import logging
from collections.abc import Iterable, Iterator
from hashlib import blake2b

import msgspec
from more_itertools import sliced
from msgspec import structs

from streamad.domain.events import DeadLetter
from streamad.domain.messages import Message, decode_updates, encode_updates
from streamad.kafka.topics import BrokerInfo

_log = logging.getLogger(__name__)

_IN_PARTS = ("state", "corrections")
_PART = b"\0part:"
_PART_KEY_BYTES = 64


def fitted(messages: Iterable[Message], info: BrokerInfo) -> tuple[list[Message], list[bytes]]:
    """These messages in a form that their topics take, and the updates that have no such form."""
    room = {topic: info.room(topic) for topic in info.partitions}
    fitting: list[Message] = []
    updates: list[bytes] = []
    waiting = list(messages)[::-1]
    while waiting:
        message = waiting.pop()
        space = room[message.topic] - len(message.key)
        if len(message.value) <= space:
            fitting.append(message)
        elif message.topic in _IN_PARTS:
            fitting += _parts(message, space - _PART_KEY_BYTES)
        elif message.topic == "dead-letters":
            fitting.append(_shortened(message, space))
        elif message.topic != "mentions":
            _log.error("an event is too large for the %s topic, and is not sent", message.topic)
        elif len(found := decode_updates(message.value)) == 1:
            updates.append(message.value)
        else:
            halves = found[len(found) // 2 :], found[: len(found) // 2]
            waiting += [structs.replace(message, value=encode_updates(half)) for half in halves]
    return fitting, updates


def _shortened(message: Message, space: int) -> Message:
    """A dead letter with the start of its original. The store keeps the whole."""
    letter = msgspec.json.decode(message.value, type=DeadLetter)
    short = structs.replace(
        letter,
        source=letter.source[:1000],
        reason=letter.reason[:1000],
        original=letter.original[: space // 2],
        original_size=len(letter.original),
    )
    return structs.replace(message, value=msgspec.json.encode(short))


def _parts(message: Message, size: int) -> Iterator[Message]:
    """Each part has its own key, and starts with the whole's digest and the number of parts."""
    pieces = list(sliced(message.value, size))
    whole = blake2b(message.value, digest_size=8).hexdigest().encode()
    for number, piece in enumerate(pieces):
        key = b"%b%b%d" % (message.key, _PART, number)
        yield Message(message.topic, key, b"%b %d %b" % (whole, len(pieces), piece))


class Parts:
    """Puts the messages of the state and corrections topics together again."""

    def __init__(self) -> None:
        self._pieces: dict[bytes, dict[int, bytes]] = {}

    def whole(self, key: bytes, value: bytes) -> bytes | None:
        """The message's value; for a part, the whole value once its last part has come."""
        if value.startswith(b"{") or _PART not in key:
            return value
        whole, count, piece = value.split(b" ", 2)
        pieces = self._pieces.setdefault(whole, {})
        pieces[int(key.rpartition(_PART)[2])] = piece
        if len(pieces) < int(count):
            return None
        return b"".join(piece for _, piece in sorted(self._pieces.pop(whole).items()))
