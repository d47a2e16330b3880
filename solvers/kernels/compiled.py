"""The one way that this project compiles a hot loop."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

from solvers.kernels.cache import use_checked_cache

Function = TypeVar("Function", bound=Callable[..., Any])

_FLAGS = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
# Full fastmath would also assume away NaN and infinity, which kernels test for and use.
_FASTMATH = {"reassoc", "contract", "nsz"}
INLINED = {"_nrt": False, "forceinline": True, "no_cpython_wrapper": True}


def kernel(function: Function) -> Function:
    return compiled(function, fastmath=_FASTMATH)


def leaf(function: Function) -> Function:
    """An inlined helper of kernels that allocates nothing, and calls only other leaves.

    It skips reference counting, which can cost more than its work. Only compiled code may call it.
    """
    return compiled(function, fastmath=_FASTMATH, **INLINED)


def compiled(function: Function, **flags: object) -> Function:
    """Compile `function` on first use, keeping the machine code on disk where that is possible."""
    try:
        dispatcher = numba.njit(cache=True, **_FLAGS, **flags)(function)
    except RuntimeError:  # numba found no writable cache folder
        return cast(Function, numba.njit(**_FLAGS, **flags)(function))
    if not numba.config.DISABLE_JIT:
        use_checked_cache(dispatcher)
    return cast(Function, dispatcher)
