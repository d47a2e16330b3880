"""Wires a request for a ranking to its algorithm."""

import numpy as np

from solvers.algorithm import Algorithm, Options, look_up
from solvers.budget import Budget
from solvers.pool import Pool
from solvers.ranking.bound import first_bound
from solvers.ranking.greedy import greedy_ranking
from solvers.ranking.instance import Instance
from solvers.ranking.knob import knob_weights
from solvers.ranking.objective import value_of
from solvers.ranking.problem import build_problem
from solvers.ranking.report import report, topic_notices
from solvers.result import Result
from solvers.solution import Solution
from solvers.weights import Preference

TERMS = ("coverage", "relevance")


def greedy(instance: Instance, budget: Budget, options: Options) -> Solution:
    picks = greedy_ranking(instance)
    return Solution(picks, value_of(instance, picks), first_bound(instance))


ALGORITHMS: dict[str, Algorithm[Instance]] = {
    "auto": Algorithm(greedy, "The best ranking that the budget allows."),
    "greedy": Algorithm(greedy, "Fills each position with the item that adds the most."),
}


def solve(
    pool: Pool, preference: Preference, algorithm: str, options: Options | None, budget: Budget
) -> Result:
    chosen = look_up(ALGORITHMS, algorithm)
    options = chosen.check_options(options)
    sizes = np.bincount(pool.topics.members, minlength=len(pool.topics.names))
    pool.notices.extend(topic_notices(pool, sizes))
    if not isinstance(preference, dict):
        preference = knob_weights(pool, sizes, preference)
    weights = {name: weight for name, weight in preference.items() if weight > 0}
    problem = build_problem(pool, sizes, weights)
    solution = chosen.run(problem.instance, budget, options)
    return report(pool, problem, weights, solution, algorithm, budget)
