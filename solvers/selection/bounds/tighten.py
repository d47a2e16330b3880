"""Tunes the multipliers and the point of a relaxation, for the least bound."""

import numpy as np

from solvers.constraints.quota import Quota, heaviest
from solvers.core.rounding import EPSILON, SLACK
from solvers.kernels.arrays import Floats, Indices
from solvers.kernels.clock import Alarm, has_expired
from solvers.kernels.compiled import kernel, leaf
from solvers.kernels.sparse import Sparse, entries
from solvers.selection.bounds.ascent import ascend
from solvers.selection.bounds.relaxation import (
    Relaxation,
    add_tangent,
    charge,
    measure_gradient,
    update_penalty_direction,
)
from solvers.selection.objective.credits import credit_gain, raise_levels
from solvers.selection.objective.value import Objective

# Where dispersion is under this share of the value, the point hardly matters to the multipliers.
# It then moves only once in so many steps, and fewer steps are worth taking.
_MINOR_SHARE, _STEPS_PER_MOVE, _MOST_MINOR_STEPS = 0.05, 6, 100


@kernel
def tighten(
    objective: Objective,
    relaxation: Relaxation,
    value: float,
    enough: float,
    steps: int,
    moves: int,
    alarm: Alarm,
) -> tuple[float, float]:
    """The least bound seen and the last, or -inf when no page fits the decisions.

    Takes at least one step, and stops at a bound of `enough`. Each step moves the point up to
    `moves` times, then the multipliers by Polyak's rule toward `value`, the best page's.
    """
    credits, multipliers, decisions = (
        objective.credits,
        relaxation.multipliers,
        relaxation.decisions,
    )
    count, weights = len(decisions), relaxation.weights
    floors, direction = np.zeros(credits.width), np.zeros(credits.width)
    wanted, room, drift, dispersion = 0, objective.quota.picks, 0.0, 0.0
    for item in range(count):
        drift += relaxation.rounding_error[item] * EPSILON - abs(relaxation.gradient[item]) * SLACK
        dispersion += objective.spread * relaxation.point[item] * relaxation.gradient[item] / 2
        if decisions[item] > 0:
            wanted += 1
            room -= objective.table.blank[item]
            raise_levels(credits, item, floors)
    if drift > 0:
        measure_gradient(objective, relaxation)
    keys, shares, slopes = np.empty(count), np.empty(count), np.empty(credits.width)
    penalty, penalty_direction = relaxation.penalty, np.zeros(len(relaxation.penalty.multipliers))
    is_one_length = relaxation.fewest == objective.quota.picks
    is_moving = moves > 0 and objective.spread > 0 and relaxation.shift < np.inf and is_one_length
    is_minor = is_moving and credits.width > 0 and dispersion < _MINOR_SHARE * abs(value)
    if is_minor:
        steps = min(steps, _MOST_MINOR_STEPS)
    follows_point = is_moving and not is_minor
    least, bound, step_scale, stalls = np.inf, np.inf, 1.0, 0
    for step in range(steps):
        bound = objective.constant
        for client in range(credits.width):
            multipliers[client] = max(
                min(multipliers[client], relaxation.ceilings[client]), floors[client]
            )
            bound += multipliers[client]
        for item in range(count):
            weights[item] = objective.linear[item]
            if decisions[item] >= 0:
                weights[item] += credit_gain(credits, item, multipliers)
        bound += charge(penalty, weights)
        moved = 0
        if follows_point or (is_minor and step % _STEPS_PER_MOVE == 0):
            for item in range(count):
                keys[item] = weights[item] + decisions[item]
            point, gradient, rounding_error = (
                relaxation.point,
                relaxation.gradient,
                relaxation.rounding_error,
            )
            moved = ascend(
                objective, keys, relaxation.shift, point, gradient, rounding_error, moves, alarm
            )
        if objective.spread > 0:
            add_tangent(relaxation, objective.table.blank, objective.spread, room)
        for item in range(count):
            keys[item] = weights[item] + decisions[item]
            shares[item] = relaxation.point[item] if follows_point else 0.0

        missing, top = wanted, heaviest(objective.quota, keys)
        if not is_one_length:
            top = _without_losses(objective.quota, top, keys, relaxation.fewest)
        for place, item in enumerate(top):
            relaxation.top[place] = item
            bound += weights[item] if decisions[item] >= 0 else -np.inf
            missing -= decisions[item] > 0
            if not follows_point:
                shares[item] = 1.0
        if missing:
            return -np.inf, -np.inf

        stalls = 0 if bound < least else stalls + 1
        least = min(least, bound)
        if stalls > 3 + steps // 24:
            step_scale, stalls = step_scale / 2, 0
        if least <= enough or step == steps - 1 or step_scale < 1e-3 or has_expired(alarm):
            break
        length = _update_direction(
            credits, shares, multipliers, floors, relaxation.ceilings, slopes, direction
        )
        length += update_penalty_direction(penalty, shares, penalty_direction)
        if length == 0 and moved == 0:
            break
        step_size = step_scale * (bound - value) / max(length, 0.01)
        for client in range(credits.width):
            multipliers[client] += step_size * direction[client]
        for limit in range(len(penalty_direction)):
            penalty.multipliers[limit] += step_size * penalty_direction[limit]
    return least, bound


@kernel
def _without_losses(quota: Quota, top: Indices, weights: Floats, fewest: int) -> Indices:
    """`top`, heaviest first, without the items of negative weight that it can spare."""
    taken, size = np.zeros(len(quota.low), np.int64), len(top)
    for item in top:
        taken[quota.group[item]] += 1
    for place in range(len(top) - 1, -1, -1):
        group = quota.group[top[place]]
        if weights[top[place]] < 0 and size > fewest and taken[group] > quota.low[group]:
            taken[group] -= 1
            size -= 1
            top[place] = top[size]
    return top[:size]


@leaf
def _update_direction(
    credits: Sparse,
    shares: Floats,
    multipliers: Floats,
    floors: Floats,
    ceilings: Floats,
    slopes: Floats,
    direction: Floats,
) -> float:
    """Turn `direction` to raise the multipliers of clients served twice; return its norm²."""
    for client in range(credits.width):
        slopes[client] = -1.0
    for item in range(len(shares)):
        if shares[item] > 0:
            for entry in entries(credits.starts, item):
                served = np.uint64(credits.columns[entry])
                slopes[served] += shares[item] * (credits.values[entry] > multipliers[served])
    length = 0.0
    for client in range(credits.width):
        heading = slopes[client] + 0.6 * direction[client]
        can_move = (
            multipliers[client] < ceilings[client]
            if heading > 0
            else multipliers[client] > floors[client]
        )
        direction[client] = heading if can_move else 0.0
        length += direction[client] * direction[client]
    return length
