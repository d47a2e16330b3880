"""For each item that is left off a page, the returned or shown item that stands for it."""

from typing import NamedTuple

import numpy as np

from solvers.kernels.arrays import Flags, Floats, Indices
from solvers.profiles.repeats import NARROW, alike
from solvers.selection.objective.valuation import weighed_profiles
from solvers.selection.problem import Problem

MOST_SIMILAR = 100
# Two copies' distances to an item may round differently, and the earlier copy should keep it.
_CLEARLY_NEARER = 1 - 1e-4


class StandIns(NamedTuple):
    # For each item, the nearest that it repeats, or -1.
    owners: Indices
    distances: Floats
    # Whether it is a duplicate of that, by the promise or by `duplicate_distance`.
    is_duplicate: Flags


def stand_ins(problem: Problem, page: Indices) -> StandIns:
    model, constraints, count = problem.model, problem.pool.constraints, len(problem.pool)
    owners, nearest = np.full(count, -1), np.full(count, np.inf)
    is_duplicate, blank = np.zeros(count, np.bool_), problem.distances.table.blank
    placed, apart = np.concatenate((page, constraints.shown)), constraints.limits.apart
    profiles = weighed_profiles(model, problem.weights, problem.profile)
    blend = [(profile, problem.weights[name]) for name, profile in profiles.items()] or NARROW
    exact_rows = problem.distances.each_row(placed, apart)
    for place, (is_alike, distances) in enumerate(alike(model, placed, blend)):
        is_copy = model.copies_of(placed[place : place + 1])
        if apart:
            is_copy |= (next(exact_rows) < apart) & ~blank & ~blank[placed[place]]
        is_won = (is_copy | (is_alike & ~is_duplicate)) & (distances < _CLEARLY_NEARER * nearest)
        is_won |= is_copy & ~is_duplicate
        owners[is_won], nearest[is_won] = placed[place], distances[is_won]
        is_duplicate |= is_copy
    owners[placed] = -1
    return StandIns(owners, nearest, is_duplicate)


def similar_items(problem: Problem, page: Indices, most: int) -> tuple[Indices, ...]:
    """For each item of the page, those that it stands for, closest first."""
    if not most:
        return (page[:0],) * len(page)
    owners, distances, _ = stand_ins(problem, page)
    for rule in problem.pool.constraints.rules:
        if rule.argument == "min_score":
            owners[rule.items] = -1
    order = problem.pool.relevance.order
    left = order[owners[order] >= 0]
    left = left[distances[left].argsort(kind="stable")]
    return tuple(left[owners[left] == item][:most] for item in page.tolist())
