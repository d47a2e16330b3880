"""The items' embeddings, as one matrix."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np

from solvers import Notice

from ..errors import Fault, RequestError, fault_at, invalid, past_limit
from ..schemas.types import HEX_MESSAGE, EmbeddingType, Vector
from ..settings import Limits
from .candidates import Candidates
from .embedding_types import are_hex, count_numbers, doubt_about_float32, unpack

_BLOCK = 128
_NOT_WHOLE = "is base64, but not of whole {} numbers; name their `embedding_type`."


def embedding_matrix(items: Candidates, kind: EmbeddingType, limits: Limits) -> Vector | None:
    """One row for each item; a row of zeros where it has no embedding."""
    if (rows := items.column("embedding")) is None:
        return None
    # Usually all rows have one form and length, and only the first need be checked.
    are_alike = len(set(map(type, rows))) == 1 and len(set(map(len, rows))) == 1
    if are_alike:
        sizes, packed = _sizes(rows[:1], kind) * len(rows), rows if type(rows[0]) is bytes else []
    else:
        sizes, packed = _sizes(rows, kind), [row for row in rows if type(row) is bytes and row]
    if not any(sizes):
        return None
    if packed and are_hex(packed):
        raise items.error(list(map(id, rows)).index(id(packed[0])), "embedding", HEX_MESSAGE)
    doubt = doubt_about_float32(packed) if packed and kind == "float32" else None
    try:
        shape = len(rows), _dimensions(sizes, items, kind, limits)
    except RequestError as error:
        path, message = error.faults[0]
        fault = Fault(path, f"{message} {doubt}" if doubt else message)
        raise invalid(fault, reason=error.reason) from None
    matrix = _matrix(rows, shape, kind, are_alike)
    if doubt:
        if not (is_finite := np.isfinite(matrix).all(axis=1)).all():
            message = f"has NaN or infinity when read as float32. {doubt}"
            raise items.error(int(is_finite.argmin()), "embedding", message)
        message = f"{doubt} They were read as float32, so this page may be wrong."
        items.notices.append(Notice("doubtful_embeddings", message))
    return matrix


def one_embedding(
    owner: Sequence[str | int], sent: Vector | bytes | None, kind: EmbeddingType, limits: Limits
) -> Vector | None:
    """The embedding of the object at the path `owner`, such as a sub-query."""
    path, (size,) = (*owner, "embedding"), _sizes([sent], kind)
    if size > limits.max_dimensions:
        raise _too_long(path, int(size), limits)
    if not isinstance(sent, bytes):
        return sent
    if (is_hex := are_hex([sent])) or size % 1:
        raise invalid(fault_at(path, HEX_MESSAGE if is_hex else _NOT_WHOLE.format(kind)))
    # A wrong type can make a signalling NaN, which is refused later.
    with np.errstate(invalid="ignore"):
        return unpack(sent, kind).astype(np.float64)


def _too_long(steps: Sequence[str | int], size: int, limits: Limits) -> RequestError:
    path, found = fault_at(steps, f"has {size:,} numbers")
    cure = "send shorter embeddings"
    return past_limit(path, found, "max_dimensions", limits.max_dimensions, cure)


def _sizes(rows: list[Any], kind: EmbeddingType) -> list[float]:
    per_byte = count_numbers(1, kind)
    return [0 if r is None else len(r) * (per_byte if type(r) is bytes else 1) for r in rows]


def _matrix(
    rows: list[Any], shape: tuple[int, int], kind: EmbeddingType, are_alike: bool
) -> Vector:
    if are_alike and type(rows[0]) is bytes and kind == "float32":
        return np.frombuffer(bytearray().join(rows), "<f4").reshape(shape)
    matrix = np.empty(shape)
    # A wrong type can make a signalling NaN, which is refused later.
    with np.errstate(invalid="ignore"):
        # Unlike np.stack, this keeps the GIL between small rows; a block at a time bounds that.
        for start in range(0, len(rows), _BLOCK):
            _fill(matrix[start : start + _BLOCK], rows[start : start + _BLOCK], kind, are_alike)
    return matrix


def _fill(block: Vector, rows: list[Any], kind: EmbeddingType, are_alike: bool) -> None:
    if are_alike:
        # The schema makes arrays of float64.
        held = kind if type(rows[0]) is bytes else "float64"
        block[:] = unpack(b"".join(rows), held).reshape(block.shape)
        return
    blank = np.zeros(block.shape[1])
    vectors = (unpack(row, kind) if type(row) is bytes else row for row in rows)
    block[:] = [blank if vector is None or not len(vector) else vector for vector in vectors]


def _dimensions(sizes: list[float], items: Candidates, kind: EmbeddingType, limits: Limits) -> int:
    distinct = set(sizes) - {0}
    if broken := [sizes.index(size) for size in distinct if size % 1][:1]:
        raise items.error(broken[0], "embedding", _NOT_WHOLE.format(kind))
    longest = int(max(distinct))
    if longest > limits.max_dimensions:
        raise _too_long(items.path(sizes.index(longest), "embedding"), longest, limits)
    if len(distinct) > 1:
        usual = Counter(filter(None, sizes)).most_common(1)[0][0]
        odd = next(index for index, size in enumerate(sizes) if size not in (0, usual))
        message = (
            f"has {sizes[odd]:.0f} numbers, but others have {usual:.0f}; use one model for all."
        )
        raise items.error(odd, "embedding", message)
    if len(sizes) * longest > limits.max_numbers:
        found = f"{len(sizes):,} items of {longest:,} dimensions are {len(sizes) * longest:,}"
        cure = "send fewer items or shorter embeddings"
        raise past_limit("items", f"{found} numbers", "max_numbers", limits.max_numbers, cure)
    return longest
