"""Finds the value that a rule's `field` names, which may be a dotted path into an item."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import islice
from typing import Any

import numpy as np
from numpy.typing import NDArray

from solvers.core.errors import InputError

Fields = Mapping[str, Sequence[Any] | NDArray[Any] | None]

# A path is split at no more than its first so many dots.
_MOST_DOTS = 8
_SAMPLED_ITEMS, _SAMPLED_KEYS = 5, 50


def value_at(item: Any, path: str) -> Any:
    """`item["a"]["b"]` for "a.b", or None. A key that has the dots in its name wins.

    A list of objects gives a list of their values.
    """
    if type(item) is dict or isinstance(item, Mapping):
        found = item.get(path)
        if found is None:
            for key, rest in _splits(path):
                if key in item and (found := value_at(item[key], rest)) is not None:
                    break
        return found
    if not isinstance(item, list | tuple):
        return None
    inner = [value_at(each, path) for each in item if isinstance(each, Mapping)]
    return [value for each in inner for value in (each if type(each) is list else [each])] or None


def column(fields: Fields, path: str, count: int) -> Sequence[Any]:
    """Each item's value at `path`."""
    values = _listed(fields, path, count)
    for key, rest in _splits(path):
        if fields.get(key) is not None:
            pairs = zip(values, _listed(fields, key, count), strict=True)
            values = [value_at(inner, rest) if value is None else value for value, inner in pairs]
    return values


def known_paths(fields: Fields) -> Iterator[str]:
    """The keys of `fields`, and some paths into its objects, to suggest for a misspelt field."""
    for key, values in fields.items():
        yield key
        for value in islice(values if isinstance(values, Sequence) else (), _SAMPLED_ITEMS):
            yield from islice(_paths_into(value, key, _MOST_DOTS), _SAMPLED_KEYS)


def _paths_into(value: Any, path: str, depth: int) -> Iterator[str]:
    for key, inner in value.items() if depth and isinstance(value, Mapping) else ():
        yield f"{path}.{key}"
        yield from _paths_into(inner, f"{path}.{key}", depth - 1)


def _splits(path: str) -> list[tuple[str, str]]:
    """Each way to cut `path` at a dot, the longest key first."""
    parts = path.split(".", _MOST_DOTS)
    return [(".".join(parts[:cut]), ".".join(parts[cut:])) for cut in range(len(parts) - 1, 0, -1)]


def _listed(fields: Fields, key: str, count: int) -> Sequence[Any]:
    values: Any = fields.get(key)
    if values is None:
        return [None] * count
    if isinstance(values, str | Mapping) or not hasattr(values, "__len__") or len(values) != count:
        raise InputError("fields", f"must have one entry for each of the {count} items.", key)
    if getattr(values, "dtype", None) == "float32":
        # By its shortest digits, so that 9.99 stays 9.99.
        values = np.asarray(values).astype(str).astype(np.float64)
    return list(values.tolist() if hasattr(values, "tolist") else values)
