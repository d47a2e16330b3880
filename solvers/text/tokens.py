"""Splits texts into words and emoji, and into character pairs where a script has no spaces."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solvers.kernels.arrays import Indices
from solvers.kernels.compiled import kernel, leaf
from solvers.text.characters import (
    DIGIT,
    EMOJI,
    LETTER,
    SPACE,
    SYMBOL,
    UNSPACED,
    Characters,
    Codes,
    Kinds,
)
from solvers.text.hashing import EMPTY, Hashes, combined, extended, read_character, read_word

# A character pair, an emoji or a symbol counts as a long word.
_LONG = 255


class Tokens(NamedTuple):
    hashes: Hashes
    # Text i has those from `starts[i]` up to `starts[i + 1]`.
    starts: Indices
    # The length of each token.
    letters: NDArray[np.uint8]


@kernel
def tokenize(characters: Characters) -> Tokens:
    codes, kinds, texts = characters
    hashes, starts, filled = np.empty(len(codes), np.uint64), np.zeros(len(texts), np.int64), 0
    letters = np.full(len(codes), _LONG, np.uint8)
    for text in range(len(texts) - 1):
        at = texts[text]
        while at < texts[text + 1]:
            kind = kinds[np.uint64(at)]
            if kind >= LETTER:
                end, hashes[filled] = _read_name(codes, kinds, at)
                letters[filled], at = min(end - at, _LONG), end
                filled += 1
            elif kind == UNSPACED:
                at, filled = _add_pairs(codes, kinds, at, hashes, filled)
            else:
                hashes[filled] = extended(EMPTY, codes[np.uint64(at)])
                filled += kind == EMOJI
                at += 1
        # A text without words is compared by its symbols.
        for at in range(texts[text], texts[text + 1] if filled == starts[text] else 0):
            hashes[filled] = extended(EMPTY, codes[at])
            filled += kinds[at] == SYMBOL
        starts[text + 1] = filled
    return Tokens(hashes[:filled], starts, letters[:filled])


@leaf
def _add_pairs(codes: Codes, kinds: Kinds, at: int, hashes: Hashes, filled: int) -> tuple[int, int]:
    at, previous = read_character(codes, kinds, at, EMPTY)
    if kinds[at] != UNSPACED:
        hashes[filled] = previous
        filled += 1
    while kinds[at] == UNSPACED:
        at, current = read_character(codes, kinds, at, EMPTY)
        hashes[filled], previous = combined(previous, current), current
        filled += 1
    return at, filled


@leaf
def _read_name(codes: Codes, kinds: Kinds, start: int) -> tuple[int, np.uint64]:
    """A word with the signs that belong to it: before (.NET), inside (AT&T) and after (C++)."""
    hashed = EMPTY
    if codes[np.uint64(start - 1)] == ord(".") and _is_a_to_z(codes[start]):
        before = codes[start - 2]
        if (
            kinds[start - 2] == SPACE
            or before == ord("(")
            or before == ord("/")
            or before == ord(",")
        ):
            hashed = extended(hashed, codes[start - 1])
    at, hashed = read_word(codes, kinds, start, hashed)
    if kinds[np.uint64(at)] == SPACE:
        return at, hashed
    while codes[at] == ord("&") and _is_a_to_z(codes[at - 1]) and _is_a_to_z(codes[at + 1]):
        at, hashed = read_word(codes, kinds, at, hashed)
    for _ in range(_suffix_length(codes, kinds, start, at)):
        hashed = extended(hashed, codes[at])
        at += 1
    return at, hashed


@leaf
def _suffix_length(codes: Codes, kinds: Kinds, start: int, end: int) -> int:
    """As in C++, Disney+ and C#; and after a single letter, C#9, A* and O-."""
    sign, following = codes[end], codes[end + 1]
    is_one_letter = end == start + 1 and _is_a_to_z(codes[start])
    if sign == following == ord("+") and not _is_a_to_z(codes[end + 2]):
        return 2
    if sign == ord("+") or sign == ord("#"):
        if kinds[end + 1] == DIGIT:
            return int(is_one_letter and sign == ord("#"))
        return int(not _is_a_to_z(following))
    if is_one_letter and (sign == ord("-") or sign == ord("*")):
        return int(kinds[end + 1] < UNSPACED and following != ord("-") and following != ord("*"))
    return 0


@leaf
def _is_a_to_z(code: np.uint32) -> bool:
    return bool(ord("a") <= code <= ord("z"))
