"""Takes the item that adds the most, again and again."""

from functools import partial

import numpy as np

from solvers.constraints.limits import NO_LIMITS, Limits
from solvers.constraints.quota import admits, first_admitted, spare_picks
from solvers.core.budget import Budget
from solvers.core.solution import Solution
from solvers.distances.table import add_row
from solvers.distances.vectors import MANHATTAN
from solvers.kernels.arrays import Floats, Indices
from solvers.kernels.clock import Alarm, has_expired
from solvers.kernels.compiled import kernel
from solvers.selection.feasibility.backtracking import FREE_WORK, Lengths, work_per_pick
from solvers.selection.feasibility.pages import (
    SHORT_SEARCH,
    first_feasible,
    in_feasible_order,
    minimums_first,
    starting_with,
    with_grace,
)
from solvers.selection.feasibility.usage import fits, new_usage, record
from solvers.selection.objective.credits import credit_gain, raise_levels
from solvers.selection.objective.value import Objective, value_of
from solvers.selection.problem import Problem

_NO_ITEMS, _NO_FACTORS = np.empty(0, np.int64), np.empty(0)
_PRODUCT_SPEEDUP = 16
_NO_ALARM = Alarm(np.inf, np.zeros(2, np.bool_))


def greedy_solution(problem: Problem, budget: Budget | None = None) -> Solution:
    """The greedy page, with no bound yet. Under a total, the best by gain or by gain per cost."""
    if problem.objective.spread > 0:
        _load_rows_together(problem)
    alarm = with_grace(budget.alarm, len(problem.pool)) if budget else _NO_ALARM
    constraints, others = problem.pool.constraints, candidates(problem)
    page = partial(completed, problem, others=others, alarm=alarm)
    solution = Solution(*page(_NO_ITEMS))
    if len(constraints.limits.minimums):
        # Left to the last places, two minimums take poor items that happen to meet both.
        first = minimums_first(constraints, problem.objective.table, others, alarm)
        solution.offer(*page(first), "greedy")
    if constraints.any_length:
        solution.offer(*page(_NO_ITEMS, cost_power=1.0), "greedy")
        # However short an item is, it takes up one of the page's places.
        place = 1 / problem.objective.quota.picks
        solution.offer(*page(_NO_ITEMS, cost_power=1.0, least_cost=place), "greedy")
    return solution


def _load_rows_together(problem: Problem) -> None:
    """One matrix product gives all rows in the time that a few take one by one."""
    table, picks, count = problem.objective.table, problem.objective.quota.picks, len(problem.pool)
    is_quicker = picks * _PRODUCT_SPEEDUP > count and picks * table.vectors.size > FREE_WORK
    if is_quicker and table.kind < MANHATTAN and len(table.rows) == count and table.slots.min() < 0:
        problem.distances.load(np.arange(count))


def page_value(problem: Problem, picks: Indices) -> float:
    """As `value_of`, but from the distances among `picks` alone, where that takes whole rows."""
    objective = problem.objective
    if not objective.spread > 0 or (objective.table.slots[picks] >= 0).all():
        return value_of(objective, picks)
    dispersion = float(np.triu(problem.distances.among(picks), 1).sum())
    return value_of(objective._replace(spread=0.0), picks) + objective.spread * dispersion


def candidates(problem: Problem) -> Indices:
    """The free items. Ties go to the better score, unless scores are to be ignored."""
    free = problem.objective.quota.free
    order = problem.pool.relevance.order if "relevance" in problem.weights else np.arange(len(free))
    return order[free[order]]


