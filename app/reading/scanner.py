"""One compiled pass over a JSON body, which finds its vectors and reads their numbers.

It judges nothing: whatever is not plainly a vector is passed over, for the general parser.
"""

import numpy as np

from solvers.kernels.arrays import Floats, Indices

from .native import BLOCK, plain_bytes
from .numbers import NO_NUMBER, read_coordinates, read_number
from .text import Text, as_text, byte_at, has_word, past_space, reader, step

# Takes a vector's place in a body that has constants. `json` reports each as it meets it.
STAND_IN = b"-Infinity"
# What a span holds. A constant is the caller's own, spelled like the stand-in.
NUMBERS, STRING, CONSTANT = range(3)
SPAN_FIELDS = 5
_NOWHERE = -1

_QUOTE, _BACKSLASH, _COLON, _COMMA, _OPEN, _CLOSE, _SPACE, _DELETE = b'"\\:,[] \x7f'
_N, _I = b"NI"
_STAND_IN = as_text(STAND_IN)
# `vector` is no field, but keys that end in it are often sent, and should be cheap to ignore.
_EMBEDDING, _DISTANCES, _VECTOR = map(as_text, (b'"embedding"', b'"distances"', b'vector"'))


@reader
def scan(text: Text, spans: Indices, numbers: Floats) -> tuple[int, int, bool]:
    """Fill `spans` and `numbers`, until either is full. Returns how many of each there were, and
    whether a NaN or an Infinity may lie outside the spans.

    A span is its start and end in `text`, what it holds, and where that starts and ends: in
    `numbers`, or for a string in `text`. A matrix has a span for each row. Numbers past the last
    place are counted, but not kept.
    """
    found, filled, at, has_constants = 0, 0, 0, False
    # Where the value of the latest vector's key starts, for as long as the scan is inside it.
    value_start = _NOWHERE
    while at < len(text) and found < len(spans) and filled <= len(numbers):
        start, byte = at, byte_at(text, at)
        at, kind, first = at + 1, NUMBERS, filled
        if byte == _QUOTE:
            at, is_plain = _string_end(text, at)
            if start == value_start and is_plain:
                kind, value_start = STRING, _NOWHERE
            else:
                value_start = _vector_after(text, start, at)
        elif byte == _OPEN and value_start != _NOWHERE:
            at, filled = _read_array(text, at, numbers, filled)
        elif has_word(text, start, _STAND_IN):
            at, kind, value_start = start + len(_STAND_IN), CONSTANT, _NOWHERE
        elif start >= value_start and byte != _COMMA and byte > _SPACE:
            value_start = _NOWHERE
        has_constants |= byte in (_N, _I)
        if kind != NUMBERS or first != filled:
            span = spans[found]
            span[0], span[1], span[2] = start, at, kind
            span[3], span[4] = (first, filled) if kind == NUMBERS else (start + 1, at - 1)
            found += 1
    return found, filled, has_constants or at < len(text)


@reader
def put_stand_ins(text: Text, spans: Indices, stand_in: Text, rest: Text) -> None:
    """Fill `rest` with `text`, but for `stand_in` in place of each span."""
    at, filled = 0, 0
    for span in range(len(spans)):
        filled = _append(text[at : spans[span, 0]], rest, filled)
        at, filled = spans[span, 1], _append(stand_in, rest, filled)
    _append(text[at:], rest, filled)


@step
def _append(part: Text, whole: Text, filled: int) -> int:
    for place in range(len(part)):
        whole[np.uint64(filled + place)] = part[place]
    return filled + len(part)


@step
def _string_end(text: Text, at: int) -> tuple[int, bool]:
    """Just past the closing quote, and whether the string is ASCII that needs no unescaping."""
    is_plain = True
    while at < len(text):
        plain = plain_bytes(text, at) if at + BLOCK <= len(text) else 0
        if plain == BLOCK:
            at += BLOCK
            continue
        byte = byte_at(text, at + plain)
        at += plain + 1 + (byte == _BACKSLASH)
        if byte == _QUOTE:
            return at, is_plain
        is_plain &= _SPACE <= byte <= _DELETE and byte != _BACKSLASH
    return len(text), False


@step
def _vector_after(text: Text, start: int, end: int) -> int:
    """Where the value starts, if the string from `start` to `end` is a vector's key."""
    colon = past_space(text, end)
    is_named = (
        has_word(text, start, _EMBEDDING)
        or has_word(text, start, _DISTANCES)
        or has_word(text, max(start, end - len(_VECTOR)), _VECTOR)
    )
    return past_space(text, colon + 1) if is_named and byte_at(text, colon) == _COLON else _NOWHERE


@step
def _read_array(text: Text, inside: int, numbers: Floats, first: int) -> tuple[int, int]:
    """The end of an array and of its numbers; `inside` and `first` unless it is a flat one."""
    at, filled = inside, first
    while True:
        at, filled = read_coordinates(text, at, numbers, filled)
        value, at = read_number(text, past_space(text, at))
        if at == NO_NUMBER:
            return inside, first
        if filled < len(numbers):
            numbers[np.uint64(filled)] = value
        filled += 1
        at = past_space(text, at) + 1
        if byte_at(text, at - 1) != _COMMA:
            return (at, filled) if byte_at(text, at - 1) == _CLOSE else (inside, first)
