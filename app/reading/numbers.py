"""Reads one JSON number to the nearest float, as `float` does.

Nearly all of an embedding's bytes are decimals, so those are read in one step, with no branch on
their count or on the sign. The C library takes any number that this cannot round for certain.
"""

from fractions import Fraction

import numpy as np

from solvers.kernels.arrays import Floats

from .native import BLOCK, digit_groups, fma, strtod
from .text import Text, as_text, byte_at, has_word, past_space, step

NO_NUMBER = -1

_ZERO, _NINE, _MINUS, _PLUS, _POINT, _E, _CAPITAL_E, _COMMA, _CLOSE = b"09-+.eE,]"
_NAN, _INFINITY = as_text(b"NaN"), as_text(b"Infinity")

# Below this, a whole part and eight decimals make an integer that a float holds exactly.
_TOO_LARGE = 9 * 10**7
_MOST_DECIMALS, _MOST_EXPONENT = 24, 64
# For each exponent n, two floats that add up to 10^(n - 8), to 106 bits.
_SCALES = np.array(
    [
        (float(scale), float(scale - Fraction(float(scale))))
        for scale in (Fraction(10) ** (n - 8) for n in range(-_MOST_EXPONENT, _MOST_EXPONENT + 1))
    ]
)
# In `_scaled`, `rest` is under 3 × scale, and a dozen roundings leave it within 2^-48 × scale.
_DOUBT = 2.0**-47


@step
def read_coordinates(text: Text, at: int, numbers: Floats, filled: int) -> tuple[int, int]:
    """Read on while entries are as models emit them: a digit, a point, decimals and a comma.

    Returns the place of the first other entry, and how many `numbers` are filled by then.
    """
    while filled < len(numbers):
        start = past_space(text, at)
        if start + 3 + BLOCK >= len(text):
            break
        is_negative = text[np.uint64(start)] == _MINUS
        first = start + is_negative
        whole = text[np.uint64(first)] - _ZERO
        if not 0 <= whole <= 9 or text[np.uint64(first + 1)] != _POINT:
            break
        decimals, upper, middle, lower = digit_groups(text, first + 2)
        # Counted again from a place that the sign does not move, so the next entry starts sooner.
        end = start + 3 + digit_groups(text, start + 3)[0]
        if not 0 < decimals <= _MOST_DECIMALS or text[np.uint64(end)] != _COMMA:
            break
        value, is_certain = _scaled(float(whole * 10**8 + upper), middle * 1e-8 + lower * 1e-16, 0)
        if not is_certain:
            break
        numbers[np.uint64(filled)] = -value if is_negative else value
        at, filled = end + 1, filled + 1
    return at, filled


@step
def read_number(text: Text, start: int) -> tuple[float, int]:
    """An array's entry and its end, or NO_NUMBER. NaN and Infinity count, as they do in Python."""
    is_negative = byte_at(text, start) == _MINUS
    sign, first = 1.0 - 2.0 * is_negative, start + is_negative
    whole, at = (0, first + 1) if byte_at(text, first) == _ZERO else _integer(text, first)
    if at == first:
        if has_word(text, first, _INFINITY):
            return sign * np.inf, first + len(_INFINITY)
        return np.nan, start + len(_NAN) if has_word(text, start, _NAN) else NO_NUMBER

    decimals, upper, middle, lower = 0, 0, 0, 0
    if byte_at(text, at) == _POINT:
        first, decimals = at + 1, BLOCK
        if first + BLOCK <= len(text):
            decimals, upper, middle, lower = digit_groups(text, first)
        at = first + decimals if decimals < BLOCK else _integer(text, first)[1]
        if at == first:
            return 0.0, NO_NUMBER

    exponent = 0
    if byte_at(text, at) == _E or byte_at(text, at) == _CAPITAL_E:
        mark = byte_at(text, at + 1)
        first = at + 1 + (mark in (_MINUS, _PLUS))
        exponent, at = _integer(text, first)
        if at == first:
            return 0.0, NO_NUMBER
        exponent = -exponent if mark == _MINUS else exponent

    if whole < _TOO_LARGE and decimals <= _MOST_DECIMALS and abs(exponent) <= _MOST_EXPONENT:
        value, is_certain = _scaled(whole * 1e8 + upper, middle * 1e-8 + lower * 1e-16, exponent)
        if is_certain:
            return sign * value, at
    # With anything else after the number, strtod might read on.
    after = byte_at(text, past_space(text, at))
    return (strtod(text, start), at) if after in (_COMMA, _CLOSE) else (0.0, NO_NUMBER)


@step
def _integer(text: Text, at: int) -> tuple[int, int]:
    """The value of the digits at `at`, but at most _TOO_LARGE; and their end."""
    value = 0
    while _ZERO <= byte_at(text, at) <= _NINE:
        value = min(10 * value + byte_at(text, at) - _ZERO, _TOO_LARGE)
        at += 1
    return value, at


@step
def _scaled(integer: float, fraction: float, exponent: int) -> tuple[float, bool]:
    """(integer + fraction) × 10^(exponent - 8), and whether both ends of its doubt round to it."""
    row = np.uint64(exponent + _MOST_EXPONENT)
    scale, correction = _SCALES[row, 0], _SCALES[row, 1]
    product = integer * scale
    rest = fma(integer, scale, -product) + (integer * correction + fraction * scale)
    doubt = _DOUBT * scale if integer + fraction else 0.0
    value = product + (rest + doubt)
    return value, value == product + (rest - doubt)
