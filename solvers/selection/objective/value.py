"""The weighted sum of all terms, in the one form that the algorithms work on."""

from typing import NamedTuple

import numpy as np

from solvers.constraints.quota import Quota
from solvers.distances.table import Table, slot_of
from solvers.kernels.arrays import Floats, Indices
from solvers.kernels.compiled import kernel
from solvers.kernels.sparse import Sparse
from solvers.selection.objective.credits import credit_gains


class Objective(NamedTuple):
    """Picks are worth `constant`, their `linear`, `spread` times their distances, and `credits`.

    Pinned and shown items are folded into these. `table` is not read when `spread` is 0.
    """

    constant: float
    linear: Floats
    spread: float
    table: Table
    credits: Sparse
    quota: Quota


@kernel
def value_of(objective: Objective, picks: Indices) -> float:
    value = objective.constant
    gains = credit_gains(objective.credits, picks, picks[:0])
    for place in range(len(picks)):
        value += objective.linear[picks[place]] + gains[place]
    if objective.spread > 0:
        for gain in distance_gains(objective.table, picks):
            value += objective.spread * gain
    return value


@kernel
def distance_gains(table: Table, items: Indices) -> Floats:
    """For each of `items`, the sum of its distances to those before it."""
    gains = np.zeros(len(items))
    for place in range(len(items) - 1):
        distances = table.rows[slot_of(table, items[place])]
        for later in range(place + 1, len(items)):
            gains[later] += distances[items[later]]
    return gains
