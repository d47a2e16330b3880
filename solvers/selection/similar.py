"""For each item that is left off a page, the returned or shown item that stands for it."""

from typing import NamedTuple

import numpy as np

from solvers.core.budget import Budget
from solvers.core.errors import Notice
from solvers.kernels.arrays import Flags, Floats, Indices
from solvers.kernels.clock import has_expired
from solvers.profiles.repeats import NARROW, alike
from solvers.selection.feasibility.pages import with_grace
from solvers.selection.objective.valuation import weighed_profiles
from solvers.selection.problem import Problem

MOST_SIMILAR = 100
# Two copies' distances to an item may round differently, and the earlier copy should keep it.
_CLEARLY_NEARER = 1 - 1e-3


class StandIns(NamedTuple):
    # For each item, the nearest that it repeats, or -1.
    owners: Indices
    distances: Floats
    # Whether it is a duplicate of that, by the promise or by `duplicate_distance`.
    is_duplicate: Flags


def stand_ins(problem: Problem, page: Indices, budget: Budget) -> StandIns:
    """Out of time, the last of the placed items stand for nothing, and a warning says so."""
    model, constraints, count = problem.model, problem.pool.constraints, len(problem.pool)
    owners, nearest = np.full(count, -1), np.full(count, np.inf)
    is_duplicate, blank = np.zeros(count, np.bool_), problem.distances.table.blank
    placed, apart = np.concatenate((page, constraints.shown)), constraints.limits.min_distance
    profiles = weighed_profiles(model, problem.weights, problem.profile)
    blend = [(profile, problem.weights[name]) for name, profile in profiles.items()] or NARROW
    alarm, free_rows = with_grace(budget.alarm, count), problem.distances.affordable_rows() // 2
    exact_rows = problem.distances.each_row(placed, apart)
    for place, (is_alike, distances) in enumerate(alike(model, placed, blend)):
        is_copy = model.copies_of(placed[place : place + 1])
        if apart:
            is_copy |= (next(exact_rows) < apart) & ~blank & ~blank[placed[place]]
        is_won = (is_copy | (is_alike & ~is_duplicate)) & (distances < _CLEARLY_NEARER * nearest)
        is_won |= is_copy & ~is_duplicate
        owners[is_won], nearest[is_won] = placed[place], distances[is_won]
        is_duplicate |= is_copy
        if free_rows <= place < len(placed) - 1 and has_expired(alarm):
            message = (
                f"Only {place + 1:,} of the {len(placed):,} returned and shown items were compared "
                "in time, so `similar` and `dropped` miss some repeats; raise time_budget_ms."
            )
            problem.pool.notices.append(Notice("out_of_time", message))
            break
    owners[placed] = -1
    return StandIns(owners, nearest, is_duplicate)


def similar_items(
    problem: Problem, page: Indices, repeats: StandIns, most: int
) -> tuple[Indices, ...]:
    """For each item of the page, those that it stands for, closest first."""
    owners, distances = repeats.owners.copy(), repeats.distances
    for rule in problem.pool.constraints.rules:
        if rule.argument == "min_score":
            owners[rule.items] = -1
    order = problem.pool.relevance.order
    left = order[owners[order] >= 0]
    left = left[distances[left].argsort(kind="stable")]
    return tuple(left[owners[left] == item][:most] for item in page.tolist())
