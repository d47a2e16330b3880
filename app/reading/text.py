"""A body as compiled code reads it: any place past its end holds a zero."""

import numpy as np
from numpy.typing import NDArray

from solvers.kernels.compiled import INLINED, Function, compiled

Text = NDArray[np.uint8]

_SPACE, _TAB, _RETURN, _NEWLINE = b" \t\r\n"
_RUN = 128


def as_text(body: bytes | bytearray) -> Text:
    # Always read-only, since numba would compile again for a writable array.
    return np.frombuffer(memoryview(body).toreadonly(), np.uint8)


def reader(function: Function) -> Function:
    """Compiled with exact arithmetic. It cannot allocate, and so counts no references."""
    return compiled(function, _nrt=False)


def step(function: Function) -> Function:
    """A part of a reader, which only compiled code may call."""
    return compiled(function, **INLINED)


@reader
def count_byte(text: Text, byte: int) -> int:
    """Each run is short enough to count in a byte, so the processor takes 32 at a time."""
    wanted, count = np.uint8(byte), 0
    whole = len(text) - len(text) % _RUN
    for start in range(0, whole, _RUN):
        in_run = np.uint8(0)
        for place in range(_RUN):
            in_run = np.uint8(in_run + (text[np.uint64(start + place)] == wanted))
        count += int(in_run)
    for at in range(whole, len(text)):
        count += text[at] == wanted
    return count


@step
def byte_at(text: Text, at: int) -> int:
    return int(text[np.uint64(at)]) if at < len(text) else 0


@step
def has_word(text: Text, at: int, word: Text) -> bool:
    place = 0
    while place < len(word) and byte_at(text, at + place) == word[place]:
        place += 1
    return place == len(word)


@step
def past_space(text: Text, at: int) -> int:
    while True:
        byte = byte_at(text, at)
        if byte not in (_SPACE, _NEWLINE, _TAB, _RETURN):
            return at
        at += 1
