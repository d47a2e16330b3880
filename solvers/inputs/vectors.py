"""Embeddings as callers send them: as arrays, as text, as quoted numbers or in a batch of one."""

import re
from collections.abc import Collection, Mapping
from contextlib import suppress
from itertools import islice
from typing import Any

import numpy as np

from solvers.core.errors import InputError
from solvers.inputs.coercion import as_number, is_missing

# PostgreSQL puts an array's bounds first unless they start at 1.
_BOUNDS = r"\s*+(?:(?:\[-?\d++:-?\d++\]){1,2}=)?"
_FLAT = r"[\[{(]([^\[\]{}()]*+)[\]})]"
_ROW = re.compile(_FLAT)
_ONE_ROW = re.compile(rf"{_BOUNDS}(?:{_FLAT}|[\[{{]\s*+{_FLAT}\s*+[\]}}])\s*+")
_ROWS = re.compile(rf"{_BOUNDS}[\[{{](?P<rows>(?:\s*+{_FLAT}\s*+,?)++)[\]}}]\s*+")
_SPARSE = re.compile(r"\s*+\{[^{}]*+\}/\d++\s*+")
_SPACES = str.maketrans("\t\n\v\f\r", " " * 5)
# Anything larger is left unread, as reading it would take gigabytes or minutes.
_MOST_ROWS, _MOST_NUMBERS = 10_000, 2**22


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


def as_vector(sent: Any) -> Any:
    """None if it is missing. Base64 is left as it is, since only the service reads it."""
    is_batch = _is_rows(sent) or (isinstance(sent, list) and set(map(type, sent)) == {str})
    if is_batch and len(sent) == 1 and isinstance(as_number(sent), str | list | np.ndarray):
        sent = sent[0]
    return None if is_missing(sent) else _flat(sent)


def as_matrix(sent: Any) -> Any:
    """Rows, or one flat vector."""
    if isinstance(sent, str) and (printed := _ROWS.fullmatch(sent)):
        sent = [row[0] for row in islice(_ROW.finditer(printed["rows"]), _MOST_ROWS + 1)]
    flat = _flat(sent)
    return list(map(_flat, flat)) if isinstance(flat, list) and len(flat) <= _MOST_ROWS else flat


def not_a_vector(value: Any) -> str | None:
    """The cause and the cure, if `value` is a kind of embedding that cannot be read as one."""
    is_printed = isinstance(value, str)
    if isinstance(value, Mapping) or hasattr(value, "nnz") or (is_printed and _SPARSE.match(value)):
        return (
            "is sparse, or an object of named vectors; send one dense vector as a list of "
            "numbers, or send `text` in its place."
        )
    if _is_rows(value) or (is_printed and _ROWS.fullmatch(value)):
        return (
            "holds several vectors, as a multi-vector model gives; send one flat list of "
            "numbers, such as their mean."
        )
    if is_printed and value.lstrip().startswith(("[", "{", "(")):
        return "is text but not a whole list of numbers; send every number, with nothing left out."
    return None


def _is_rows(value: Any) -> bool:
    if isinstance(value, np.ndarray):
        return value.ndim > 1
    return isinstance(value, list) and bool(value) and isinstance(value[0], list | np.ndarray)


def _flat(sent: Any) -> Any:
    with suppress(ValueError):
        if isinstance(sent, str) and (row := _ONE_ROW.fullmatch(sent)):
            return _numbers(row[1] or row[2] or "")
        # Far faster than one at a time, which is left to find the entry at fault.
        is_quoted = isinstance(sent, list) and set(map(type, sent)) == {str}
        if is_quoted and len(numbers := _numbers(",".join(sent))) == len(sent):
            return numbers
    if isinstance(sent, list | tuple):
        return [as_number(entry) if isinstance(entry, str) else entry for entry in sent]
    return sent


def _numbers(text: str) -> Any:
    """NumPy prints no commas, and wraps its lines."""
    line = text.translate(_SPACES).strip()
    if not line:
        return np.zeros(0)
    separator = "," if "," in line else None
    if line.count(separator or " ") > _MOST_NUMBERS:
        raise ValueError("too many numbers")
    return np.loadtxt([line], delimiter=separator, comments=None, quotechar='"', ndmin=1)
