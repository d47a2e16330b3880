"""Finds the vectors in a JSON body and reads them straight into arrays.

Numbers are nearly all of a large body, and making a Python float of each costs ten times the
solve. Every step here takes at most a window of the body, so none holds the GIL for long.
Whatever is not plainly a vector is left where it is, for the general parser to judge.
"""

import re
from collections.abc import Iterator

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
    rb'"(?:embedding|distances|\w{6,38}+(?<=vector))"[ \t\r\n]{0,64}+:[ \t\r\n]{0,64}+'
    rb'(?P<matrix>\[[ \t\r\n]{0,64}+(?=\[))?(?=["[])'
)
_NEXT_ROW = re.compile(rb"[ \t\r\n]{0,256},[ \t\r\n]{0,256}(?=\[)")
_NUMBERS = TypeAdapter(list[StrictFloat])
_FLOAT32 = np.dtype("<f4")
_QUOTE = ord('"')

# A start, an end and a vector: `body[start:end]` is that vector, as a flat array or as base64.
Span = tuple[int, int, Vector]


def find_vectors(body: Bytes, most_keys: int) -> Iterator[Span]:
    """The vectors under the first `most_keys` keys that may have one; a matrix, row by row."""
    parser, view = simdjson.Parser(), memoryview(body)
    position = 0
    while position < len(body) and most_keys:
        found = _KEY.search(body, position, position + WINDOW)
        if found is None:
            position += WINDOW - 256
            continue
        most_keys -= 1
        is_matrix = found.lastgroup
        while found:
            start = found.end()
            is_text = body[start] == _QUOTE
            # Passing over what is no vector may miss one, but never reads a byte twice.
            position = end = body.find(b'"' if is_text else b"]", start + 1) + 1
            if not end:
                return
            try:
                if is_text:
                    vector = decode_floats(view[start + 1 : end - 1])
                elif end - start <= WINDOW:
                    vector = _flat_array(parser, bytes(view[start:end]))
                else:
                    vector = _long_array(parser, body, start, end)
            except ValueError:
                break
            yield start, end, vector
            found = _NEXT_ROW.match(body, end) if is_matrix else None


def decode_floats(encoded: str | memoryview) -> Vector:
    """Raises ValueError unless `encoded` is base64 of whole little-endian float32 numbers."""
    return np.frombuffer(pybase64.b64decode(encoded, validate=True), _FLOAT32)


def _long_array(parser: simdjson.Parser, body: Bytes, start: int, end: int) -> Vector:
    pieces = []
    while start < end - 1:
        cut = body.find(b",", start + WINDOW, end)
        cut = end - 1 if cut < 0 else cut
        pieces.append(_flat_array(parser, b"[%b]" % bytes(body[start + 1 : cut])))
        start = cut
    if not all(map(len, pieces)):
        raise ValueError("a stray comma")
    return np.concatenate(pieces)


def _flat_array(parser: simdjson.Parser, text: bytes) -> Vector:
    """`text` has no `]` but its last byte, so if it parses, no array is nested in it."""
    try:
        return np.frombuffer(parser.parse(text).as_buffer(of_type="d"))  # type: ignore[union-attr]
    except TypeError:
        raise ValueError("not a number") from None
    except (ValueError, RuntimeError):
        # simdjson takes neither NaN nor Infinity, nor an integer beyond 64 bits.
        if len(text) > 2 * WINDOW:
            raise ValueError("too long to be a number") from None
        return np.array(_NUMBERS.validate_json(text))
