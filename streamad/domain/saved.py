"""The messages of the state topic: what a lost store needs, and no other topic has."""

import msgspec
from msgspec import Struct

from streamad.domain.mentions import Mention
from streamad.domain.messages import Message
from streamad.domain.people import Person
from streamad.records import Record


class SavedRecord(Struct, frozen=True):
    """A record as the store keeps it, without e-mail addresses. Digest is that of the original."""

    content: Record
    revision: int
    digest: bytes
    updated_at: str
    arrival: tuple[int, int]
    blocks: tuple[str, ...]
    mentions: tuple[Mention, ...]


class SavedDormant(Struct, frozen=True):
    """A record's withdrawn mentions that keep their pins and bars, as of a block's version."""

    block: str
    record_id: str
    version: int
    mentions: tuple[Mention, ...]


class SavedAuthor(Struct, frozen=True):
    """An author id, with its home block, or > and its successor, or nothing if it is retired."""

    author_id: str
    listing: str
    revivals: int = 0


class Saved(Struct, frozen=True, omit_defaults=True):
    """One item of state that the other topics lack, for rebuilding the store. One field is set.

    Discarded is the id of a dead letter that was replayed or discarded.
    """

    format: int
    record: SavedRecord | None = None
    dormant: SavedDormant | None = None
    author: SavedAuthor | None = None
    discarded: str | None = None
    person: Person | None = None


FORMAT_VERSION = 1

_encode = msgspec.json.Encoder().encode
decode_saved = msgspec.json.Decoder(Saved).decode


def saved_message(item: SavedRecord | SavedDormant | SavedAuthor | Person) -> Message:
    """The message that saves an item, in place of any earlier one for the same thing."""
    if isinstance(item, SavedRecord):
        return _message(f"record:{item.content.id}", Saved(FORMAT_VERSION, record=item))
    if isinstance(item, Person):
        return _message(f"person:{item.id}", Saved(FORMAT_VERSION, person=item))
    if isinstance(item, SavedDormant):
        key = f"dormant:{item.block}:{item.record_id}"
        return _message(key, Saved(FORMAT_VERSION, dormant=item))
    return _message(f"author:{item.author_id}", Saved(FORMAT_VERSION, author=item))


def discarded_message(letter_id: str) -> Message:
    """The message that keeps a dead letter from coming back with a restore."""
    return _message(f"discarded:{letter_id}", Saved(FORMAT_VERSION, discarded=letter_id))


def _message(key: str, saved: Saved) -> Message:
    return Message("state", key.encode(), _encode(saved))
