"""Dot products between two sets of vectors, which are much of a large request's time."""

import threading
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from functools import partial
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

Number = TypeVar("Number", np.float32, np.float64)

# With fewer multiplications than this, waking a thread costs about what it saves.
_WORTH_SHARING = 30_000_000
# The helper has to wake up first, so its part is the smaller.
_OWN_SHARE = 17 / 32
_may_share: Callable[[], bool] | None = None


class _Helper(threading.local):
    """One for each calling thread, so that it has that thread's priority and serves no other."""

    def __init__(self) -> None:
        self._executor: ThreadPoolExecutor | None = None

    def offer(self, work: Callable[[], None]) -> Future[None] | None:
        """None if the system refuses a new thread."""
        executor = self._executor or ThreadPoolExecutor(1, "products")
        try:
            offered = executor.submit(work)
        except RuntimeError:
            return None
        # Kept only once it has its thread, since a refused one still holds the work.
        self._executor = executor
        return offered


_helper = _Helper()


def share_large_products(when: Callable[[], bool]) -> None:
    """For a process that keeps BLAS to one thread. `when` says if a second CPU may be idle.

    BLAS's own threads spin while they wait, which takes that CPU from other processes.
    """
    global _may_share
    _may_share = when


def fill_products(left: NDArray[Number], right: NDArray[Number], out: NDArray[Number]) -> None:
    """Of each row of `left` with each row of `right`."""
    # Of a matrix with itself, NumPy computes only one triangle.
    if left is right or left.size * len(right) < _WORTH_SHARING:
        np.matmul(left, right.T, out=out)
        return

    def fill(part: slice) -> None:
        np.matmul(left, right[part].T, out=out[:, part])

    # Parts round differently from the whole, so one thread alone works in the same two.
    split = int(len(right) * _OWN_SHARE)
    first, second = slice(split), slice(split, None)
    shared = _helper.offer(partial(fill, second)) if _may_share and _may_share() else None
    fill(first)
    # A helper that has not begun by now found no CPU.
    if shared is None or shared.cancel():
        fill(second)
    else:
        shared.result()
