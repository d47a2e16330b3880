"""Checks the `subqueries` argument."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from solvers.core.checks import number
from solvers.core.errors import InputError, unknown_name
from solvers.inputs.coercion import as_number, as_text
from solvers.inputs.vectors import as_vector, not_a_vector
from solvers.kernels.arrays import Floats

Subqueries = Sequence[str | Mapping[str, Any]]

MOST_SUBQUERIES = 64
_KEYS = ("text", "embedding", "weight")


class Subquery(NamedTuple):
    # Empty where it has none.
    text: str
    embedding: Floats | None
    weight: float


def read_subqueries(sent: Subqueries | None) -> list[Subquery]:
    if sent is None:
        return []
    if not isinstance(sent, list | tuple | np.ndarray):
        raise InputError("subqueries", "must be a list; put a single sub-query in one.")
    if len(sent) > MOST_SUBQUERIES:
        message = f"has {len(sent):,} entries; send at most {MOST_SUBQUERIES}."
        raise InputError("subqueries", message)
    return [_read_one(index, entry) for index, entry in enumerate(sent)]


def _read_one(index: int, sent: object) -> Subquery:
    if isinstance(sent, str):
        return Subquery(sent.strip(), None, 1.0)
    if not isinstance(sent, dict | Mapping):
        message = "must be a string, or an object with `text`, `embedding` or both."
        raise InputError("subqueries", message, index)
    for key in sent:
        if key not in _KEYS:
            raise InputError("subqueries", unknown_name(key, _KEYS), index)
    text, embedding, weight = sent.get("text"), sent.get("embedding"), sent.get("weight")
    if not (text is None or isinstance(text, str) or isinstance(text := as_text(text), str | None)):
        raise InputError("subqueries", "its text must be a string.", index)
    return Subquery(
        (text or "").strip(),
        None if embedding is None else _embedding(index, embedding),
        1.0 if weight is None else _weight(index, weight),
    )


def _embedding(index: int, sent: Any) -> Floats | None:
    if not (isinstance(sent, np.ndarray) and sent.ndim == 1):
        if (sent := as_vector(sent)) is None:
            return None
        if fault := not_a_vector(sent):
            raise InputError("subqueries", f"its embedding {fault}", index)
    with suppress(TypeError, ValueError, OverflowError):
        if (vector := np.asarray(sent, np.float64)).ndim == 1:
            return vector if len(vector) else None
    raise InputError("subqueries", "its embedding must be a flat list of numbers.", index)


def _weight(index: int, sent: object) -> float:
    try:
        return number("subqueries", as_number(sent), 0)
    except InputError as error:
        raise InputError("subqueries", f"its weight {error.message}", index) from None
