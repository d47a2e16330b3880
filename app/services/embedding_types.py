"""The bytes of a base64 embedding: read as the named type, and checked for a wrong one."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pybase64
from numpy.typing import NDArray

from ..schemas.types import HEX_DIGITS, EmbeddingType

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
# Of a float32 from 2^-13 to 2^3 in size. Nineteen in twenty of these settle the usual request.
_USUAL_TOP_BYTES = bytes([*range(57, 65), *range(128 + 57, 128 + 65)])
_MIN_NUMBERS = 6
# Real base64 of this length is all hex digits by a chance of one in four billion.
_MIN_HEX_DIGITS = 16


def count_numbers(size: int, kind: EmbeddingType) -> float:
    """In `size` bytes. Not whole if they cannot be of this type."""
    return size * 8 if kind == "bits" else size / _DTYPES[kind].itemsize


def unpack(packed: bytes, kind: EmbeddingType) -> NDArray[Any]:
    if kind == "bits":
        return 2 * np.unpackbits(np.frombuffer(packed, np.uint8)).view(np.int8) - 1
    return np.frombuffer(packed, _DTYPES[kind], len(packed) // _DTYPES[kind].itemsize)


def are_hex(rows: Sequence[bytes]) -> bool:
    """Whether `rows` were sent as hex digits, which can pass for base64."""
    digits = pybase64.b64encode_as_string(b"".join([row[:48] for row in rows[:_SAMPLED_ROWS]]))
    # Zeros in base64 are all "A".
    is_sparse = 2 * digits.count("A") > len(digits)
    return len(digits) >= _MIN_HEX_DIGITS and not is_sparse and bool(HEX_DIGITS.fullmatch(digits))


def doubt_about_float32(rows: Sequence[bytes]) -> str | None:
    """What to do instead, if `rows` are implausible as float32 and plausible as something else."""
    sampled = [row[:_SAMPLED_BYTES] for row in rows[:: len(rows) // _SAMPLED_ROWS or 1]]
    sample = b"".join(sampled)
    is_whole = not any(len(row) % 4 for row in sampled)
    if is_whole and _could_be_float32(sample):
        return None
    kind = _other_float(sampled) or _integer_type(sample, is_whole)
    return kind and f"The base64 embeddings look like {kind}; if so, send `embedding_type`: {kind}."


def _could_be_float32(sample: bytes) -> bool:
    if len(sample[3::4].translate(None, _USUAL_TOP_BYTES)) < len(sample) // 4 // 20:
        return True
    magnitudes = _magnitudes(sample, "float32")
    count, at_odd = int(np.count_nonzero(magnitudes)), np.count_nonzero(magnitudes[1::2])
    # Round numbers leave the lower half of a float64 empty.
    if at_odd >= 2 * _MIN_NUMBERS and 4 * (count - at_odd) < at_odd:
        return False
    return count < _MIN_NUMBERS or _fits(magnitudes, "float32", _WILD_SPAN, range(-100, 100))


def _magnitudes(sample: bytes, kind: EmbeddingType) -> NDArray[Any]:
    """The floats' bits without the sign. They sort as the floats' sizes do, and hold no NaN."""
    magnitudes: NDArray[Any] = np.frombuffer(sample, _DTYPES[kind].str.replace("f", "u")) << 1
    return magnitudes


def _fits(magnitudes: NDArray[Any], kind: EmbeddingType, span: int, powers: range) -> bool:
    """Whether the exponents, less zeros and a tenth at each end, are close and among `powers`."""
    count = int(np.count_nonzero(magnitudes))
    if count < _MIN_NUMBERS:
        return False
    info, ascending = np.finfo(_DTYPES[kind]), np.sort(magnitudes)
    low, high = (
        (int(ascending[place]) >> info.nmant + 1) - (info.maxexp - 1)
        for place in (count // 10 - count, -1 - count // 10)
    )
    return low in powers and high in powers and high - low <= span


def _other_float(rows: Sequence[bytes]) -> EmbeddingType | None:
    # Widest first, since half of a float64 can pass for a float16, but not the reverse.
    kinds: tuple[EmbeddingType, ...] = ("float64", "float32_be", "float16")
    sample = b"".join(rows)
    for kind in kinds:
        if not any(count_numbers(len(row), kind) % 1 for row in rows):
            fits = _fits(_magnitudes(sample, kind), kind, _USUAL_SPAN, range(-24, 16))
            if fits and _is_finite(sample, kind):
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