def completed(
    problem: Problem,
    kept: Indices,
    others: Indices,
    alarm: Alarm,
    cost_power: float = 0.0,
    least_cost: float = 0.0,
) -> tuple[Indices, float]:
    """A feasible page and its value: what fits of `kept`, then `others` by gain / cost^power."""
    objective, constraints = problem.objective, problem.pool.constraints
    limits, table, fewest = constraints.limits, objective.table, constraints.fewest
    factors = np.maximum(limits.costs, least_cost) ** -cost_power if cost_power else _NO_FACTORS
    picks, value = greedy_picks(objective, limits, kept, others, factors, fewest, alarm)
    if not limits.bind:
        if len(picks) == fewest:
            return picks, value
        picks = first_admitted(objective.quota, starting_with(picks, candidates(problem)))
        return picks, page_value(problem, picks)
    if (
        ordered := in_feasible_order(constraints, table, picks, alarm, SHORT_SEARCH).picks
    ) is not None:
        return ordered, value

    # Greedy looks at neither windows nor dead ends.
    preference = starting_with(picks, candidates(problem))
    if len(first := minimums_first(constraints, table, preference, alarm)):
        kept = np.concatenate((first, kept))
        picks, _ = greedy_picks(objective, limits, kept, others, factors, fewest, alarm)
        preference = starting_with(picks, preference)
    lengths = Lengths(fewest, max(fewest, len(picks)), objective.quota.picks)
    mended = first_feasible(constraints, table, preference, lengths, alarm).picks
    picks = problem.pool.best_by_score() if mended is None else mended
    return picks, page_value(problem, picks)


def display_order(problem: Problem, solution: Solution, budget: Budget) -> Indices:
    """The best-scored pick, then each by what it adds; each as early as the windows allow."""
    picks, constraints = solution.picks, problem.pool.constraints
    order, objective = problem.pool.relevance.order, problem.objective
    if len(picks) < 2:
        return picks
    is_greedy = solution.found_by == "greedy" and not constraints.limits.bind
    if (
        is_greedy
        and "relevance" in problem.weights
        and (problem.has_leader or picks[0] == order[0])
    ):
        return picks
    is_picked = np.zeros(len(order), np.bool_)
    is_picked[picks] = True
    by_score, alarm = order[is_picked[order]], with_grace(budget.alarm, len(order), 0.5)
    first = by_score[: 0 if problem.has_leader else 1]
    usual, _ = greedy_picks(objective, NO_LIMITS, first, by_score, _NO_FACTORS, len(picks), alarm)
    if len(usual) < len(picks):
        usual = starting_with(usual, by_score)
    if not len(constraints.limits.layout):
        return usual
    # Every stage keeps its picks in a feasible order, so there is one to fall back on.
    spaced = in_feasible_order(constraints, objective.table, usual, alarm).picks
    return picks if spaced is None else spaced


@kernel
def greedy_picks(
    objective: Objective,
    limits: Limits,
    kept: Indices,
    others: Indices,
    factors: Floats,
    fewest: int,
    alarm: Alarm,
) -> tuple[Indices, float]:
    """Each of `kept` that fits, then the best of `others` by gain; and their value.

    Gains are multiplied by `factors`, if there are any, and the earliest wins among equals. It ends
    when nothing fits, past `fewest` at a loss, or at the alarm.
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
    reads_rows = objective.spread > 0 or limits.min_distance > 0
    free_picks = FREE_WORK // max(work_per_pick(limits, objective.table, reads_rows), 1)
    while place < quota.picks and (place <= free_picks or not has_expired(alarm)):
        best, best_worth = -1, -np.inf
        for item in kept[turn : turn + 1] if turn < len(kept) else others:
            factor = factors[item] if len(factors) else 1.0
            if (
                (direct[item] + stale[item]) * factor > best_worth
                and admits(quota, taken, spare, quota.group[item])
                and (not limits.bind or fits(usage, item))
            ):
                stale[item] = credit_gain(credits, item, levels)
                if (direct[item] + stale[item]) * factor > best_worth:
                    best, best_worth = item, (direct[item] + stale[item]) * factor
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
            record(usage, limits.min_distance, objective.table, best, np.int64(1))
        if objective.spread > 0:
            add_row(objective.table, best, objective.spread, direct)
    return picks[:place], value
