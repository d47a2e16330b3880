"""Finds the vectors in a JSON body and reads them straight into arrays.

Numbers are nearly all of a large body, and making a Python float of each costs ten times the solve.
"""

from typing import NamedTuple

import numpy as np
import pybase64
from numpy.typing import NDArray

from app.errors import past_limit
from app.reading.encoding import Bytes
from app.reading.packed import doubt_about_float32
from app.reading.scanner import CONSTANT, STAND_IN, put_stand_ins, scan
from app.reading.text import as_text, count_byte
from app.settings import Limits

Vector = NDArray[np.floating]


class Vectors(NamedTuple):
    # Numbers, the bytes of base64, other text, or what the stand-in means where it was sent.
    values: list[Vector | bytes | str | float]
    # Where each is in the body.
    starts: list[int]
    ends: list[int]
    # The body, with a stand-in for each.
    rest: Bytes


def find_vectors(body: Bytes, limits: Limits) -> Vectors:
    codes, view = as_text(body), memoryview(body)
    # A value and its comma take two bytes at least. Room that is never written to costs nothing.
    most_values = len(body) // 2 + 1
    # Past this, the request has too many items, and only the refusal is left to word.
    most_vectors = 4 * max(limits.max_items, limits.max_distance_items)
    spans = np.empty((min(most_values, most_vectors), 4), np.int64)
    numbers = np.empty(min(most_values, limits.max_numbers))
    found, count = scan(codes, spans, numbers)
    _check_number_count(count, limits)

    starts, ends, firsts, lasts = spans[:found].T.tolist()
    values: list[Vector | bytes | str | float] = []
    for start, end, first, last in zip(starts, ends, firsts, lasts, strict=True):
        if first >= 0:
            values.append(numbers[first:last])
        elif first == CONSTANT:
            values.append(float(STAND_IN))
        else:
            try:
                values.append(pybase64.b64decode(view[start + 1 : end - 1], None, True))
            except ValueError:
                values.append(text := str(view[start + 1 : end - 1], "ascii"))
                # It may be a printed vector, or matrix.
                count += max(text.count(","), text.count(" "))
                _check_number_count(count, limits)
    if not found:
        return Vectors([], [], [], body)
    rest = bytearray(len(body) - sum(ends) + sum(starts) + found * len(STAND_IN))
    put_stand_ins(codes, spans[:found], np.frombuffer(rest, np.uint8))
    return Vectors(values, starts, ends, rest)


def _check_number_count(count: int, limits: Limits) -> None:
    if count > limits.max_numbers:
        held = f"The vectors hold {count:,} numbers or more"
        cure = "send fewer items or shorter embeddings"
        raise past_limit("items", held, "max_numbers", limits.max_numbers, cure)


def warm_up_reading() -> None:
    find_vectors(b'{"vector": [0]}', Limits())
    doubt_about_float32([bytes(4)])
    count_byte(as_text(b"{}"), ord("{"))
