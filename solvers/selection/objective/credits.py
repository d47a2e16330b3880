"""Facility location: each client counts the largest credit that a chosen item gives it.

Credits are a sparse matrix with a row for each item. Clients are candidates in `representation`
and topics in `coverage`.
"""

import numpy as np

from solvers.kernels.arrays import Floats, Indices
from solvers.kernels.compiled import kernel, leaf
from solvers.kernels.sparse import Sparse, entries


@leaf
def credit_gain(credits: Sparse, item: int, levels: Floats) -> float:
    """What `item` adds when each client already has its entry of `levels`."""
    gain = 0.0
    for entry in entries(credits.starts, item):
        gain += max(credits.values[entry] - levels[np.uint64(credits.columns[entry])], 0.0)
    return gain


@leaf
def raise_levels(credits: Sparse, item: int, levels: Floats) -> None:
    for entry in entries(credits.starts, item):
        client = np.uint64(credits.columns[entry])
        levels[client] = max(levels[client], credits.values[entry])


@kernel
def levels_of(credits: Sparse, items: Indices) -> Floats:
    """Each client's largest credit from `items`."""
    levels = np.zeros(credits.width)
    for item in items:
        raise_levels(credits, item, levels)
    return levels


@kernel
def credit_gains(credits: Sparse, items: Indices, earlier: Indices) -> Floats:
    """What each of `items` adds to those before it, which start with the `earlier` ones."""
    gains, levels = np.empty(len(items)), levels_of(credits, earlier)
    for place in range(len(items)):
        gains[place] = credit_gain(credits, items[place], levels)
        raise_levels(credits, items[place], levels)
    return gains


@kernel
def two_best(
    credits: Sparse, items: Indices, best: Floats, second: Floats, owners: Indices
) -> None:
    """Each client's two largest credits from `items`, and the place in `items` of the largest."""
    for column in range(credits.width):
        best[column], second[column], owners[column] = 0.0, 0.0, 0
    for place in range(len(items)):
        for entry in entries(credits.starts, items[place]):
            client, credit = np.uint64(credits.columns[entry]), credits.values[entry]
            second[client] = max(second[client], min(credit, best[client]))
            if credit > best[client]:
                best[client], owners[client] = credit, place


@kernel
def joined(left: Sparse, right: Sparse, factor: float, earlier: Indices) -> Sparse:
    """The clients of `left`, then what `right` offers beyond `earlier` items, times `factor`."""
    count, levels = len(left.starts) - 1, levels_of(right, earlier)
    starts = np.zeros(count + 1, np.int64)
    columns = np.empty(len(left.columns) + len(right.columns), np.int64)
    values = np.empty(len(columns))
    filled = 0
    for item in range(count):
        for entry in entries(left.starts, item):
            place = np.uint64(filled)
            columns[place], values[place] = left.columns[entry], left.values[entry]
            filled += 1
        for entry in entries(right.starts, item):
            client, place = right.columns[entry], np.uint64(filled)
            value = factor * (right.values[entry] - levels[np.uint64(client)])
            columns[place], values[place] = left.width + client, value
            filled += value > 0
        starts[item + 1] = filled
    return Sparse(starts, columns[:filled], values[:filled], left.width + right.width)
