"""Keeps the C heap from paying for the same pages on every request."""

import ctypes
import platform

from ..settings import MIB

# From glibc's malloc.h.
_M_TRIM_THRESHOLD, _M_MMAP_THRESHOLD, _M_ARENA_MAX = -1, -3, -8


def keep_freed_memory() -> None:
    """glibc would return a body's memory to the kernel, for the next body to fault back in."""
    if platform.libc_ver()[0] == "glibc":
        mallopt = ctypes.CDLL(None).mallopt
        mallopt(_M_MMAP_THRESHOLD, 32 * MIB)
        mallopt(_M_TRIM_THRESHOLD, 64 * MIB)
        # One heap for all threads, or each would keep that much.
        mallopt(_M_ARENA_MAX, 1)
