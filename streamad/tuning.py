"""Tuning of numpy, the collector and the allocator, for a process that is our own."""

import gc
import os
import re
import sys
from contextlib import suppress

# As numpy 2.4 names them, then as earlier versions do. It passes over a name that it lacks.
_AVX512 = "X86_V4 AVX512_ICL AVX512_SPR AVX512F AVX512CD AVX512_SKX AVX512_CLX AVX512_CNL"

# It holds itself, so that only the collector could free it, which passes over frozen objects.
_left: list[object] = []


def configure_numpy() -> None:
    """Has an effect only before numpy is imported, and leaves the user's own choices alone."""
    # The matrices are small: BLAS threads would only spin.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    os.environ.setdefault("OMP_NUM_THREADS", "1")
    if "NPY_ENABLE_CPU_FEATURES" not in os.environ and _is_zen4():
        os.environ.setdefault("NPY_DISABLE_CPU_FEATURES", _AVX512)


def _is_zen4() -> bool:
    """There, numpy's AVX-512 sort takes four times as long as its AVX2 sort."""
    with suppress(OSError), open("/proc/cpuinfo") as file:
        return bool(re.search(r"(?s)AuthenticAMD\ncpu family\s*: 25\n.*avx512f", file.read(4096)))
    return False


def collect_rarely(young: int = 2_000_000) -> None:
    """The stages make millions of objects and next to no cycles, so collecting often only costs.

    A collection stalls every thread for as long as it takes to walk ``young`` objects. A full one,
    which walks every cached block, waits for 200 million new objects.
    """
    gc.freeze()
    gc.set_threshold(young, 0, 100_000_000 // young)


def leave_to_exit(large: object) -> None:
    """Let the process end without freeing this piece by piece. A later call frees it after all."""
    _left[:] = _left, large
    gc.freeze()


def release_free_memory() -> None:
    """Between phases. glibc keeps what large arrays freed, and small objects cannot reuse it."""
    import ctypes

    if sys.platform == "linux" and (trim := getattr(ctypes.CDLL(None), "malloc_trim", None)):
        trim(0)
