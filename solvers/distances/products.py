"""Dot products between two sets of vectors, which are much of a large request's time."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

Number = TypeVar("Number", np.float32, np.float64)

# With fewer multiplications than this, starting a thread costs about what it saves.
_WORTH_SHARING = 150_000_000
_may_share: Callable[[], bool] | None = None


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

    # Halves round differently from the whole, so one thread alone works in halves too.
    first, second = slice(len(right) // 2), slice(len(right) // 2, None)
    if not (_may_share and _may_share()):
        fill(first)
        fill(second)
        return
    # A new thread has its caller's priority, and never queues behind another request.
    with ThreadPoolExecutor(1, "products") as helper:
        shared = helper.submit(fill, second)
        fill(first)
        shared.result()
