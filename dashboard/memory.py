"""Giving memory back to the system after visitors leave, where the C library is glibc."""

import ctypes
import platform

_M_ARENA_MAX = -8
_GLIBC = ctypes.CDLL(None) if platform.libc_ver()[0] == "glibc" else None


def share_one_heap() -> None:
    """Else each thread that ever ran an inversion keeps a heap of its own."""
    if _GLIBC is not None:
        _GLIBC.mallopt(_M_ARENA_MAX, 1)


def release_free_memory() -> None:
    if _GLIBC is not None:
        _GLIBC.malloc_trim(0)
