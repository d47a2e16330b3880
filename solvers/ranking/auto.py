"""The default: a greedy answer at once, then whatever closes its gap soonest."""

from dataclasses import replace

from solvers.core.algorithm import Options
from solvers.core.budget import Budget
from solvers.core.solution import Solution
from solvers.ranking.branching.close_gap import close_gap
from solvers.ranking.objective.instance import Instance
from solvers.ranking.search.greedy import greedy
from solvers.ranking.search.polish import Polisher
from solvers.schemes.ptas.parameters import affordable_solves
from solvers.schemes.ptas.scheme import ptas


def auto(instance: Instance, budget: Budget, options: Options) -> Solution:
    solution = greedy(instance, budget, options)

    def consult_scheme() -> None:
        """The LP solved to the end bounds the gap, and its rounding is a new place to search."""
        share = replace(budget, seconds=budget.seconds / 8)
        if affordable_solves(instance, share.seconds) >= 1:
            rounded = ptas(instance, share, {"prefix": 0})
            solution.tighten(rounded.bound)
            Polisher(instance, solution, budget).descend(rounded.picks, "ptas")

    solution.improve(budget, lambda: close_gap(instance, solution, budget, consult_scheme))
    return solution
