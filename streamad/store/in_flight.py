"""Notes of work in hand. A note that outlives its process is the trace of a death."""

from collections.abc import Sequence

from streamad.store.connection import Connection

_FORGET_SECONDS = 7 * 24 * 3600


class InFlight:
    """One stage's notes of the work that is in flight."""

    def __init__(self, connection: Connection, name: str) -> None:
        self._connection = connection
        self._key = connection.keys.single(f"attempts:{name}")

    def begin(self, notes: Sequence[str]) -> list[str]:
        """Add these notes, and return all that there are."""
        _, _, found = self._connection.calls(
            [
                ("SADD", self._key, *notes),
                ("EXPIRE", self._key, _FORGET_SECONDS),
                ("SMEMBERS", self._key),
            ]
        )
        return [note.decode() for note in found]

    def notes(self) -> list[str]:
        return [note.decode() for note in self._connection.call("SMEMBERS", self._key)]

    def end(self, notes: Sequence[str]) -> None:
        self._connection.call("SREM", self._key, *notes)
