"""Streaming author name disambiguation. Only ``open`` and the names in ``__all__`` are public."""

from streamad.api import Assignment, Result, run
from streamad.api import open as open
from streamad.errors import StreamadError

# Without ``open``, so that ``from streamad import *`` leaves Python's own in place.
__all__ = ["Assignment", "Result", "StreamadError", "run"]
