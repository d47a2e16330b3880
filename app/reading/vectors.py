"""Finds the vectors in a JSON body and reads them straight into arrays.

Numbers are nearly all of a large body, and making a Python float of each costs ten times the solve.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from pybase64 import b64decode

from solvers.kernels.arrays import Indices

from ..errors import past_limit
from ..settings import Limits
from .encoding import Bytes
from .packed import doubt_about_float32
from .scanner import NUMBERS, SPAN_FIELDS, STAND_IN, STRING, put_stand_ins, scan
from .text import as_text, count_byte

Vector = NDArray[np.floating]

# The stand-in for a body without constants. Once parsed, it still tells where a vector was: no
# number reads as NaN, while -1e999 reads as -Infinity.
_NAN = b"NaN".ljust(len(STAND_IN))


class Vectors(NamedTuple):
    # The body, with a stand-in for each vector.
    rest: Bytes
    # Numbers, the bytes of base64, other text, or what the stand-in means where it was sent.
    values: Sequence[Vector | bytes | str | float] = ()
    # Where each starts and ends in the body.
    places: Indices = np.empty((0, 2), np.int64)
    # Whether `rest` may have JSON constants other than those that `values` are for.
    has_constants: bool = True


def find_vectors(body: Bytes, limits: Limits) -> Vectors:
    codes, view = as_text(body), memoryview(body)
    # A value and its comma take two bytes at least. Room that is never written to costs nothing.
    most_values = len(body) // 2 + 1
    # Past this, the request has too many items, and only the refusal is left to word.
    most_vectors = 4 * max(limits.max_items, limits.max_distance_items)
    spans = np.empty((min(most_values, most_vectors), SPAN_FIELDS), np.int64)
    numbers = np.empty(min(most_values, limits.max_numbers))
    found, count, has_constants = scan(codes, spans, numbers)
    _check_number_count(count, limits)
    if not found:
        return Vectors(body)

    spans = spans[:found]
    values: list[Vector | bytes | str | float] = []
    for kind, first, last in zip(*spans.T[2:].tolist(), strict=True):
        if kind == STRING:
            try:
                values.append(b64decode(view[first:last], None, True))
            except ValueError:
                values.append(text := str(view[first:last], "ascii"))
                # It may be a printed vector, or matrix.
                count += max(text.count(","), text.count(" "))
                _check_number_count(count, limits)
        else:
            values.append(numbers[first:last] if kind == NUMBERS else float(STAND_IN))
    taken_out = int((spans[:, 1] - spans[:, 0]).sum())
    rest = bytearray(len(body) - taken_out + found * len(STAND_IN))
    stand_in = as_text(STAND_IN if has_constants else _NAN)
    put_stand_ins(codes, spans, stand_in, np.frombuffer(rest, np.uint8))
    return Vectors(rest, values, spans[:, :2], has_constants)


def _check_number_count(count: int, limits: Limits) -> None:
    if count > limits.max_numbers:
        held = f"The vectors hold {count:,} numbers or more"
        cure = "send fewer items or shorter embeddings"
        raise past_limit("items", held, "max_numbers", limits.max_numbers, cure)


def warm_up_reading() -> None:
    find_vectors(b'{"vector": [0]}', Limits())
    doubt_about_float32([bytes(4)])
    count_byte(as_text(b"{}"), ord("{"))
