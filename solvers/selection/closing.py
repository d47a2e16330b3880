"""Time set aside for the work that cannot start until an algorithm has made its picks."""

import numpy as np

from solvers.core.budget import Budget
from solvers.distances.table import Table
from solvers.distances.vectors import MANHATTAN
from solvers.kernels.arrays import Indices
from solvers.selection.problem import Problem

# Cautious figures: for each coordinate of a distance, and for each pass over a known one.
_SECONDS_PER_COORDINATE, _SECONDS_PER_DISTANCE = 6e-10, 1e-8
# A matrix product gives many rows at once: this long for each byte of the vectors and each row,
# and as long as this many more rows to start.
_SECONDS_PER_PRODUCT_BYTE, _ROWS_TO_START = 1.5e-11, 16
_NEGLIGIBLE_SECONDS = 0.01


def before_closing(problem: Problem, budget: Budget, *, keeps_rows: bool = False) -> Budget:
    """`budget`, ending early enough to evaluate, order and report a page.

    An algorithm that `keeps_rows` leaves its picks' distances in the table, if all rows fit there.
    """
    table, picks = problem.distances.table, problem.objective.quota.picks
    count = len(table.blank)
    seconds = picks * (count + picks) * _SECONDS_PER_DISTANCE
    will_have_rows = keeps_rows and len(table.rows) == count
    if problem.objective.spread > 0 and not will_have_rows and table.slots.min(initial=0) < 0:
        coordinates = table.vectors.size + len(table.features.values)
        seconds += picks * coordinates * _SECONDS_PER_COORDINATE
    return budget.ending_early(seconds)


def affords_rows(table: Table, items: Indices, budget: Budget) -> bool:
    """Whether there is time to compute the rows of `items` that the table lacks, one by one."""
    coordinates = table.vectors.size + len(table.features.values)
    if len(items) * (each := coordinates * _SECONDS_PER_COORDINATE) < _NEGLIGIBLE_SECONDS:
        return True
    seconds = int(np.count_nonzero(table.slots[items] < 0)) * each
    return seconds < _NEGLIGIBLE_SECONDS or budget.affords(seconds)


def before_similar(problem: Problem, budget: Budget) -> Budget:
    """`budget`, ending early enough to compare each returned or shown item with all the others."""
    table, constraints = problem.distances.table, problem.pool.constraints
    rows = constraints.size + len(constraints.shown)
    coordinates = table.vectors.size if table.kind == MANHATTAN else len(table.features.values)
    per_row = len(table.blank) * _SECONDS_PER_DISTANCE + coordinates * _SECONDS_PER_COORDINATE
    product = (table.vectors.nbytes + table.vectors32.nbytes) * _SECONDS_PER_PRODUCT_BYTE
    return budget.ending_early(rows * per_row + (rows + _ROWS_TO_START) * product)
