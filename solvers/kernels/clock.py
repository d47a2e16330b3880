"""A monotonic clock that Python and compiled kernels both read, so a kernel can stop on time."""

import ctypes
import time
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

from llvmlite import binding, ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from solvers.kernels.arrays import Flags
from solvers.kernels.compiled import kernel

# Kernels call the clock by this name: an address compiled into them could not be cached.
_SYMBOL = "solvers_clock_gettime"

# Seconds on the clock that deadlines use.
now: Callable[[], float] = partial(time.clock_gettime, time.CLOCK_MONOTONIC)

binding.add_symbol(_SYMBOL, ctypes.cast(ctypes.CDLL(None).clock_gettime, ctypes.c_void_p).value)


def _define_nanoseconds(_: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        int32, int64 = ir.IntType(32), ir.IntType(64)
        timespec = cgutils.alloca_once(builder, int64, size=2)
        prototype = ir.FunctionType(int32, [int32, timespec.type])
        read = cgutils.get_or_insert_function(builder.module, prototype, _SYMBOL)
        builder.call(read, [int32(time.CLOCK_MONOTONIC), timespec])
        seconds, fraction = (builder.load(builder.gep(timespec, [int32(i)])) for i in range(2))
        return builder.add(builder.mul(seconds, int64(10**9)), fraction)

    return types.int64(), generate


_nanoseconds = intrinsic(_define_nanoseconds)


class Alarm(NamedTuple):
    """A deadline in the form that kernels take."""

    at: float
    flags: Flags


CANCELLED, NOTICED = 0, 1


@kernel
def has_expired(alarm: Alarm) -> bool:
    """Whether to stop now. A yes is recorded, so that the answer can say that time ran out."""
    if alarm.flags[CANCELLED] or _nanoseconds() * 1e-9 >= alarm.at:
        alarm.flags[NOTICED] = True
        return True
    return False
