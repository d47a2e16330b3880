"""Scores that are integers too long for a float, such as Typesense's."""

from numbers import Integral
from typing import Any

import numpy as np

from solvers.inputs.coercion import EXACT_FLOATS, as_number
from solvers.kernels.arrays import Floats


def exact_scores(sent: Any, rounded: Floats) -> Any:
    """`rounded`, unless it has lost digits of `sent`: then an array of Python's own numbers."""
    if not EXACT_FLOATS <= np.fmax.reduce(np.abs(rounded), initial=0) < np.inf:
        return rounded
    numbers = list(map(as_number, sent))
    if not any(isinstance(number, Integral) for number in numbers):
        return rounded
    pairs = zip(numbers, rounded.tolist(), strict=True)
    whole = (int(exact) if isinstance(exact, Integral) else near for exact, near in pairs)
    return np.array([int(score) if score % 1 == 0 else score for score in whole], object)
