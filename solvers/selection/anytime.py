"""`auto` and `exact`: a greedy page at once, then search and proof in turn, cheapest first."""

from dataclasses import replace
from functools import partial

import numpy as np

from solvers.core.algorithm import Options
from solvers.core.budget import Budget
from solvers.core.rounding import SLACK
from solvers.core.solution import Solution
from solvers.kernels.arrays import Indices
from solvers.kernels.randomness import new_stream
from solvers.schemes.algorithms import scheme_seeds
from solvers.selection.bounds.branching import Forest
from solvers.selection.bounds.concavity import SMALL_SHIFT
from solvers.selection.bounds.prover import Prover
from solvers.selection.closing import before_closing
from solvers.selection.feasibility.pages import (
    affords_program,
    exactly,
    first_feasible,
    part_of,
    with_grace,
)
from solvers.selection.feasibility.program import most_valuable, program_size
from solvers.selection.objective.value import value_of
from solvers.selection.problem import Problem
from solvers.selection.search.greedy import greedy_solution
from solvers.selection.search.tabu import tabu_search
from solvers.selection.search.trades import by_weight, top_up, traded

_FIRST_PATIENCE, _LONGEST_PATIENCE = 50, 4000
# A swap costs about a tenth of a node. Without credits it is far cheaper: a node costs one swap for
# every so many of picks × items.
_SWAPS_PER_NODE, _PLAIN_ENTRIES = 10, 50
# And a trade, with the descent after it, about this many swaps.
_SWAPS_PER_TRADE = 25
# Under limits, branching closes most gaps sooner than search does, so it goes first.
_FIRST_NODES = (2, 8, 16)
# Roughly what a swap spends on each item and each credit. It sizes work, and times nothing.
_SECONDS_PER_ENTRY = 5e-9
# Branching closes a small problem within this many swaps' time, sooner than these could.
_SWAPS_BEFORE_MAJORANT, _SWAPS_BEFORE_CP_SAT = 400, 1600
# With less, the time that a scheme or CP-SAT takes to start is better spent on search.
_SCHEMES_FROM_SECONDS = 0.5
# The share of the page's value by which the best score is preferred to the worst in a tie.
_TIE_BONUS = 1e-9


def auto(problem: Problem, budget: Budget, options: Options) -> Solution:
    return _Run(problem, budget, search_share=1.0).solve()


def exact(problem: Problem, budget: Budget, options: Options) -> Solution:
    return _Run(problem, replace(budget, epsilon=0.0), search_share=0.1).solve()


