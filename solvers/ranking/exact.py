"""The optimum, by branch and bound; at the deadline, the best answer and bound so far."""

from collections.abc import Callable
from dataclasses import replace

from solvers.algorithm import Options
from solvers.budget import Budget
from solvers.ranking.branch_and_bound import BranchAndBound
from solvers.ranking.greedy import greedy
from solvers.ranking.instance import Instance
from solvers.ranking.polish import Polisher
from solvers.solution import Solution


def exact(instance: Instance, budget: Budget, options: Options) -> Solution:
    budget = replace(budget, epsilon=0.0)
    solution = greedy(instance, budget, options)
    solution.improve(budget, lambda: close_gap(instance, solution, budget))
    return solution


def close_gap(
    instance: Instance, solution: Solution, budget: Budget, *helpers: Callable[[], object]
) -> None:
    """Take turns at local search, which finds rankings, and branching, which proves them.

    `helpers` run once, if the first turns leave the gap open.
    """
    polisher = Polisher(instance, solution, budget)
    tree = BranchAndBound(instance, solution, budget, polisher)

    def take_turns(seconds: float) -> None:
        shaking = min(seconds / 4, 0.01) + seconds / 16
        solution.improve(budget, lambda: polisher.shake(shaking), lambda: tree.run(seconds))

    def go_on() -> None:
        while not (solution.failures or budget.is_met(solution.value, solution.bound)):
            if budget.expired() or (budget.epsilon > 0 and not tree.is_open):
                return
            take_turns(min(budget.seconds / 4, 1.0))

    solution.improve(
        budget,
        lambda: polisher.descend(solution.picks, "local_search"),
        tree.run,
        lambda: take_turns(min(budget.seconds / 2, 1.0)),
        *helpers,
        go_on,
    )
