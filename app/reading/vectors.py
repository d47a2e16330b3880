"""Finds the vectors in a JSON body and reads them straight into arrays.

Numbers are nearly all of a large body, and making a Python float of each costs ten times the
solve. Every step here takes at most a window of the body, so none holds the GIL for long.
Whatever is not plainly a vector is left where it is, for the general parser to judge.
"""

import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pybase64
import simdjson
from numpy.typing import NDArray
from pydantic import StrictFloat, TypeAdapter

from app.reading.encoding import Bytes

Vector = NDArray[np.floating]

WINDOW = 2**17

# A quote after a letter can only close a string, so a match is always a key, never text inside
# a string. `vector` is no field, but it is often sent, and should be cheap to ignore.
_KEY = re.compile(
    rb'"(?:embedding|distances|\w{0,32}vector)"[ \t\r\n]{0,64}:[ \t\r\n]{0,64}(?=["[])'
)
_FIRST_ROW = re.compile(rb"\[[ \t\r\n]{0,256}(?=\[)")
_NEXT_ROW = re.compile(rb"[ \t\r\n]{0,256},[ \t\r\n]{0,256}(?=\[)")
_NUMBERS = TypeAdapter(list[StrictFloat])


class Span(NamedTuple):
    """`body[start:end]` is one JSON value: `vector`, as a flat array or as base64."""

    start: int
    end: int
    vector: Vector


def find_vectors(body: Bytes, most_keys: int) -> Iterator[Span]:
    """The vectors under the first `most_keys` keys that may have one; a matrix, row by row."""
    parser = simdjson.Parser()
    position = 0
    while position < len(body) and most_keys:
        key = _KEY.search(body, position, position + WINDOW)
        if key is None:
            position += WINDOW - 256
            continue
        most_keys -= 1
        position = key.end()
        row = _FIRST_ROW.match(body, position)
        start = row.end() if row else position
        while True:
            is_text = body[start] == ord('"')
            end = body.find(b'"' if is_text else b"]", start + 1) + 1
            if not end:
                return
            # Passing over what is no vector may miss one, but never reads a byte twice.
            position = end
            vector = _base64(body, start, end) if is_text else _numbers(parser, body, start, end)
            if vector is not None:
                yield Span(start, end, vector)
            if vector is None or not row or not (row := _NEXT_ROW.match(body, end)):
                break
            start = row.end()


def decode_floats(encoded: str | memoryview) -> Vector:
    """Raises ValueError unless `encoded` is base64 of whole little-endian float32 numbers."""
    return np.frombuffer(pybase64.b64decode(encoded, validate=True), "<f4")


def _base64(body: Bytes, start: int, end: int) -> Vector | None:
    try:
        return decode_floats(memoryview(body)[start + 1 : end - 1])
    except ValueError:
        return None


def _numbers(parser: simdjson.Parser, body: Bytes, start: int, end: int) -> Vector | None:
    """No `]` comes before `end`, so an array that parses has no array nested in it."""
    view = memoryview(body)
    try:
        if end - start <= WINDOW:
            return _flat_array(parser, bytes(view[start:end]))
        pieces = []
        while start < end - 1:
            cut = body.find(b",", start + WINDOW, end)
            cut = end - 1 if cut < 0 else cut
            pieces.append(_flat_array(parser, b"[%b]" % view[start + 1 : cut]))
            start = cut
    except ValueError:
        return None
    # An empty piece is a stray comma.
    return np.concatenate(pieces) if all(map(len, pieces)) else None


def _flat_array(parser: simdjson.Parser, text: bytes) -> Vector:
    try:
        return np.frombuffer(parser.parse(text).as_buffer(of_type="d"))  # type: ignore[union-attr]
    except TypeError:
        raise ValueError("not a number") from None
    except (ValueError, RuntimeError):
        # simdjson takes neither NaN nor Infinity, nor an integer beyond 64 bits.
        if len(text) > 2 * WINDOW:
            raise ValueError("too long to be a number") from None
        return np.array(_NUMBERS.validate_json(text))