class _Run:
    def __init__(self, problem: Problem, budget: Budget, search_share: float) -> None:
        self._problem, self._search_share = problem, search_share
        self._limits = problem.pool.constraints.limits
        self._budget = before_closing(problem, budget, keeps_rows=True)
        self._stream = new_stream(budget.seed)
        self._solution = greedy_solution(problem, budget)

    def solve(self) -> Solution:
        solution, budget = self._solution, self._budget
        solution.improve(budget, lambda: self._search(kicks=0, patience=0))
        descended = solution.picks
        prover = Prover(self._problem, solution, budget)
        if self._limits.bind:
            solution.improve(budget, lambda: self._round_relaxation(prover))
        solution.improve(
            budget,
            lambda: self._search(kicks=0, patience=0 if self._limits.bind else _FIRST_PATIENCE),
            prover.tighten,
            lambda: self._search_and_branch(prover),
        )
        if self._problem.pool.constraints.any_length:
            top_up(self._problem, solution, budget)
        if solution.picks is not descended and len(solution.picks):
            self._finish()
        return solution

    def _finish(self) -> None:
        """End on a page that no swap improves, and on the better score where two pages tie."""
        solution, objective = self._solution, self._problem.objective
        count, objectives = len(objective.linear), [objective]
        if "relevance" in self._problem.weights:
            linear = objective.linear.copy()
            bonus = np.linspace(_TIE_BONUS * abs(solution.value), 0, count)
            linear[self._problem.pool.relevance.order] += bonus
            objectives.insert(0, objective._replace(linear=linear))
        alarm = with_grace(self._budget.alarm, count, 0.1)
        for trial in objectives:
            start, stream = solution.picks, self._stream
            picks, _ = tabu_search(trial, self._limits, start, 0, 0, np.inf, stream, alarm)
            value = value_of(objective, picks)
            solution.offer(picks, value, "local_search")
            if solution.value - value <= 1e-13 * abs(value):
                solution.picks = picks
                return

    def _search(self, kicks: int, patience: int, start: Indices | None = None) -> None:
        solution, alarm, objective = self._solution, self._budget.alarm, self._problem.objective
        start = solution.picks if start is None else start
        if len(start):
            picks, value = tabu_search(
                objective, self._limits, start, kicks, patience, solution.bound, self._stream, alarm
            )
            # The search's own sums keep the rounding of every distance that passed through them.
            if solution.is_beaten_by(value):
                solution.offer(picks, value_of(objective, picks), "local_search")

    def _descend(self, picks: Indices, value: float) -> None:
        self._solution.offer(picks, value, "local_search")
        self._search(kicks=0, patience=0, start=picks)

    def _round_relaxation(self, prover: Prover) -> None:
        """The bound's weights already charge each item for its share of the limits."""
        self._descend(*by_weight(self._problem, prover.relaxation.weights, self._budget.alarm))

    def _trade(self) -> None:
        self._descend(
            *traded(self._problem, self._solution.picks, self._stream, self._budget.alarm)
        )

    def _search_from_schemes(self) -> None:
        solution, budget, objective = self._solution, self._budget, self._problem.objective
        for seed in scheme_seeds(self._problem, solution.picks, budget):
            solution.offer(seed, value_of(objective, seed), "scheme")
            self._search(kicks=0, patience=_FIRST_PATIENCE, start=seed)

    def _ask_cp_sat(self) -> None:
        """Under tight windows most good sets have no order, which our bound cannot see."""
        objective, constraints = self._problem.objective, self._problem.pool.constraints
        table, budget = objective.table, part_of(self._budget, 0.5)
        size = program_size(constraints, table, np.flatnonzero(objective.quota.free), True)
        if objective.spread > 0 or not affords_program(
            size + 3 * len(objective.credits.values), budget
        ):
            return
        picks, bound = most_valuable(
            constraints, table, objective.linear, objective.credits, budget.alarm
        )
        self._solution.tighten(objective.constant + bound + SLACK * abs(objective.constant))
        if picks is not None:
            picks = first_feasible(
                constraints, table, picks, exactly(len(picks)), budget.alarm
            ).picks
        if picks is not None:
            self._solution.offer(picks, value_of(objective, picks), "cp_sat")

    def _swaps_per_node(self, prover: Prover) -> int:
        """Where the bound is loose, branching seldom pays, and search gets its fair share."""
        objective, is_tight = self._problem.objective, prover.relaxation.shift <= SMALL_SHIFT
        if is_tight or objective.credits.width or self._limits.bind or self._search_share < 1:
            return _SWAPS_PER_NODE
        return max(_SWAPS_PER_NODE, objective.quota.picks * len(objective.linear) // _PLAIN_ENTRIES)

    def _search_and_branch(self, prover: Prover) -> None:
        """Rounds of doubling length; unless epsilon is 0, until a long one gains nothing."""
        solution, budget, objective = self._solution, self._budget, self._problem.objective
        tree = Forest(self._problem, prover.relaxation, solution)
        swap_seconds = _SECONDS_PER_ENTRY * (len(objective.linear) + len(objective.credits.values))
        swaps, wants_seeds = 4 * _FIRST_PATIENCE, budget.seconds >= _SCHEMES_FROM_SECONDS
        per_node, wants_majorant = self._swaps_per_node(prover), True
        wants_cp_sat = wants_seeds and len(self._limits.layout) > 0
        for nodes in _FIRST_NODES if self._limits.bind else ():
            solution.improve(
                budget, partial(tree.explore, nodes, budget), lambda: self._round_relaxation(prover)
            )
        while True:
            before = solution.value, solution.bound
            tree.explore(max(swaps // per_node, 1), budget)
            left = int(swaps * self._search_share)
            while left > 0:
                if budget.is_met(solution.value, solution.bound) or budget.expired():
                    return
                patience = min(left, _LONGEST_PATIENCE)
                self._search(kicks=objective.quota.picks, patience=patience)
                if self._limits.bind:
                    solution.improve(budget, *[self._trade] * (patience // _SWAPS_PER_TRADE))
                left -= patience
            if wants_majorant and swaps >= _SWAPS_BEFORE_MAJORANT:
                wants_majorant = False
                solution.improve(budget, prover.tighten_by_majorant)
            if wants_cp_sat and swaps >= _SWAPS_BEFORE_CP_SAT:
                wants_cp_sat = False
                solution.improve(budget, self._ask_cp_sat)
            is_stuck = before == (solution.value, solution.bound)
            if is_stuck and swaps * swap_seconds > budget.seconds / 16:
                if wants_seeds:
                    wants_seeds = False
                    solution.improve(budget, self._search_from_schemes)
                elif budget.epsilon > 0:
                    return
            swaps *= 2
