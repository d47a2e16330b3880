"""The one way that this project compiles a hot loop."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

from solvers.kernels.fingerprint import fingerprint

Function = TypeVar("Function", bound=Callable[..., Any])

_FLAGS = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
# Full fastmath would also assume away NaN and infinity, which kernels test for and use.
_FASTMATH = {"reassoc", "contract", "nsz"}
INLINED = {"_nrt": False, "forceinline": True, "no_cpython_wrapper": True}


def kernel(function: Function) -> Function:
    return compiled(function, fastmath=_FASTMATH)


def leaf(function: Function) -> Function:
    """A part of a kernel that makes and returns no array, and calls only other leaves.

    It counts no references to its arguments and is built into its callers: passing a few arrays
    can take longer than its work. Only compiled code may call it.
    """
    return compiled(function, fastmath=_FASTMATH, **INLINED)


def compiled(function: Function, **flags: object) -> Function:
    """Compile `function` on first use, keeping the machine code on disk where that is possible."""
    try:
        dispatcher = numba.njit(cache=True, **_FLAGS, **flags)(function)
    except RuntimeError:  # numba found no writable cache folder
        return cast(Function, numba.njit(**_FLAGS, **flags)(function))
    if not numba.config.DISABLE_JIT:
        # numba stamps a kernel with its own file, yet builds in what it calls from other files.
        # Its one public way to change that would apply to every kernel of the host program.
        dispatcher._cache._cache_file._source_stamp = fingerprint(function)
    return cast(Function, dispatcher)
