"""The upper bound: a linear function that lies above the objective at every page.

Credits: for any multipliers p >= 0, a client gets at most its multiplier plus what each pick
offers above it.

Distances: x'(D - shift·I)x is concave wherever the sum of x is fixed, so it lies below its tangent
at any point. The shift is 0 for every distance that is computed here, all being of negative type.

Rules: the quota is kept as it is. Other limits get Lagrange multipliers: a page pays for what it
uses and is credited with all the room, so a feasible page loses nothing.

The best page under that linear function is a proof for any multipliers and any point. Tuning them
only makes it tighter, so it can stop at any step.
"""

from typing import NamedTuple

import numpy as np

from solvers.core.rounding import EPSILON, SLACK
from solvers.distances.table import add_row
from solvers.kernels.arrays import Flags, Floats, Indices
from solvers.kernels.compiled import kernel, leaf
from solvers.kernels.sparse import Sparse, entries
from solvers.selection.objective.credits import two_best
from solvers.selection.objective.value import Objective

# Ranks an item that a branch has decided on above or below all others.
DECIDED = 1e200


class LimitPenalty(NamedTuple):
    uses: Sparse
    room: Floats
    multipliers: Floats


class Relaxation(NamedTuple):
    multipliers: Floats
    # A multiplier above a client's second largest credit gains nothing.
    ceilings: Floats
    # A fractional page, the tangent's point; and for each item, its distances weighted by that.
    point: Floats
    gradient: Floats
    # The sum of the values that `gradient` has had, each of which left its rounding error there.
    rounding_error: Floats
    # Infinite while no shift is known to make the distances concave.
    shift: float
    # At least half of any item's distances to the rest of a page. It is used without a tangent.
    distance_bounds: Floats
    # DECIDED for an item that a branch takes, -DECIDED for one that it leaves out, else 0.
    decisions: Floats
    # The last linear function: a weight for each item, and the page that maximises it.
    weights: Floats
    top: Indices
    penalty: LimitPenalty
    # Pages have from this many picks up to the length of `top`.
    fewest: int


@kernel
def first_multipliers(credits: Sparse, picks: Indices, free: Indices) -> tuple[Floats, Floats]:
    """Multipliers that suit `picks`, and their ceilings."""
    multipliers, ceilings = np.empty(credits.width), np.empty(credits.width)
    best, owners = np.empty(credits.width), np.empty(credits.width, np.int64)
    two_best(credits, free, best, ceilings, owners)
    two_best(credits, picks, best, multipliers, owners)
    for client in range(credits.width):
        multipliers[client] = (multipliers[client] + min(best[client], ceilings[client])) / 2
    return multipliers, ceilings


@kernel
def move_point(objective: Objective, relaxation: Relaxation, picks: Indices) -> None:
    for item in range(len(relaxation.point)):
        relaxation.point[item] = 0.0
    for item in picks:
        relaxation.point[item] = 1.0
    measure_gradient(objective, relaxation)


@leaf
def measure_gradient(objective: Objective, relaxation: Relaxation) -> None:
    point, gradient = relaxation.point, relaxation.gradient
    for item in range(len(point)):
        gradient[item] = relaxation.rounding_error[item] = 0.0
    for item in range(len(point) if objective.spread > 0 else 0):
        if point[item] != 0:
            add_row(objective.table, item, point[item], gradient)


@leaf
def add_tangent(relaxation: Relaxation, blank: Flags, spread: float, room: int) -> None:
    """With y the point scaled to sum 1, s picks disperse at most s·Σ(Dy - y'Dy / 2).

    Blank items are left out of y and s. No summand is negative then, so `room` may stand for s.
    Only a shift makes one negative, and then the fewest picks stand for s.
    """
    point, gradient, rounding_error, shift = (
        relaxation.point,
        relaxation.gradient,
        relaxation.rounding_error,
        relaxation.shift,
    )
    mass, quadratic, errors = 0.0, 0.0, 0.0
    if shift < np.inf:
        for item in range(len(point)):
            share = 0.0 if blank[item] else point[item]
            mass += share
            quadratic += share * (gradient[item] - shift * share)
            errors += share * _error_bound(gradient[item], rounding_error[item], shift)
    for item in range(len(point)):
        if mass < 0.5:
            relaxation.weights[item] += spread * relaxation.distance_bounds[item]
        elif not blank[item]:
            slope = gradient[item] - shift * point[item] - quadratic / (2 * mass)
            slope += _error_bound(gradient[item], rounding_error[item], shift) + errors / (2 * mass)
            slope *= (room if slope > 0 else min(room, relaxation.fewest)) / mass
            relaxation.weights[item] += spread * (slope + shift / 2)


@leaf
def _error_bound(gradient: float, rounding_error: float, shift: float) -> float:
    """How much rounding may have taken from an item's slope."""
    return SLACK * (abs(gradient) + abs(shift)) + 2 * EPSILON * rounding_error


@leaf
def charge(penalty: LimitPenalty, weights: Floats) -> float:
    """Take each item's penalty off its weight; return what the room is worth."""
    uses, multipliers, worth = penalty.uses, penalty.multipliers, 0.0
    for limit in range(uses.width):
        multipliers[limit] = max(multipliers[limit], 0.0)
        worth += multipliers[limit] * penalty.room[limit] * (1 + SLACK)
    for item in range(len(uses.starts) - 1):
        for entry in entries(uses.starts, item):
            weights[item] -= multipliers[uses.columns[entry]] * uses.values[entry]
    return worth


@leaf
def update_penalty_direction(penalty: LimitPenalty, shares: Floats, direction: Floats) -> float:
    """Turn `direction` toward larger multipliers on overfull limits; return its squared length."""
    uses, length = penalty.uses, 0.0
    for limit in range(uses.width):
        direction[limit] = 0.6 * direction[limit] - penalty.room[limit]
    for item in range(len(uses.starts) - 1):
        if shares[item] > 0:
            for entry in entries(uses.starts, item):
                direction[uses.columns[entry]] += shares[item] * uses.values[entry]
    for limit in range(uses.width):
        if direction[limit] < 0 and penalty.multipliers[limit] <= 0:
            direction[limit] = 0.0
        length += direction[limit] * direction[limit]
    return length
