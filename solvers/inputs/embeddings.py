"""The library's `embeddings`, where each row may be spelled in any way that a vector may."""

from collections.abc import Collection
from contextlib import suppress
from typing import Any

import numpy as np

from solvers.core.errors import InputError
from solvers.inputs.vectors import as_vector, not_a_vector


def as_embeddings(sent: Any) -> Any:
    """A row that is missing becomes zeros."""
    if hasattr(sent, "nnz"):
        raise InputError("embeddings", "is a sparse matrix; send its `toarray()`, or `texts`.")
    if not isinstance(sent, Collection) or isinstance(sent, str):
        return sent
    if type(sent) is np.ndarray and sent.ndim == 2 and sent.dtype == np.float32:
        return sent
    with suppress(TypeError, ValueError, OverflowError):
        if (matrix := np.asarray(sent, np.float64)).ndim < 3:
            return matrix
    rows = list(map(as_vector, sent))
    for item, row in enumerate(rows):
        if fault := not_a_vector(row):
            raise InputError("embeddings", fault, item)
    width = next((len(row) for row in rows if isinstance(row, list | np.ndarray)), 0)
    return [np.zeros(width) if row is None else row for row in rows]
