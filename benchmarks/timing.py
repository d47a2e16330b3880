"""Times calls side by side, in one process."""

import time
from collections.abc import Callable, Sequence

import numpy as np


def timed(
    calls: Sequence[Callable[..., object]], inputs: Sequence[tuple], repeats: int
) -> np.ndarray:
    """Each call's median and p99 in milliseconds. They take turns, so as to share any noise."""
    seconds = np.empty((len(calls), repeats))
    for repeat in range(repeats):
        for row, call in enumerate(calls):
            start = time.perf_counter()
            call(*inputs[repeat % len(inputs)])
            seconds[row, repeat] = time.perf_counter() - start
    return np.percentile(seconds, [50, 99], axis=1).T * 1000


def cell(times: np.ndarray) -> str:
    return f"{times[0]:,.2f} ({times[1]:,.2f})"
