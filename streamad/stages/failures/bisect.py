"""One item that crashes a stage must not stop the others."""

import hashlib
import logging
from collections.abc import Callable, Sequence
from typing import Literal, TypeVar

from streamad.domain.events import DeadLetter, timestamp
from streamad.errors import StreamadError
from streamad.records.addresses import without_addresses

T = TypeVar("T")

_log = logging.getLogger(__name__)


def bisect_failures(items: Sequence[T], work: Callable[[Sequence[T]], None]) -> list[tuple[T, str]]:
    """Do the work, halving a batch that fails; return each item that fails alone, and why.

    The work must be safe to repeat. Trouble that is no item's fault, such as an absent store or a
    lack of memory or disk, is raised.
    """
    try:
        if items:
            work(items)
    except (StreamadError, MemoryError, OSError):
        raise
    except Exception as error:
        if len(items) == 1:
            reason = without_addresses(f"it crashed the stage: {type(error).__name__}: {error}")[
                :500
            ]
            _log.error("set one item aside, because %s", reason)
            return [(items[0], reason)]
    else:
        return []
    half = len(items) // 2
    return bisect_failures(items[:half], work) + bisect_failures(items[half:], work)


def dead_letter(
    stage: Literal["blocking", "assignment"], source: str, reason: str, original: bytes, now: float
) -> DeadLetter:
    """The dead letter for this input."""
    source = source.encode(errors="replace").decode()
    reason = reason.encode(errors="replace").decode()
    return DeadLetter(letter_id(source, original), stage, source, reason, original, timestamp(now))


def letter_id(source: str, original: bytes) -> str:
    """The id follows from the input, so the same input rejected again is the same letter."""
    text = source.encode(errors="replace") + b"\0" + original
    return f"d{hashlib.blake2b(text, digest_size=10).hexdigest()}"
