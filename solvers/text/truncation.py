"""Bounds the time and memory that a request's texts take, by cutting the longest short."""

import numpy as np

from solvers.kernels.arrays import Indices

# The bytes of UTF-8 that are read of one request: this many, or so many for each item if more.
_BYTES, _BYTES_PER_ITEM = 3_000_000, 1_200
# Removing a tag or an entity takes as long as reading this many bytes.
_MARKUP_BYTES = 20


def truncate(texts: list[str]) -> tuple[list[str], list[int]]:
    """The texts, with the longest cut to one size so that all fit; and which were cut."""
    allowed = max(_BYTES, _BYTES_PER_ITEM * len(texts))
    if sum(map(len, texts)) * (1 + _MARKUP_BYTES) <= allowed:
        return texts, []
    # Cut by characters first, so that no text is measured further than it could be read.
    sizes = np.array([len(text) for text in texts])
    most = _equal_share(sizes, allowed)
    heads = [text[:most] for text in texts]
    sizes = np.array(list(map(_size, heads)))
    most = _equal_share(sizes, allowed)
    for item in np.flatnonzero(sizes > most).tolist():
        heads[item] = _head(heads[item], most)
    return heads, [item for item, head in enumerate(heads) if len(head) < len(texts[item])]


def _size(text: str) -> int:
    size = len(text) if text.isascii() else len(text.encode(errors="replace"))
    return size + _MARKUP_BYTES * sum(text.count(sign) for sign in "<&" if sign in text)


def _equal_share(sizes: Indices, allowed: int) -> int:
    """The largest cap under which `sizes` sum to at most `allowed`."""
    rising = np.sort(sizes)
    shares = (allowed - (rising.cumsum() - rising)) // np.arange(len(rising), 0, -1)
    too_large = np.flatnonzero(rising > shares)
    return int(shares[too_large[0]]) if len(too_large) else allowed


def _head(text: str, most: int) -> str:
    while (size := _size(text)) > most:
        text = text[: int(len(text) * min(most / size, 0.9))]
    return text
