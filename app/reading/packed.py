"""The bytes of a base64 embedding: read as a named type, and judged when none was named."""

import re
from collections.abc import Sequence
from typing import Any, Literal

import numpy as np
import pybase64
from numpy.typing import NDArray

from .sizes import FEWEST_NUMBERS, sizes_of

EmbeddingType = Literal["float32", "float32_be", "float64", "float16", "int8", "uint8", "bits"]

_DTYPES: dict[str, np.dtype[Any]] = {
    "float32": np.dtype("<f4"),
    "float32_be": np.dtype(">f4"),
    "float64": np.dtype("<f8"),
    "float16": np.dtype("<f2"),
    "int8": np.dtype("i1"),
    "uint8": np.dtype("u1"),
}
_SAMPLED_ROWS, _SAMPLED_BYTES = 8, 512
# From the 10th percentile of its numbers' sizes to the 90th, an embedding spans about 4 powers of
# two. Read as the wrong type it spans 30 or more.
_USUAL_SPAN, _WILD_SPAN = 10, 16
_HEX_DIGITS = re.compile(rb"[0-9a-f]+|[0-9A-F]+")


def count_numbers(size: int, kind: EmbeddingType) -> float:
    """In `size` bytes. Not whole if they cannot be of this type."""
    return size * 8 if kind == "bits" else size / _DTYPES[kind].itemsize


def unpack(packed: bytes, kind: EmbeddingType) -> NDArray[Any]:
    if kind == "bits":
        return 2 * np.unpackbits(np.frombuffer(packed, np.uint8)).view(np.int8) - 1
    return np.frombuffer(packed, _DTYPES[kind], len(packed) // _DTYPES[kind].itemsize)


def doubt_about_float32(rows: Sequence[bytes]) -> str | None:
    """What to do instead, if `rows` are implausible as float32 and plausible as something else."""
    sampled = [row[:_SAMPLED_BYTES] for row in rows[:: len(rows) // _SAMPLED_ROWS or 1]]
    sample = b"".join(sampled)
    is_whole = not any(len(row) % 4 for row in sampled)
    if is_whole and _could_be_float32(sample):
        return None
    if all(_HEX_DIGITS.fullmatch(pybase64.b64encode(row)) for row in sampled):
        return "The embeddings look like hex or binary digits; send their bytes as base64."
    kind = _other_float(sampled) or _integer_type(sample, is_whole)
    return kind and f"The base64 embeddings look like {kind}; if so, send `embedding_type`: {kind}."


def _could_be_float32(sample: bytes) -> bool:
    sizes = sizes_of(sample, _DTYPES["float32"])
    # Round numbers leave the lower half of a float64 empty.
    if sizes.at_odd >= 2 * FEWEST_NUMBERS and 4 * (sizes.numbers - sizes.at_odd) < sizes.at_odd:
        return False
    return sizes.numbers < FEWEST_NUMBERS or sizes.fit(_WILD_SPAN, range(-100, 100))


def _other_float(rows: Sequence[bytes]) -> EmbeddingType | None:
    # Widest first, since half of a float64 can pass for a float16, but not the reverse.
    kinds: tuple[EmbeddingType, ...] = ("float64", "float32_be", "float16")
    sample = b"".join(rows)
    for kind in kinds:
        if not any(count_numbers(len(row), kind) % 1 for row in rows):
            sizes = sizes_of(sample, _DTYPES[kind])
            if sizes.fit(_USUAL_SPAN, range(-24, 16)) and _is_finite(sample, kind):
                return kind
    return None


def _integer_type(sample: bytes, is_whole: bool) -> EmbeddingType | None:
    """As float32, such bytes make some huge numbers and some tiny ones."""
    exponents = np.frombuffer(sample, "<u4", len(sample) // 4) >> 23 & 255
    if is_whole and (np.mean(exponents > 127 + 40) < 0.03 or np.mean(exponents < 127 - 40) < 0.03):
        return None
    signed = np.frombuffer(sample, np.int8).astype(float)
    # Packed bits use all bytes alike, which puts this mean at 64.
    size = np.abs(signed).mean()
    if size > 76 or np.mean(signed < 0) < 0.2:
        return "uint8"
    return "int8" if size < 52 else "bits"


def _is_finite(sample: bytes, kind: EmbeddingType) -> bool:
    with np.errstate(invalid="ignore"):
        return bool(np.isfinite(unpack(sample, kind)).all())
