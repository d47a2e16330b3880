"""Maximises the concave relaxation by moving weight from one item to another."""

import numpy as np

from solvers.distances.table import add_row, slot_of
from solvers.kernels.arrays import Floats
from solvers.kernels.clock import Alarm, has_expired
from solvers.kernels.compiled import kernel
from solvers.selection.objective.value import Objective

_TOLERANCE = 1e-9


@kernel
def ascend(
    objective: Objective,
    linear: Floats,
    shift: float,
    point: Floats,
    gradient: Floats,
    rounding_error: Floats,
    moves: int,
    alarm: Alarm,
) -> int:
    """Make up to `moves` best exchanges within the group limits; return how many were made."""
    quota, spread, groups = objective.quota, objective.spread, len(objective.quota.low)
    loads = np.zeros(groups)
    for item in range(len(point)):
        loads[quota.group[item]] += point[item]
    # Each group's steepest and flattest item; and in the last place, those that may change groups.
    highs, lows = np.empty(groups + 1), np.empty(groups + 1)
    risers, fallers = np.empty(groups + 1, np.int64), np.empty(groups + 1, np.int64)
    for move in range(moves):
        for group in range(groups + 1):
            highs[group], lows[group] = -np.inf, np.inf
        for item in range(len(point)):
            group = quota.group[item]
            slope = linear[item] + spread * (gradient[item] - shift * point[item])
            rounding_error[item] += abs(gradient[item])
            if slope > highs[group] and point[item] < 1 - _TOLERANCE and quota.free[item]:
                highs[group], risers[group] = slope, item
            if slope < lows[group] and point[item] > _TOLERANCE:
                lows[group], fallers[group] = slope, item
        for group in range(groups):
            if highs[group] > highs[groups] and loads[group] < quota.high[group] - _TOLERANCE:
                highs[groups], risers[groups] = highs[group], risers[group]
            if lows[group] < lows[groups] and loads[group] > quota.low[group] + _TOLERANCE:
                lows[groups], fallers[groups] = lows[group], fallers[group]
        rise, riser, faller = 1e-7 * spread, -1, -1
        for group in range(groups + 1):
            if highs[group] - lows[group] > rise:
                rise, riser, faller = highs[group] - lows[group], risers[group], fallers[group]
        if riser < 0 or has_expired(alarm):
            return move

        gaining, losing = quota.group[riser], quota.group[faller]
        amount = min(1 - point[riser], point[faller])
        if gaining != losing:
            headroom = quota.high[gaining] - loads[gaining]
            amount = min(amount, min(headroom, loads[losing] - quota.low[losing]))
        curvature = (
            2 * spread * (objective.table.rows[slot_of(objective.table, faller), riser] + shift)
        )
        if curvature * amount > rise:
            amount = rise / curvature
        point[riser] += amount
        point[faller] -= amount
        loads[gaining] += amount
        loads[losing] -= amount
        add_row(objective.table, faller, -amount, gradient)
        add_row(objective.table, riser, amount, gradient)
    return moves
