"""Takes the item that adds the most, again and again."""

from functools import partial

import numpy as np

from solvers.constraints.limits import Limits
from solvers.constraints.quota import admits, spare_picks
from solvers.core.solution import Solution
from solvers.distances.table import add_row
from solvers.kernels.arrays import Floats, Indices
from solvers.kernels.compiled import kernel
from solvers.selection.feasibility.pages import first_feasible, in_feasible_order
from solvers.selection.feasibility.usage import fits, new_usage, record
from solvers.selection.objective.credits import credit_gain, raise_levels
from solvers.selection.objective.value import Objective, value_of
from solvers.selection.problem import Problem

_NO_ITEMS = np.empty(0, np.int64)


def greedy_solution(problem: Problem) -> Solution:
    """The greedy answer, with no bound yet. Under a total, the best by gain or gain per cost."""
    page = partial(completed, problem, _NO_ITEMS, candidates(problem))
    solution = Solution(*page(thrift=0.0))
    if problem.pool.constraints.any_length:
        solution.offer(*page(thrift=1.0), "greedy")
        # However short an item is, it takes up one of the page's places.
        solution.offer(*page(thrift=1.0, least_cost=1 / problem.objective.quota.picks), "greedy")
    return solution


def candidates(problem: Problem) -> Indices:
    """The free items. Ties go to the better score, unless scores are to be ignored."""
    free = problem.objective.quota.free
    order = problem.pool.relevance.order if "relevance" in problem.weights else np.arange(len(free))
    return order[free[order]]


def completed(
    problem: Problem, kept: Indices, others: Indices, thrift: float, least_cost: float = 0.0
) -> tuple[Indices, float]:
    """A feasible page and its value: what fits of `kept`, then `others` by gain / cost^thrift."""
    objective, constraints = problem.objective, problem.pool.constraints
    costs = constraints.limits.costs
    appeal = np.maximum(costs, least_cost) ** -thrift if thrift else np.ones(len(objective.linear))
    picks, value = greedy_picks(
        objective, constraints.limits, kept, others, appeal, constraints.fewest
    )
    if not constraints.limits.bind:
        return picks, value
    table, fewest = objective.table, constraints.fewest
    if len(picks) >= fewest:
        ordered = in_feasible_order(constraints, table, picks).picks
        if ordered is not None:
            return ordered, value
    # Greedy looks at neither windows nor dead ends.
    rest = candidates(problem)
    preference = np.concatenate((picks, rest[~np.isin(rest, picks)]))
    mended = first_feasible(constraints, table, preference, (fewest, max(fewest, len(picks)))).picks
    picks = problem.pool.best_by_score() if mended is None else mended
    return picks, value_of(objective, picks)


@kernel
def greedy_picks(
    objective: Objective,
    limits: Limits,
    kept: Indices,
    others: Indices,
    appeal: Floats,
    fewest: int,
) -> tuple[Indices, float]:
    """Each of `kept` that fits, then the best of `others` by gain times appeal; and their value.

    The earliest wins among equals. It ends when nothing fits, or past `fewest` at a loss.
    """
    quota, credits = objective.quota, objective.credits
    direct, usage = objective.linear.copy(), new_usage(limits, quota.picks)
    levels = np.zeros(credits.width)
    # An item's credit only shrinks, so a stale one that cannot win need not be computed again.
    stale = np.empty(len(direct))
    for item in range(len(direct)):
        stale[item] = np.inf
    picks = np.empty(quota.picks, np.int64)
    taken = np.zeros(len(quota.low), np.int64)
    spare = spare_picks(quota, taken)
    value, place, turn = objective.constant, 0, 0
    while place < quota.picks:
        best, best_worth = -1, -np.inf
        for item in kept[turn : turn + 1] if turn < len(kept) else others:
            if (
                (direct[item] + stale[item]) * appeal[item] > best_worth
                and admits(quota, taken, spare, quota.group[item])
                and (not limits.bind or fits(usage, item))
            ):
                stale[item] = credit_gain(credits, item, levels)
                if (direct[item] + stale[item]) * appeal[item] > best_worth:
                    best, best_worth = item, (direct[item] + stale[item]) * appeal[item]
        turn += 1
        if best < 0 and turn <= len(kept):
            continue
        if best < 0 or (best_worth < 0 and place >= fewest and turn > len(kept)):
            break
        picks[place] = best
        place += 1
        value += direct[best] + stale[best]
        stale[best] = -np.inf
        spare -= taken[quota.group[best]] >= quota.low[quota.group[best]]
        taken[quota.group[best]] += 1
        raise_levels(credits, best, levels)
        if limits.bind:
            record(usage, limits.apart, objective.table, best, np.int64(1))
        if objective.spread > 0:
            add_row(objective.table, best, objective.spread, direct)
    return picks[:place], value
