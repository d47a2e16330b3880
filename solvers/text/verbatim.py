"""Texts word for word, signs included: what copies are told by, since tokens drop most signs."""

from typing import NamedTuple

import numpy as np

from solvers.kernels.arrays import Flags, Floats, Indices
from solvers.kernels.compiled import kernel
from solvers.text.characters import DIGIT, LETTER, SPACE, STOP, UNSPACED, Characters
from solvers.text.hashing import EMPTY, Hashes, combined, read_character, read_word


class Verbatim(NamedTuple):
    # Equal for texts that differ only in case, spacing and closing punctuation.
    digests: Hashes
    is_empty: Flags
    # Text i is `units[starts[i]:starts[i + 1]]`: its words and signs, without commas and the like.
    units: Hashes
    starts: Indices
    # Two characters of an unspaced script count as one word.
    words: Floats


@kernel
def read_verbatim(characters: Characters) -> Verbatim:
    codes, kinds, texts = characters
    count = len(texts) - 1
    digests, is_empty, words = np.zeros(count, np.uint64), np.ones(count, np.bool_), np.zeros(count)
    units, starts = np.empty(len(codes), np.uint64), np.zeros(count + 1, np.int64)
    for text in range(count):
        at, end, filled, digest, length = texts[text], texts[text + 1], starts[text], EMPTY, 0.0
        while end > at and (kinds[end - 1] <= STOP or codes[end - 1] == ord("!")):
            end -= 1
            is_empty[text] &= kinds[end] == SPACE
        is_empty[text] &= end == at
        while at < end:
            kind = kinds[np.uint64(at)]
            if kind == SPACE:
                at += 1
                continue
            if kind >= LETTER:
                at, unit = read_word(codes, kinds, at, EMPTY)
                length += 1
            else:
                at, unit = read_character(codes, kinds, at, EMPTY)
                length += 0.5 * (kind == UNSPACED)
            digest, units[np.uint64(filled)] = combined(digest, unit), unit
            # The point of .5 is part of the number.
            filled += kind != STOP or kinds[at] == DIGIT
        digests[text], words[text], starts[text + 1] = digest, length, filled
    return Verbatim(digests, is_empty, units[: starts[count]], starts, words)
