"""The input record: its type, validation, limits, and the removal of e-mail addresses."""

from streamad.records.record import Incoming, Record, Slot

__all__ = ["Incoming", "Record", "Slot"]
