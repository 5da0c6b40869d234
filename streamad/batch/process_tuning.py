"""Tuning of numpy, the collector and the allocator, for a process that is our own."""

import gc
import os
import sys

# It holds itself, so that only the collector could free it, which passes over frozen objects.
_left: list[object] = []


def configure_numpy() -> None:
    """Has an effect only before numpy is imported, and leaves the user's own choices alone."""
    # The matrices are small: BLAS threads would only spin.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    os.environ.setdefault("OMP_NUM_THREADS", "1")


def collect_rarely() -> None:
    """The stages make millions of objects and next to no cycles; collecting often only costs."""
    gc.freeze()
    gc.set_threshold(2_000_000, 0, 50)


def leave_to_exit(large: object) -> None:
    """Let the process end without freeing this piece by piece. A later call frees it after all."""
    _left[:] = _left, large
    gc.freeze()


def release_free_memory() -> None:
    """Between phases. glibc keeps what large arrays freed, and small objects cannot reuse it."""
    import ctypes

    if sys.platform == "linux" and (trim := getattr(ctypes.CDLL(None), "malloc_trim", None)):
        trim(0)
