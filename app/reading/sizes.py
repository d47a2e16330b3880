"""How large the numbers in some bytes are, when those are read as floats of one type."""

from typing import Any, NamedTuple

import numpy as np

from solvers.kernels.compiled import kernel

from .text import Text, as_text

FEWEST_NUMBERS = 6
# By the bytes of a float.
_EXPONENT_BITS = {2: 5, 4: 8, 8: 11}


class Sizes(NamedTuple):
    """Of the numbers that are not 0."""

    numbers: int
    # How many of them are at odd places.
    at_odd: int
    # The range of their binary exponents, less a tenth of the numbers at each end.
    low: int
    high: int

    def fit(self, span: int, powers: range) -> bool:
        is_within = self.low in powers and self.high in powers
        return self.numbers >= FEWEST_NUMBERS and self.high - self.low <= span and is_within


def sizes_of(sample: bytes, kind: np.dtype[Any]) -> Sizes:
    size = kind.itemsize
    return Sizes(*_sizes(as_text(sample), size, _EXPONENT_BITS[size], kind.str[0] == ">"))


@kernel
def _sizes(sample: Text, size: int, bits: int, is_big_endian: bool) -> tuple[int, int, int, int]:
    counts, numbers, at_odd = np.zeros(1 << bits, np.int64), 0, 0
    for place in range(len(sample) // size):
        number = 0
        for byte in range(size):
            offset = byte if is_big_endian else size - 1 - byte
            number = number << 8 | sample[place * size + offset]
        # Moved up so far that the sign drops out.
        number <<= 65 - 8 * size
        if number:
            counts[number >> 64 - bits & len(counts) - 1] += 1
            numbers += 1
            at_odd += place % 2
    low = high = 1 - len(counts) // 2
    for so_far in np.cumsum(counts):
        low += so_far <= numbers // 10
        high += so_far < numbers - numbers // 10
    return numbers, at_odd, low, high
