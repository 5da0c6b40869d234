"""Tuning of numpy, the collector and the allocator, for a process that is our own."""

import gc
import os
import re
import sys
from contextlib import suppress

_AVX512 = "X86_V4 AVX512_ICL AVX512_SPR"
_AVX512_BEFORE_2_4 = "AVX512F AVX512CD AVX512_SKX AVX512_CLX AVX512_CNL AVX512_ICL"

# It holds itself, so that only the collector could free it, which passes over frozen objects.
_left: list[object] = []


def configure_numpy() -> None:
    """Has an effect only before numpy is imported, and leaves the user's own choices alone."""
    # The matrices are small: BLAS threads would only spin.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    os.environ.setdefault("OMP_NUM_THREADS", "1")
    if "NPY_ENABLE_CPU_FEATURES" not in os.environ and _is_zen4() and (names := _avx512_names()):
        os.environ.setdefault("NPY_DISABLE_CPU_FEATURES", names)


def _avx512_names() -> str:
    """Empty unless numpy is a wheel. One built for this very CPU refuses to start without them."""
    from importlib.metadata import PackageNotFoundError, distribution

    with suppress(PackageNotFoundError):
        numpy = distribution("numpy")
        if "manylinux" in (numpy.read_text("WHEEL") or ""):
            release = tuple(map(int, numpy.version.split(".")[:2]))
            return _AVX512 if release >= (2, 4) else _AVX512_BEFORE_2_4
    return ""


def _is_zen4() -> bool:
    """There, numpy's AVX-512 sort takes four times as long as its AVX2 sort."""
    with suppress(OSError), open("/proc/cpuinfo") as file:
        return bool(re.search(r"(?s)AuthenticAMD\ncpu family\s*: 25\n.*avx512f", file.read(4096)))
    return False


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
