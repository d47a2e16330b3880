"""The optimum, by branch and bound; at the deadline, the best answer and bound so far."""

from dataclasses import replace

from solvers.algorithm import Options
from solvers.budget import Budget
from solvers.ranking.close_gap import close_gap
from solvers.ranking.greedy import greedy
from solvers.ranking.instance import Instance
from solvers.solution import Solution


def exact(instance: Instance, budget: Budget, options: Options) -> Solution:
    budget = replace(budget, epsilon=0.0)
    solution = greedy(instance, budget, options)
    solution.improve(budget, lambda: close_gap(instance, solution, budget))
    return solution
