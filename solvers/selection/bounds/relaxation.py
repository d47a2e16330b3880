"""The upper bound: a linear function that lies above the objective at every answer.

Credits: for any multipliers p >= 0, a client gets at most its multiplier plus what each pick
offers above it.

Distances: x'(D - shift·I)x is concave wherever the sum of x is fixed, so it lies below its tangent
at any point. The shift is 0 for every distance that is computed here, all being of negative type.

Rules: the quota is kept as it is, and other limits are priced by multipliers of their own.

The best answer under that linear function is a proof for any multipliers and any point. Tuning them
only makes it tighter, so it can stop at any step.
"""

from typing import NamedTuple

import numpy as np

from solvers.core.rounding import EPSILON, SLACK
from solvers.distances.table import add_row
from solvers.kernels.arrays import Flags, Floats, Indices
from solvers.kernels.compiled import kernel, leaf
from solvers.kernels.sparse import Sparse
from solvers.selection.bounds.limit_penalty import LimitPenalty
from solvers.selection.objective.credits import two_best
from solvers.selection.objective.value import Objective

# Ranks an item that a branch has decided on above or below all others.
DECIDED = 1e200


class Relaxation(NamedTuple):
    multipliers: Floats
    # A multiplier above a client's second largest credit gains nothing.
    ceilings: Floats
    # A fractional answer, the tangent's point; and for each item, its distances weighted by that.
    point: Floats
    gradient: Floats
    # The sum of the values that `gradient` has had, each of which left its rounding error there.
    rounding_error: Floats
    # Infinite while no shift is known to make the distances concave.
    shift: float
    # At least half of any item's distances to the rest of an answer. It stands in for the tangent.
    reach: Floats
    # DECIDED for an item that a branch takes, -DECIDED for one that it leaves out, else 0.
    decisions: Floats
    # The last linear function: a weight for each item, and the answer that maximises it.
    weights: Floats
    top: Indices
    penalty: LimitPenalty
    # Answers have from this many picks up to the length of `top`.
    fewest: int


@kernel
def first_multipliers(credits: Sparse, picks: Indices, free: Indices) -> tuple[Floats, Floats]:
    """Prices that suit `picks`, and their ceilings."""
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
    mass, energy, doubts = 0.0, 0.0, 0.0
    if shift < np.inf:
        for item in range(len(point)):
            share = 0.0 if blank[item] else point[item]
            mass += share
            energy += share * (gradient[item] - shift * share)
            doubts += share * _doubt(gradient[item], rounding_error[item], shift)
    for item in range(len(point)):
        if mass < 0.5:
            relaxation.weights[item] += spread * relaxation.reach[item]
        elif not blank[item]:
            slope = gradient[item] - shift * point[item] - energy / (2 * mass)
            slope += _doubt(gradient[item], rounding_error[item], shift) + doubts / (2 * mass)
            slope *= (room if slope > 0 else min(room, relaxation.fewest)) / mass
            relaxation.weights[item] += spread * (slope + shift / 2)


@leaf
def _doubt(gradient: float, rounding_error: float, shift: float) -> float:
    """How much rounding may have taken from an item's slope."""
    return SLACK * (abs(gradient) + abs(shift)) + 2 * EPSILON * rounding_error
