"""Texts as arrays of case-folded, normalised characters, each with its kind.

Folding is by table. `unicodedata.normalize` holds the GIL, takes quadratic time on a run of
combining marks, and can make a text 18 times as long.
"""

import sys
import unicodedata
from collections.abc import Sequence
from functools import cache
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from solvers.kernels.arrays import Indices
from solvers.kernels.compiled import kernel

Codes = NDArray[np.uint32]
Kinds = NDArray[np.uint8]

# STOP ends a clause, SIGN is any other punctuation, and UNSPACED is a letter of a script that
# puts no spaces between words.
SPACE, STOP, SIGN, SYMBOL, EMOJI, UNSPACED, MARK, LETTER, DIGIT = range(9)

_STOPS = ".,;:?。、،؛؟।॥"
_EMOJI = ((0x2600, 0x27BF), (0x1F1E6, 0x1F1FF), (0x1F300, 0x1F3FA), (0x1F400, 0x1FAFF))
_HAN = ((0x3400, 0x9FFF), (0x20000, 0x3FFFF))
# Thai, Lao, Myanmar, Khmer, kana, and Hangul, whose particles attach to the word.
_UNSPACED = (
    *((0x0E00, 0x0EFF), (0x1000, 0x109F), (0x1780, 0x17FF), (0x3005, 0x3007)),
    *((0x3040, 0x30FF), (0x31F0, 0x31FF), (0xF900, 0xFAFF), (0x1100, 0x115F)),
)
# A Hangul syllable decomposes into a first consonant and these.
_HANGUL_ENDINGS = (0x1160, 0x11FF)
# Invisible formatting, optional Hebrew and Arabic vowels, and trade marks.
_IGNORED = (
    *((0xAD, 0xAD), (0x591, 0x5BD), (0x5C1, 0x5C2), (0x640, 0x640), (0x64B, 0x652)),
    *((0x200C, 0x200F), (0x202A, 0x202E), (0x2060, 0x2069), (0x2120, 0x2120), (0x2122, 0x2122)),
    *((0xFE00, 0xFE0F), (0xFEFF, 0xFEFF), (0xE0000, 0xE01EF)),
)
_CATEGORY_KINDS = {"L": LETTER, "N": LETTER, "M": MARK, "S": SYMBOL, "P": SIGN}
# A character folds to at most three, which are packed in one integer.
_CODE_BITS, _MOST_FOLDED = 21, 3
# Spaces around the texts, so that a scanner may look this far each way.
_MARGIN = 2
_I, _DOT_ABOVE = ord("i"), 0x307


class Characters(NamedTuple):
    """Text i runs from `starts[i]` up to `starts[i + 1]`, and ends in spaces."""

    codes: Codes
    kinds: Kinds
    starts: Indices


def fold(texts: Sequence[str]) -> Characters:
    sent = np.frombuffer("".join(texts).encode("utf-32-le", "surrogatepass"), np.uint32)
    return _folded(sent, np.fromiter(map(len, texts), np.int64, len(texts)), *_tables())


@kernel
def _folded(sent: Codes, lengths: Indices, folds: Indices, kind_of: Kinds) -> Characters:
    codes = np.empty(_MOST_FOLDED * len(sent) + _MARGIN * (len(lengths) + 1), np.uint32)
    starts = np.empty(len(lengths) + 1, np.int64)
    filled, read = 0, 0
    for text in range(len(starts)):
        for _ in range(_MARGIN):
            codes[filled] = ord(" ")
            filled += 1
        starts[text] = filled
        length = lengths[text] if text < len(lengths) else 0
        for code in sent[read : read + length]:
            # A decomposed İ.
            packed = 0 if code == _DOT_ABOVE and codes[filled - 1] == _I else folds[code]
            while packed:
                codes[np.uint64(filled)] = packed & (2**_CODE_BITS - 1)
                packed >>= _CODE_BITS
                filled += 1
        read += length
    kinds = np.empty(filled, np.uint8)
    for place in range(filled):
        kinds[place] = kind_of[codes[place]]
    return Characters(codes[:filled], kinds, starts)


@cache
def _tables() -> tuple[Indices, Kinds]:
    """For each code point, what it folds to and its kind."""
    folds, kinds = np.arange(sys.maxunicode + 1), np.full(sys.maxunicode + 1, SIGN, np.uint8)
    for code in (*range(_HAN[0][0]), *range(_HAN[0][1] + 1, _HAN[1][0])):
        category = unicodedata.category(character := chr(code))
        if category not in ("Cn", "Co"):
            kinds[code] = DIGIT if category == "Nd" else _CATEGORY_KINDS.get(category[0], SPACE)
            if (folded := _fold_one(character)) != character:
                folds[code] = sum(ord(c) << (_CODE_BITS * at) for at, c in enumerate(folded))
    for first, last in _UNSPACED:
        script = kinds[first : last + 1]
        script[script == LETTER] = UNSPACED
    for kind, ranges in ((UNSPACED, _HAN), (EMOJI, _EMOJI), (MARK, [_HANGUL_ENDINGS])):
        for first, last in ranges:
            kinds[first : last + 1] = kind
    kinds[list(map(ord, _STOPS))] = STOP
    for first, last in _IGNORED:
        folds[first : last + 1] = 0
    return folds, kinds


def _fold_one(character: str) -> str:
    # 10² is not 102, and 1½ is not 11/2.
    if unicodedata.category(character) == "No":
        return character
    form: Literal["NFKD", "NFKC"] = "NFKD" if character.isalpha() else "NFKC"
    folded = unicodedata.normalize(form, character).casefold()
    # Without knowing the language, Turkish I, ı, İ and i can only all be one letter.
    folded = folded.replace("i\u0307", "i").replace("ı", "i")
    return folded if len(folded) <= _MOST_FOLDED else character
